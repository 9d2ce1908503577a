/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Refines a flow field by TV-L1 (Zach, Pock and Bischof, "A Duality Based Approach for Realtime
 * TV-L1 Optical Flow"). */

#pragma once

#include "base/workers.h"
#include "image/plane.h"

/* Start from all zero. */
typedef struct {
  ObPlane *duals[4], *across, *down, *rest, *warped;

  /* The frame at hand. */
  const ObPlane *now, *before;
  ObPlane *u, *v;
} ObTvL1;

/* `now` is grey and `before` a plane of pairs, both of the flow's size. */
void ob_tv_l1_refine (ObTvL1 *self, ObWorkers *workers, const ObPlane *now, const ObPlane *before,
    ObPlane *u, ObPlane *v);
void ob_tv_l1_clear (ObTvL1 *self);
