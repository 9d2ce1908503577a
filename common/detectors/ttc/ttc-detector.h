/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Times to collision from how things grow, after Schaub and Burschka, "Spatio-Temporal Prediction
 * of Collision Candidates for Static and Dynamic Objects in Monocular Image Sequences". */

#pragma once

#include "detect/labeller.h"
#include "detectors/ttc/collision.h"

typedef struct _ObTtcDetector ObTtcDetector;

ObTtcDetector *ob_ttc_detector_new (void);
void ob_ttc_detector_free (ObTtcDetector *self);

ObDetection *ob_ttc_detector_run (
    ObTtcDetector *self, const ObCollisionSettings *settings, const ObMonoInput *mono);
