/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The stereo detector on a rendered drive. */

#pragma once

#include "detectors/stereo/detector.h"
#include "support/drive.h"

#define RIG_WIDTH 560
#define RIG_HEIGHT 360
#define RIG_FOCAL_LENGTH 400

typedef struct {
  Drive *drive;
  ObStereoDetector *detector;
  ObStereoSettings settings;
  ObMask mask;
  ObStereoResults results;
} Rig;

/* At 3 m/s, with the first frame rendered. */
Rig rig_new (const ObThing *things);
void rig_clear (Rig *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Rig, rig_clear)

/* On the drive's views as they are now. */
const ObDetection *rig_detect (Rig *self);

/* All that were raised since the last call, one after the other. */
char *rig_take_warnings (Rig *self);
