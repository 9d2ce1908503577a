/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* From the cells that are labelled ground to how far each bearing of a scan is proven free. */

#pragma once

#include "detect/evidence.h"

/* Sets the span and the `seen` of a scan whose ranges are filled in. */
void ob_measure_sight (const ObEvidence *evidence, ObScan *scan);
