/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* From a detection that has only boxes, such as an application's, to one with ranges, bearings and
 * a scan. */

#pragma once

#include "detect/detection.h"

/* Gives each obstacle its bearing and, if it has none, the range of its foot; enters it in the
 * scan; and orders the obstacles. */
void ob_place_boxes (ObDetection *detection, const ObView *view);
