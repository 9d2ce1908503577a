/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Groups obstacle cells. A stick is a run down one column at one distance; sticks that touch at
 * about the same distance make a group. */

#pragma once

#include "base/array.h"
#include "detect/evidence.h"

typedef struct {
  int x, top, end; /* rows top to end - 1 */
  ObLabel kind;
  ObGait gait;
  float nearness;
  ObPolar place; /* left to the caller */
  int group;     /* the index of the group's first stick */
} ObStick;

/* Start from all zero. */
typedef struct {
  GArray *sticks; /* column by column */
  ObArray parents;
} ObSticks;

/* The first leaves them ungrouped. */
void ob_sticks_cut (ObSticks *self, const ObEvidence *evidence);
void ob_sticks_find (ObSticks *self, const ObEvidence *evidence);
void ob_sticks_clear (ObSticks *self);

static inline ObStick *
ob_sticks_get (const ObSticks *self, int index)
{
  return &g_array_index (self->sticks, ObStick, index);
}
