/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Adds up the scores of every speed over time, and says which speed wins and by how much. Speeds
 * are in camera heights a second, and scores in standard deviations of chance. */

#pragma once

#include "base/maths.h"

#define OB_SPEED_BINS 385

/* Even steps around zero, and steps of 3% farther out. */
double ob_speed_of_bin (double bin);

/* Start from all zero. */
typedef struct {
  float lasting[OB_SPEED_BINS], recent[OB_SPEED_BINS], latest[OB_SPEED_BINS];
  double lasting_variance, recent_variance; /* that those sums would have by chance */
} ObSpeedVotes;

typedef struct {
  double speed, error;
  double lead;           /* over the best other peak */
  double recent, latest; /* its score in the last few pictures, and in the very last */
} ObSpeedVerdict;

/* The speed may have changed by `change` in the `interval` since the last scores. */
void ob_speed_votes_add (ObSpeedVotes *self, const float *scores, double interval, double change);

/* Multiplies every speed that was voted for. */
void ob_speed_votes_scale (ObSpeedVotes *self, double factor);

/* The votes so far keep this share of their weight against those to come. */
void ob_speed_votes_fade (ObSpeedVotes *self, double share);

/* Among the speeds with the sign of `direction`, or among all if that is 0. */
ObSpeedVerdict ob_speed_votes_count (const ObSpeedVotes *self, int direction);
