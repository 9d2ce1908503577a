/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* From the speeds that an assumed camera reads to a correction of its height.
 *
 * Few vehicles go faster than a motorway's limit. A camera that says so is more likely to be lower,
 * or to have a wider lens, than was assumed, and its ranges are too long by as much. */

#pragma once

/* Start from all zero. Speeds are in metres a second, at the assumed height. */
typedef struct {
  double speed, seconds; /* the mean of late, and the time that it covers */
  double top_speed;
} ObScalePrior;

void ob_scale_prior_observe (ObScalePrior *self, double speed, double interval);

/* The most probable factor on the height, at most 1, if the assumed scale is off by the share
 * `scale_error`. */
double ob_scale_prior_get_factor (const ObScalePrior *self, double scale_error);
