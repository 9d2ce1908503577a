/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Works out each frame's camera from the user's settings, their files, and a camera given upstream.
 */

#pragma once

#include "base/frame.h"
#include "camera/distortion.h"

/* For a setting of which 0 is a real value. */
#define OB_NOT_GIVEN (-1000.0)

typedef struct {
  char *calibration, *calibration_right, *telemetry; /* may be NULL */
  double fov, baseline, height;                      /* 0 if not given */
  double pitch, roll, speed, yaw_rate;               /* or OB_NOT_GIVEN */
  ObMount mount;
} ObRigSettings;

typedef struct _ObRig ObRig;

/* Reads the files that `settings` name. `n_views` is 1 or 2. */
ObRig *ob_rig_new (const ObRigSettings *settings, int n_views, GError **error);
void ob_rig_free (ObRig *self);

/* How view 0 or 1 has to be resampled to have the camera that is described; NULL if it has it
 * already. */
const ObRectification *ob_rig_get_rectification (ObRig *self, const ObFrame *frame, int view);

/* `upstream`, which may be NULL, supplies what the settings leave open. */
ObCamera *ob_rig_describe (
    ObRig *self, const ObRigSettings *settings, const ObFrame *frame, const ObCamera *upstream);
