/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Notices what is wrong with a pair of cameras: views that are swapped, not rectified, frozen or
 * covered. */

#pragma once

#include "base/frame.h"
#include "image/plane.h"

/* Start from all zero. */
typedef struct {
  guint frames;
  ObPlane *grey, *pairs[2];
  guint32 fingerprints[2];
  int repeats[2];
} ObCheckup;

/* Warns if the views, as they were matched, seem swapped or not rectified. `factor` is the frame
 * pixels for each of theirs. Returns FALSE if a camera has frozen or is covered. */
gboolean ob_checkup_run (
    ObCheckup *self, const ObFrame *frame, const ObPlane *const views[2], int factor);

void ob_checkup_clear (ObCheckup *self);
