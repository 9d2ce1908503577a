/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/holes.h"

/* A patch is darker than the ground by this many times the noise, has this texture, and spans at
 * least so many rows. A shadow on blank asphalt has none. */
#define DARKER 1.8F
#define MIN_TEXTURE 120
#define MIN_ROWS 4

/* Columns that a patch can skip. */
#define MAX_GAP 2

/* The flow blurs the rims, so the wall is measured between these shares of the way down. */
#define WALL_TOP 0.4
#define WALL_END 0.8

/* A rim moves as the ground does, to within this share, along this share of a hole. */
#define RIM_SPREAD 0.2
#define MIN_RIM 0.6

/* Shares of the fall that a wall would give: from which a patch is a hole, down to which it stays
 * one, and from which it rather keeps pace with us. */
#define FOUND 0.4
#define KEPT 0.2
#define TOO_MUCH 1.5

/* Cells: the noise of a patch's fall in parallax. */
#define NOISE 0.2

/* Of a hole, in least heights. */
#define MIN_WIDTH 2

/* Seconds over which the fall is averaged, and over which the lit ground is forgotten. */
#define FALL_SECONDS 0.2
#define LIT_SECONDS 4

/* The part of a patch in one column. */
typedef struct {
  int x, top, end;
  guint patch;
} Strip;

/* Of those strips that are long enough to be as deep as the least height. */
typedef struct {
  int left, right, top, end;
  int rows, rimmed_rows, closed_rows; /* all; with a far rim; with the near one in view */
  double fall, expected, weight;      /* the first two in cells of parallax, times the weight */
  double share;                       /* of the expected fall, lately */
  gboolean is_hole;
} Patch;

static Patch *
get_patch (const GArray *patches, guint index)
{
  return &g_array_index (patches, Patch, index);
}

/* The parallax of some rows over the ground's. */
static double
measure_ratio (const ObParallaxField *field, int x, int top, int end)
{
  double along = 0, ground = 0;

  for (int y = top; y < end; y++) {
    along += ob_float_at (field->along, x, y);
    ground += ob_float_at (field->ground, x, y);
  }
  return along / ground;
}

static void
measure_strip (const ObClues *clues, const Strip *strip, Patch *patch)
{
  const ObParallaxField *field = clues->field;
  int x = strip->x, rows = strip->end - strip->top, top = strip->top + (int) (WALL_TOP * rows),
      end = strip->top + (int) (WALL_END * rows) + 1, middle = (top + end) / 2;
  double far_rim = ob_clues_ground_nearness (clues, x, strip->top),
         depth = 1 - far_rim / ob_clues_ground_nearness (clues, x, strip->end),
         rim = measure_ratio (field, x, strip->top - 1, strip->top + 1),
         weight = rows * ob_square (ob_float_at (field->confidence, x, middle)),
         parallax = weight * fabsf (ob_float_at (field->ground, x, middle));

  if (depth * clues->evidence.view.height < clues->limits->min_height)
    return;
  if (!patch->rows)
    *patch = (Patch){ .left = x, .top = strip->top };
  patch->right = x + 1;
  patch->top = MIN (patch->top, strip->top);
  patch->end = MAX (patch->end, strip->end);
  patch->rows += rows;
  patch->closed_rows += rows * (strip->end < clues->ends[x] - 1);
  if (fabs (rim - 1) < RIM_SPREAD) {
    patch->rimmed_rows += rows;
    patch->fall += parallax * (1 - measure_ratio (field, x, top, end) / rim);
    patch->expected += parallax * (1 - far_rim / ob_clues_ground_nearness (clues, x, middle));
    patch->weight += weight;
  }
}

/* To the patch of the strip that it overlaps most in the columns before, or to a new one. */
static void
add_strip (ObHoles *self, const ObClues *clues, Strip strip)
{
  const Strip *strips = (const Strip *) self->strips->data;
  int most = 0;

  strip.patch = self->patches->len;
  for (guint i = self->strips->len; i-- > 0 && strips[i].x >= strip.x - 1 - MAX_GAP;) {
    int overlap = MIN (strips[i].end, strip.end) - MAX (strips[i].top, strip.top);

    if (overlap > most) {
      most = overlap;
      strip.patch = strips[i].patch;
    }
  }
  g_array_set_size (self->patches, MAX (self->patches->len, strip.patch + 1));
  g_array_append_val (self->strips, strip);
  measure_strip (clues, &strip, get_patch (self->patches, strip.patch));
}

/* From the bottom up, as far as the first obstacle. */
static void
cut_column (ObHoles *self, const ObClues *clues, int x)
{
  int top = MAX (ob_clues_row_under (clues, x, 1 / clues->evidence.reach), 1), end = clues->ends[x];
  float dark = self->lit - DARKER * ob_blank_gradient (self->lit);

  for (int y = end - 1;
       y >= top && ob_byte_at (clues->evidence.labels.plane, x, y) != OB_LABEL_PROTRUSION; y--) {
    if ((float) ob_byte_at (clues->test->grey, x, y) < dark &&
        ob_byte_at (clues->test->texture, x, y) > MIN_TEXTURE && ob_byte_at (clues->open, x, y))
      continue;
    if (end - y > MIN_ROWS)
      add_strip (self, clues, (Strip){ x, y + 1, end });
    end = y;
  }
}

static ObBox
get_box (const Patch *patch)
{
  return (ObBox){ patch->left, patch->top, patch->right - patch->left, patch->end - patch->top };
}

static void
inherit (const GArray *past_patches, Patch *patch)
{
  double most = 0;

  for (guint i = 0; i < past_patches->len; i++) {
    const Patch *past = get_patch (past_patches, i);
    double overlap = ob_box_overlap (get_box (past), get_box (patch));

    if (overlap > most) {
      most = overlap;
      patch->share = past->share;
      patch->is_hole = past->is_hole;
    }
  }
}

/* A hole is found while it shows whole, and kept while any of it does. */
static void
judge (const ObClues *clues, Patch *patch)
{
  double share = patch->fall / patch->expected,
         rate = -expm1 (-clues->evidence.motion->interval / FALL_SECONDS),
         width = (patch->right - patch->left) /
      (clues->evidence.view.lens.fx * ob_clues_ground_nearness (clues, patch->left, patch->end));
  gboolean is_whole =
      patch->rimmed_rows >= MIN_RIM * patch->rows && 2 * patch->closed_rows >= patch->rows;

  if (patch->expected > 0)
    rate /= 1 + ob_square (NOISE * clues->field->noise_gain * patch->weight / patch->expected);
  patch->share +=
      rate * (((is_whole || patch->is_hole) && fabs (share) < TOO_MUCH ? share : 0) - patch->share);
  patch->is_hole = patch->share > (patch->is_hole ? KEPT : FOUND) &&
      width > MIN_WIDTH * clues->limits->min_height;
}

/* With its shallow ends, but not with the edge of a shadow that touches it. */
static void
paint_strip (const ObClues *clues, const Strip *strip, const Patch *patch)
{
  int margin = (patch->right - patch->left) / 3;

  if (patch->is_hole && strip->x >= patch->left - margin && strip->x < patch->right + margin)
    ob_clues_paint (clues, strip->x,
        &(ObStixel){ strip->top, strip->end, OB_LABEL_DEPRESSION, OB_GAIT_STILL,
            (float) ob_clues_ground_nearness (clues, strip->x, strip->end - 0.5) });
}

void
ob_holes_find (ObHoles *self, const ObClues *clues)
{
  GArray *spare = self->past_patches;

  if (!spare) {
    self->strips = g_array_new (FALSE, FALSE, sizeof (Strip));
    self->patches = g_array_new (FALSE, TRUE, sizeof (Patch));
    spare = g_array_new (FALSE, TRUE, sizeof (Patch));
  }
  self->lit = fmaxf (clues->ground_grey,
      self->lit * (float) exp (-clues->evidence.motion->interval / LIT_SECONDS));
  self->past_patches = self->patches;
  self->patches = g_array_set_size (spare, 0);
  g_array_set_size (self->strips, 0);
  for (int x = 0; x < clues->field->width; x++)
    cut_column (self, clues, x);
  for (guint i = 0; i < self->patches->len; i++) {
    if (get_patch (self->patches, i)->rows) {
      inherit (self->past_patches, get_patch (self->patches, i));
      judge (clues, get_patch (self->patches, i));
    }
  }
  for (guint i = 0; i < self->strips->len; i++) {
    const Strip *strip = &g_array_index (self->strips, Strip, i);

    paint_strip (clues, strip, get_patch (self->patches, strip->patch));
  }
}

void
ob_holes_clear (ObHoles *self)
{
  self->lit = 0;
  g_clear_pointer (&self->strips, g_array_unref);
  g_clear_pointer (&self->patches, g_array_unref);
  g_clear_pointer (&self->past_patches, g_array_unref);
}
