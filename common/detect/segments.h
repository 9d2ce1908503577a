/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Groups obstacle cells. A segment is a run down one column at one distance; segments that touch at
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
  int group;     /* the index of the group's first segment */
} ObSegment;

/* The columns are cut in so many parts side by side. */
#define OB_SEGMENT_PARTS 4

/* Start from all zero. */
typedef struct {
  GArray *segments; /* column by column */
  GArray *parts[OB_SEGMENT_PARTS];
  ObArray parents;
} ObSegments;

/* Leaves them ungrouped. */
void ob_segments_cut (ObSegments *self, const ObEvidence *evidence);

/* Cuts and groups them. */
void ob_segments_find (ObSegments *self, const ObEvidence *evidence);
void ob_segments_clear (ObSegments *self);

static inline ObSegment *
ob_segments_get (const ObSegments *self, int index)
{
  return &g_array_index (self->segments, ObSegment, index);
}
