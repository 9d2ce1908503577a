/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Notices results that come round again: videorate and imagefreeze repeat a frame, metas and all,
 * under new timestamps. */

#pragma once

#include "base/result.h"

/* Start from all zero. */
typedef struct {
  const ObResult *latest; /* a reference, so that no other result can have its address */
  double since;
} GstObstacleFreshness;

/* Empties `detections` if the first of them has been repeated for too long, and says so. */
gboolean gst_obstacle_freshness_drop_stale (
    GstObstacleFreshness *self, GPtrArray *detections, double time);

void gst_obstacle_freshness_clear (GstObstacleFreshness *self);
