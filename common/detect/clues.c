/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/clues.h"

/* The texture up to which a cell still counts as blank if its odds are low. */
#define NEARLY_BLANK 160
#define LOW_ODDS 1.2F

/* In noises: how far a grey may lie from the ground's, from that of the cell before in one blank,
 * and from that of its first. */
#define GROUND_SPREAD 2.5F
#define BLANK_STEP 0.7F
#define BLANK_DRIFT 3

/* As a tangent: no ground reaches this far above the horizon, even on a hill. */
#define ABOVE_ALL_GROUND 0.08

/* Of a painted line at the most, in camera heights. */
#define LINE_WIDTH 0.2

/* Rows under a foot at which the ground is clear of it. */
#define CLEAR_OF_FOOT 3

double
ob_clues_ground_row (const ObClues *self, int x, double nearness)
{
  const ObView *view = &self->evidence.view;
  ObVec3 up = self->evidence.motion->ego.up;

  return ob_horizon_row (up, &view->lens, x) +
      view->lens.fy * view->height * nearness / MAX (-up.y, 1e-3);
}

int
ob_clues_row_under (const ObClues *self, int x, double nearness)
{
  double row = ceil (ob_clues_ground_row (self, x, nearness));

  return (int) CLAMP (row, 0, self->ends[x]);
}

int
ob_clues_find_horizon (const ObClues *self)
{
  return ob_horizon_find_top (self->evidence.motion->ego.up, &self->evidence.view.lens,
      self->odds->width, self->odds->height);
}

double
ob_clues_get_line_width (const ObClues *self, int y)
{
  const ObView *view = &self->evidence.view;
  double nearness = ob_clues_ground_nearness (self, self->odds->width / 2, y);

  return 2 + LINE_WIDTH * view->height * view->lens.fx * MAX (nearness, 0);
}

static int
find_end (const ObPlane *open, int x)
{
  int end = open->height;

  for (int y = end - 1, lead = 0; y >= 0 && lead + y >= 0; y--) {
    lead += ob_byte_at (open, x, y) ? -1 : 1;
    if (lead > 0) {
      end = y;
      lead = 0;
    }
  }
  return end;
}

static int
find_blank_end (const ObClues *self, int x)
{
  const ObPlane *grey = self->test->grey;
  int y = ob_clues_row_under (self, x, -ABOVE_ALL_GROUND / self->evidence.view.height);
  float first = ob_byte_at (grey, x, y), level = first;

  for (; y < self->ends[x]; y++) {
    float step = (float) ob_byte_at (grey, x, y) - level;

    if (fabsf (step) > BLANK_STEP * ob_blank_gradient (level) ||
        fabsf (level - first) > BLANK_DRIFT * ob_blank_gradient (first))
      break;
    level += step / 2;
  }
  return y;
}

static void
find_ends (gpointer data, int first, int end, int worker)
{
  ObClues *self = data;

  for (int x = first; x < end; x++) {
    self->ends[x] = find_end (self->open, x);
    self->blank_ends[x] = self->test ? find_blank_end (self, x) : 0;
  }
}

void
ob_clues_find_ends (ObClues *self)
{
  ob_workers_run_rows (self->evidence.workers, self->open->width, OB_COLUMN_BAND, find_ends, self);
}

static gboolean
looks_like (const ObClues *self, int x, int y, float ground)
{
  const ObGroundTest *test = self->test;
  int texture = ob_byte_at (test->texture, x, y);

  return fabsf ((float) ob_byte_at (test->grey, x, y) - ground) <
      GROUND_SPREAD * ob_blank_gradient (ground) &&
      ((texture < OB_BLANK_TEXTURE && !ob_byte_at (test->nearer, x, y)) ||
          (texture < NEARLY_BLANK && ob_float_at (self->odds, x, y) < LOW_ODDS));
}

gboolean
ob_clues_look_like_ground (const ObClues *self, int x, int y)
{
  return self->test && looks_like (self, x, y, self->ground_grey);
}

gboolean
ob_clues_show_ground (const ObClues *self, int x, int y, double nearness)
{
  int foot;
  float before;

  if (ob_clues_prove_ground (self, x, y) || ob_clues_look_like_ground (self, x, y))
    return TRUE;
  if (!self->test || ob_byte_at (self->test->texture, x, y) >= NEARLY_BLANK ||
      (foot = ob_clues_row_under (self, x, nearness)) == self->ends[x])
    return FALSE;
  before = ob_byte_at (self->test->grey, x, MIN (foot + CLEAR_OF_FOOT, self->ends[x] - 1));
  return before > self->ground_grey && looks_like (self, x, y, before);
}

double
ob_clues_measure_rise (const ObClues *self, int x, int top, int end)
{
  int rise = 0, misfit = 1;

  for (int y = top; y < end && self->test; y++) {
    rise += ob_byte_at (self->test->nearer, x, y) - ob_byte_at (self->test->farther, x, y);
    misfit += ob_byte_at (self->test->misfit, x, y);
  }
  return (double) rise / misfit;
}

void
ob_clues_paint (const ObClues *self, int x, const ObStixel *stixel)
{
  for (int y = stixel->top; y < stixel->end; y++) {
    OB_ROW (guint8, self->evidence.labels.plane, y)[x] = stixel->kind;
    OB_ROW (guint8, self->evidence.gaits, y)[x] = stixel->gait;
    OB_ROW (float, self->evidence.nearness, y)[x] = stixel->nearness;
  }
}
