/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A glossy floor shows things upside down, and under its surface by their disparity. */

#pragma once

#include "detect/evidence.h"
#include "disparity/disparity.h"

/* A cell of a depression becomes unknown if something stands as far over the ground as it seems to
 * lie under it. */
void ob_drop_reflections (const ObEvidence *evidence, const ObDisparity *disparity);
