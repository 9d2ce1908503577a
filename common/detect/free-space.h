/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Labels the cells that are proven to be ground.
 *
 * Most of a road is too blank to show its motion. So each column is walked from the bottom up, and
 * a stretch counts as ground once ground is found beyond it, by its motion or by its look, with
 * nothing between that moves off the ground. The ground teaches its own look, after Ulrich and
 * Nourbakhsh, "Appearance-Based Obstacle Detection with Monocular Color Vision". */

#pragma once

#include "detect/clues.h"

/* Start from all zero. */
typedef struct {
  gboolean knows_grey;
  float grey;      /* of the ground ahead */
  double untaught; /* seconds */

  /* How much of the last moments each place on the ground was taken for it, from 0 to 255. */
  ObPlane *belief, *past_belief;
} ObFreeSpace;

/* Labels the ground and the distance where no obstacle is, for a camera that moves. It brings the
 * clues' grey of the ground, and their belief, up to date. */
void ob_free_space_find (ObFreeSpace *self, ObClues *clues);
void ob_free_space_clear (ObFreeSpace *self);

static inline float
ob_free_space_get_grey (const ObFreeSpace *self)
{
  return self->knows_grey ? self->grey : NAN;
}
