/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Says what a run of cells off the ground is, and how near. What stands still is ranged by its
 * parallax, and what moves by where it meets the ground. */

#pragma once

#include "detect/clues.h"

/* From this rise on, pixels show a thing that stands on the ground; see ob_clues_measure_rise(). */
#define OB_RISING 0.15

/* Sets the kind, the gait and the nearness of a stixel of column `x`, and may move its end. FALSE
 * if it is no obstacle, such as a reflection, a shadow that travels or a line that slips. */
gboolean ob_range_stixel (const ObClues *clues, int x, ObStixel *stixel);
