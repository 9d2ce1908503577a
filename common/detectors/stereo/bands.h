/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Level edges give no disparity. So a plain band between two of them could be a low wall or a beam
 * as well as a shadow, though the matcher fills it in from above and below. */

#pragma once

#include "detect/evidence.h"
#include "detectors/stereo/depths.h"

/* Makes the cells of such bands unknown, unless they are obstacles in their own right. */
void ob_doubt_bands (const ObEvidence *evidence, const ObDepths *depths);
