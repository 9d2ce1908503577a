/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What one camera knows of each cell of a frame, for the steps that turn it into labels. */

#pragma once

#include "detect/evidence.h"
#include "detect/field.h"
#include "detect/ground-test.h"
#include "image/luma.h"

/* Under this, a cell is too blank to show its motion. */
#define OB_BLANK_TEXTURE 100

typedef struct {
  ObEvidence evidence; /* whose labels, nearness and gaits those steps fill */
  const ObLimits *limits;
  const ObPlane *odds;          /* floats: the log odds of an obstacle */
  const ObPlane *open;          /* bytes: 0 under the mask */
  const ObParallaxField *field; /* NULL without flow */
  const ObGroundTest *test;     /* NULL without pictures and their motion */
  float ground_grey;            /* of the ground ahead lately, or NaN */

  /* For each column: the row from which most is masked, and the row under the blank that runs on
   * from well above the horizon. */
  int ends[OB_MAX_VIEW_SIZE], blank_ends[OB_MAX_VIEW_SIZE];
} ObClues;

static inline gboolean
ob_clues_stand (const ObClues *self)
{
  return self->evidence.motion->status == OB_STATUS_NO_MOTION;
}

/* 1 / depth of the ground that a cell looks at; negative above the horizon. */
static inline double
ob_clues_ground_nearness (const ObClues *self, int x, double y)
{
  return -ob_view_ray (&self->evidence.view, x, y).z / self->evidence.view.height;
}

/* The reverse. */
double ob_clues_ground_row (const ObClues *self, int x, double nearness);

/* The first row of a column that lies under the ground at that nearness, or its end. */
int ob_clues_row_under (const ObClues *self, int x, double nearness);

/* The first row with any ground in it. */
int ob_clues_find_horizon (const ObClues *self);

/* The most cells that a line on the ground spans in a row, with its blur. */
double ob_clues_get_line_width (const ObClues *self, int y);

/* Sets `ends` and `blank_ends` from the rest. */
void ob_clues_find_ends (ObClues *self);

/* Whether a cell has moved as the ground does, and as nothing else would. */
static inline gboolean
ob_clues_prove_ground (const ObClues *self, int x, int y)
{
  return self->test && ob_byte_at (self->test->support, x, y) >= OB_PROVEN_SUPPORT;
}

/* Whether a cell is blank and as grey as the ground ahead, with nothing against it. */
gboolean ob_clues_look_like_ground (const ObClues *self, int x, int y);

/* Either of those, or the look of a brighter ground just in front of a thing at `nearness`. */
gboolean ob_clues_show_ground (const ObClues *self, int x, int y, double nearness);

/* From -1 if the pixels of rows `top` to `end` - 1 move less than the ground, to 1 if more. */
double ob_clues_measure_rise (const ObClues *self, int x, int top, int end);

/* An upright strip of an obstacle, one column wide. */
typedef struct {
  int top, end; /* rows top to end - 1 */
  ObLabel kind;
  ObGait gait;
  float nearness;
  gboolean is_open; /* it hides the ground's far end, and may go on above the horizon */
} ObStixel;

void ob_clues_paint (const ObClues *self, int x, const ObStixel *stixel);
