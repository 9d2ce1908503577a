/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What a real camera has and a clean rendering lacks. */

#pragma once

#include "scene/stage.h"

typedef enum {
  OB_FLAW_SMOOTH_ROAD = 1 << 0, /* asphalt with hardly any texture */
  OB_FLAW_BONNET = 1 << 1,
  OB_FLAW_SHAKE = 1 << 2,
  OB_FLAW_NOISE = 1 << 3,
  OB_FLAWS_ROUGH = (1 << 4) - 1,
} ObFlaws;

/* Turns the eye as a loose mount does, smoothly and differently for each seed. */
void ob_flaws_shake (ObEye *eye, guint32 seed, double time);

/* These change pixels of bytes R, G, B, 255. The bonnet's paint mirrors the picture above it. */
void ob_flaws_add_bonnet (guint8 *pixels, int width, int height, gssize stride);
void ob_flaws_add_noise (guint8 *pixels, int width, int height, gssize stride, guint32 shot);
