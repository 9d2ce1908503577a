/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/fusion/lattice.h"

#include "image/luma.h"

#include <string.h>

/* The most cells. The flow is no finer than its patches, so one camera needs fewer. */
#define STEREO_CELLS 32000
#define FLOW_CELLS 8000

/* Standard deviations: of a flow vector, in the cells of its map; of a depth by parallax or by a
 * labelled foot, as a share. */
#define FLOW_NOISE 0.16
#define PARALLAX_ERROR 0.02F
#define FOOT_ERROR 0.2F

/* By which a column's cells together are surer than one. */
#define COLUMN_GAIN 2

#define MIN_CONFIDENCE 0.15F

/* Rows that are read above the horizon and the highest label. */
#define HEADROOM 3

/* Of the ground's nearness: a still thing cannot lie under the ground. */
#define BURIED 0.8F

static void
set_shape (ObLattice *self, double cell_size, int width, int height)
{
  self->cell_size = cell_size;
  self->width = width;
  self->height = height;
  ob_plane_ensure (&self->labels, width, height, 1);
  ob_plane_ensure (&self->nearness, width, height, sizeof (float));
  ob_plane_ensure (&self->noise, width, height, sizeof (float));
}

void
ob_lattice_read_disparity (ObLattice *self, const ObDisparity *disparity, const ObMap *labels)
{
  const ObPlane *plane = disparity->map.plane;
  int step = (int) ceil (sqrt ((double) plane->width * plane->height / STEREO_CELLS));
  float scale = (float) (disparity->unit / disparity->depth_scale),
        offset = (float) (disparity->depth_offset / disparity->depth_scale),
        noise = (float) (OB_DISPARITY_NOISE * disparity->map.cell_width / disparity->depth_scale);
  guint16 standing[OB_MAX_VIEW_SIZE] = { 0 };

  step = MIN (step, MIN (plane->width, plane->height));
  self->has_flow = FALSE;
  set_shape (self, step * disparity->map.cell_width, plane->width / step, plane->height / step);
  for (int y = 0; y < self->height; y++) {
    const guint16 *values = OB_ROW (guint16, plane, y * step + step / 2);
    const guint8 *found = OB_ROW (guint8, labels->plane, y * step + step / 2);
    guint8 *out = OB_ROW (guint8, self->labels, y);
    float *nearness = OB_ROW (float, self->nearness, y), *noises = OB_ROW (float, self->noise, y);

    for (int x = 0, width = plane->width; x < width; x++)
      standing[x] = values[x] * (found[x] == OB_LABEL_PROTRUSION);
    /* The nearest of a cell's columns counts, so that no pole falls between them. */
    for (int pass = 1; pass < step; pass++)
      for (int x = 0, width = plane->width - pass; x < width; x++)
        standing[x] = MAX (standing[x], standing[x + 1]);
    for (gssize x = 0, width = self->width; x < width; x++) {
      nearness[x] = (float) standing[x * step] * scale + offset;
      noises[x] = noise;
      out[x] = OB_LABEL_PROTRUSION * ((standing[x * step] > 0) & (nearness[x] > 0));
    }
  }
}

/* From the bottom up, so that each run knows where it began. Returns the first row that has one. */
static int
read_labels (ObLattice *self, const ObScenery *scenery, const ObMap *labels)
{
  double size = self->cell_size;
  int columns[OB_MAX_VIEW_SIZE], width = self->width, top = self->height;

  for (int x = 0; x < width; x++)
    columns[x] = ob_map_column (labels, (x + 0.5) * size - 0.5);
  for (int y = self->height - 1; y >= 0; y--) {
    const guint8 *row = OB_ROW (guint8, labels->plane, ob_map_row (labels, (y + 0.5) * size - 0.5));
    const float *below = OB_ROW (float, self->feet, y + 1);
    guint8 *found = OB_ROW (guint8, self->found, y);
    float *feet = OB_ROW (float, self->feet, y),
          first = (float) ob_scenery_get_ground_nearness (scenery, size / 2, (y + 1) * size),
          next = (float) ob_scenery_get_ground_nearness (scenery, 1.5 * size, (y + 1) * size);

    for (int x = 0; x < width; x++)
      found[x] = row[columns[x]];
    OB_INDEPENDENT
    for (int x = 0; x < width; x++)
      feet[x] = (float) (found[x] == OB_LABEL_PROTRUSION) *
          ob_maxf (below[x], first + (next - first) * (float) x);
    if (first > 0 || memchr (found, OB_LABEL_PROTRUSION, width))
      top = y;
  }
  return top;
}

/* Near the focus of expansion, and on a blank, the parallax says little and the foot takes over. */
static void
triangulate_row (ObLattice *self, const ObScenery *scenery, int y)
{
  const ObParallaxField *field = &self->field;
  const float *feet = OB_ROW (float, self->feet, y), *ground = OB_ROW (float, field->ground, y),
              *own = OB_ROW (float, field->nearness, y),
              *confidence = OB_ROW (float, field->confidence, y),
              *off_x = OB_ROW (float, field->off_x, y), *off_y = OB_ROW (float, field->off_y, y);
  float *nearness = OB_ROW (float, self->nearness, y), *noise = OB_ROW (float, self->noise, y),
        height = (float) scenery->view.height, farthest = (float) (1 / scenery->max_range),
        sureness = (float) ob_square (COLUMN_GAIN * height / self->flow_noise),
        rate = self->model.epipole[2];
  ObPoint *past = OB_ROW (ObPoint, self->past, y), start = ob_lattice_get_line (self, 0, y);
  guint8 *labels = OB_ROW (guint8, self->labels, y);
  int width = self->width;

  OB_INDEPENDENT
  for (int x = 0; x < width; x++) {
    ObPoint line = { start.x - (float) x * rate, start.y };
    float leverage = ob_point_length (line) + 1e-9F, along = ob_maxf (ground[x], 0) / leverage,
          weight = (float) (confidence[x] > MIN_CONFIDENCE) * sureness * leverage * leverage,
          foot_weight = 1 / (FOOT_ERROR * FOOT_ERROR * feet[x] * feet[x] + 1e-12F),
          variance = 1 / (weight + foot_weight),
          mean = (weight * own[x] / height + foot_weight * feet[x]) * variance;

    past[x] = (ObPoint){ off_x[x] + along * line.x, off_y[x] + along * line.y };
    nearness[x] = mean;
    noise[x] = sqrtf (variance) + PARALLAX_ERROR * mean;
    labels[x] = OB_LABEL_PROTRUSION *
        ((feet[x] > 0) & (confidence[x] > MIN_CONFIDENCE) & (mean > farthest) &
            (mean * leverage * height > BURIED * ground[x]));
  }
}

static void
find_open_cells (ObLattice *self, const ObMask *mask, const ObScenery *scenery)
{
  ob_plane_fill (self->open, 1);
  ob_plane_fill_box (self->open, 0, 0, self->width, self->field.top, 0);
  ob_plane_fill_box (self->labels, 0, 0, self->width, self->field.top, OB_LABEL_UNKNOWN);
  ob_mask_erase (mask, &(ObMap){ self->open, self->cell_size, self->cell_size }, scenery->width,
      scenery->height);
}

void
ob_lattice_read_flow (
    ObLattice *self, const ObShot *shot, const ObScenery *scenery, const ObMap *labels)
{
  ObParallaxField *field = &self->field;
  double size = MIN (MAX (sqrt ((double) scenery->width * scenery->height / FLOW_CELLS),
                         2 * shot->flow->u.cell_width),
      MIN (scenery->width, scenery->height));
  ObLens lens = ob_lens_scale (scenery->view.lens, 1 / size, 1 / size);

  set_shape (
      self, size, ob_reduced_size (scenery->width, size), ob_reduced_size (scenery->height, size));
  ob_plane_ensure (&self->past, self->width, self->height, sizeof (ObPoint));
  ob_plane_ensure (&self->found, self->width, self->height, 1);
  ob_plane_ensure (&self->open, self->width, self->height, 1);
  ob_plane_ensure (&self->feet, self->width, self->height, sizeof (float));
  field->top = MAX (read_labels (self, scenery, labels) - HEADROOM, 0);
  find_open_cells (self, &shot->motion->mask, scenery);

  ob_parallax_field_read (field, shot->frame->workers, shot->flow, size);
  ob_parallax_field_advance (field, shot->motion, shot->step);
  ob_parallax_field_deviate (field, &shot->motion->ego, &lens);
  self->model = ob_parallax_field_decompose (field, &lens);
  self->has_flow = TRUE;
  self->seconds = field->steps * shot->motion->interval;
  self->flow_noise = FLOW_NOISE * field->noise_gain * shot->flow->u.cell_width / size;
  for (int y = field->top; y < self->height; y++)
    triangulate_row (self, scenery, y);
}

static int
find_cell (const ObLattice *self, double pixel, int count)
{
  return (int) CLAMP (pixel / self->cell_size + 0.5, 0, count);
}

ObCellBox
ob_lattice_find_cells (const ObLattice *self, ObBox box)
{
  return (ObCellBox){ find_cell (self, box.x, self->width), find_cell (self, box.y, self->height),
    find_cell (self, box.x + box.width, self->width),
    find_cell (self, box.y + box.height, self->height) };
}

void
ob_lattice_claim (ObLattice *self, ObBox box, double depth)
{
  ObCellBox cells = ob_lattice_find_cells (self, box);

  for (int y = cells.top; y < cells.end; y++)
    for (int x = cells.left; x < cells.right; x++)
      if (ob_float_at (self->nearness, x, y) * depth >= 1)
        OB_ROW (guint8, self->labels, y)[x] = OB_LABEL_UNKNOWN;
}

void
ob_lattice_clear (ObLattice *self)
{
  ObPlane **planes[] = { &self->labels, &self->nearness, &self->noise, &self->past, &self->found,
    &self->open, &self->feet };

  for (guint i = 0; i < G_N_ELEMENTS (planes); i++)
    ob_plane_clear (planes[i]);
  ob_parallax_field_clear (&self->field);
  *self = (ObLattice){ 0 };
}
