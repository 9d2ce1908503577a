/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/fusion/blobs.h"

#include <stdlib.h>

/* A cell moves with a blob to within the noise, this share of the blob's parallax, and this share
 * of what sets the blob apart from a still thing. Limbs and wheels need that much. */
#define NOISE_SIGMAS 2
#define PARALLAX_SHARE 0.12
#define CONTRAST_SHARE 0.3

/* A confidence. */
#define SURE_FLOW 0.35

/* A still thing's parallax is within these factors of that of its foot, and leaves its epipolar
 * line by no more than this share. */
#define FARTHEST_STILL 0.7
#define NEAREST_STILL 1.5
#define OFF_LINE 0.25

/* A column of the thing itself has this share of the cells of the fullest, which its shadow does
 * not. Its foot is about as near, within this share, which that of the next vehicle is not. So many
 * columns in a row may fail. */
#define FULL_COLUMN 0.35
#define DEEP_COLUMN 0.55
#define MAX_GAP 1

/* Over its columns, from the top of the picture. */
#define TOP_QUANTILE 0.2
#define FOOT_QUANTILE 0.8

/* Over blank ground a thing's flow spreads by up to so many cells. Its foot is the strongest edge
 * there, but one farther up must be stronger by this factor. */
#define BLEED 2
#define HIGHER_EDGE 1.3

#define MAX_SAMPLES 64

/* Neighbouring cells share their flow's patches, so this many count as one. */
#define CELLS_A_VOTE 4

/* The flow on a blob's rim is mixed with that of what lies around, so this many cells there count
 * as one inside. The growth is still this many times less sure than the fit says. */
#define RIM_CELLS 8
#define GROWTH_DOUBT 2
#define MAX_GROWTH 0.5F

/* The cells beside and under a foot whose parallax shows the ground there, and the confidence that
 * they need. */
#define GROUND_REACH 3
#define GROUND_FLOW 0.4

/* What they are weighed by: the error of the camera's speed, as a share, and that of its horizon in
 * radians. */
#define SPEED_ERROR 0.05
#define HORIZON_ERROR 0.012

/* In camera heights a second, and as a share of the speed against the camera: what a fit's own
 * error leaves out. */
#define SPEED_FLOOR 0.1
#define SPEED_SHARE 0.1

/* From which a velocity shows that a thing moves. */
#define MOVING_SIGMAS 2

typedef struct {
  gint16 x, y;
} Cell;

void
ob_blob_finder_begin (
    ObBlobFinder *self, const ObLattice *lattice, const ObScenery *scenery, const ObStep *step)
{
  self->step = step;
  self->lattice = lattice;
  self->scenery = scenery;
  self->floods = 0;
  ob_plane_fill (ob_plane_ensure (&self->marks, lattice->width, lattice->height, 2), 0);
  ob_array_reserve (&self->queue, (gsize) lattice->width * lattice->height, sizeof (Cell));
}

static ObPoint
get_way (const ObLattice *lattice, int x, int y)
{
  return OB_ROW (ObPoint, lattice->past, y)[x];
}

static ObPoint
get_still_way (const ObBlobFinder *self, ObPoint at, double nearness)
{
  double heights = MAX (nearness, 0) * self->scenery->view.height;

  return ob_point_scale (ob_lattice_get_line (self->lattice, at.x, at.y),
      heights / MAX (1 + heights * self->lattice->model.epipole[2], 0.1));
}

gboolean
ob_blob_finder_sees_motion (
    const ObBlobFinder *self, ObPoint at, ObPoint way, double foot, gboolean is_bound)
{
  ObPoint still = get_still_way (self, at, foot),
          own = ob_point_resolve (way, ob_point_unit (still));
  double noise = NOISE_SIGMAS * self->lattice->flow_noise, expected = ob_point_length (still);

  if (expected == 0)
    return ob_point_length (way) > noise;
  return fabsf (own.y) > noise + OFF_LINE * MAX (expected, ob_point_length (way)) ||
      own.x < FARTHEST_STILL * expected - noise ||
      (!is_bound && own.x > NEAREST_STILL * expected + noise);
}

static double
get_foot (const ObBlobFinder *self, ObBox box)
{
  return ob_scenery_get_ground_nearness (self->scenery, box.x + box.width / 2, box.y + box.height);
}

/* The median way of the core, whose cells become the queue. */
static gboolean
seed (ObBlobFinder *self, ObBox box, ObBlob *blob)
{
  double size = self->lattice->cell_size, width = MAX (OB_BOX_CORE * box.width, size),
         height = MAX (OB_BOX_CORE * box.height, size);
  ObCellBox core = ob_lattice_find_cells (self->lattice,
      (ObBox){ box.x + (box.width - width) / 2, box.y + (box.height - height) / 2, width, height });
  int stride =
      1 + (int) sqrt ((double) (core.right - core.left) * (core.end - core.top) / MAX_SAMPLES);
  float across[MAX_SAMPLES], down[MAX_SAMPLES];
  Cell *queue = self->queue.data;

  self->length = 0;
  for (int y = core.top; y < core.end; y += stride) {
    for (int x = core.left; x < core.right && self->length < MAX_SAMPLES; x += stride) {
      across[self->length] = get_way (self->lattice, x, y).x;
      down[self->length] = get_way (self->lattice, x, y).y;
      queue[self->length++] = (Cell){ (gint16) x, (gint16) y };
    }
  }
  *blob = (ObBlob){
    .centre = ob_point ((core.left + core.right - 1) / 2.0, (core.top + core.end - 1) / 2.0),
    .way = { ob_quantile (across, self->length, 0.5), ob_quantile (down, self->length, 0.5) },
    .box = box,
  };
  return self->length > 0;
}

/* A cell belongs if it moves like the blob. Unless the detector has found it, its flow must be
 * unlike the ground's and, to overrule a label, sure. A blank road seems to keep pace. */
OB_INLINE gboolean
belongs (const ObLattice *lattice, const ObBlob *blob, float tolerance, int x, int y)
{
  ObPoint way = get_way (lattice, x, y), off,
          miss = { way.x - blob->way.x - blob->growth.x * ((float) x - blob->centre.x),
            way.y - blob->way.y - blob->growth.y * ((float) y - blob->centre.y) };
  float square = ob_point_dot (miss, miss);

  if (!(square < tolerance * tolerance) || !ob_byte_at (lattice->open, x, y))
    return FALSE;
  if (ob_byte_at (lattice->found, x, y) == OB_LABEL_PROTRUSION)
    return TRUE;
  off = (ObPoint){ ob_float_at (lattice->field.off_x, x, y),
    ob_float_at (lattice->field.off_y, x, y) };
  return square < ob_point_dot (off, off) &&
      (ob_float_at (lattice->field.confidence, x, y) > SURE_FLOW ||
          ob_byte_at (lattice->found, x, y) == OB_LABEL_UNKNOWN);
}

/* From those cells of the queue that belong, to all that join them. */
static void
flood (ObBlobFinder *self, const ObBlob *blob, ObCellBox window)
{
  static const Cell sides[] = { { -1, 0 }, { 1, 0 }, { 0, -1 }, { 0, 1 } };
  const ObLattice *lattice = self->lattice;
  float tolerance =
      (float) (NOISE_SIGMAS * lattice->flow_noise + PARALLAX_SHARE * ob_point_length (blob->way) +
          CONTRAST_SHARE *
              ob_point_length (ob_point_sub (
                  blob->way, get_still_way (self, blob->centre, get_foot (self, blob->box)))));
  Cell *queue = self->queue.data;
  guint16 mark = ++self->floods;
  int length = 0;

  for (int i = 0; i < self->length; i++) {
    if (belongs (lattice, blob, tolerance, queue[i].x, queue[i].y)) {
      OB_ROW (guint16, self->marks, queue[i].y)[queue[i].x] = mark;
      queue[length++] = queue[i];
    }
  }
  for (int i = 0; i < length; i++) {
    for (guint side = 0; side < G_N_ELEMENTS (sides); side++) {
      int x = queue[i].x + sides[side].x, y = queue[i].y + sides[side].y;

      if (x >= window.left && x < window.right && y >= window.top && y < window.end &&
          OB_ROW (guint16, self->marks, y)[x] != mark && belongs (lattice, blob, tolerance, x, y)) {
        OB_ROW (guint16, self->marks, y)[x] = mark;
        queue[length++] = (Cell){ (gint16) x, (gint16) y };
      }
    }
  }
  self->length = length;
}

/* Of the places and the ways along one axis. */
typedef struct {
  float place, way, squares, products, ways;
} Sums;

static inline void
add_to_sums (Sums *sums, float weight, float place, float way)
{
  sums->place += weight * place;
  sums->way += weight * way;
  sums->squares += weight * place * place;
  sums->products += weight * place * way;
  sums->ways += weight * way * way;
}

/* Moves the centre to the middle of the cells. Leaves their spread in `squares`, and what the line
 * does not explain in `ways`. Returns its slope. */
static float
fit_line (Sums *sums, float weight, float *centre, float *way)
{
  sums->squares = ob_maxf (sums->squares - sums->place * sums->place / weight, 0) + 1;
  sums->products -= sums->place * sums->way / weight;
  sums->ways -= sums->way * sums->way / weight + sums->products * sums->products / sums->squares;
  *centre += sums->place / weight;
  *way += sums->way / weight;
  return ob_clampf (sums->products / sums->squares, -MAX_GROWTH, MAX_GROWTH);
}

/* Least squares over the queue's cells in the blob's box, each by its confidence. */
static void
fit (const ObBlobFinder *self, ObBlob *blob)
{
  const ObLattice *lattice = self->lattice;
  const ObParallaxField *field = &lattice->field;
  ObCellBox box = ob_lattice_find_cells (lattice, blob->box);
  gssize stride = self->marks->stride / 2;
  Sums across = { 0 }, down = { 0 };
  ObPoint step = { 0, 0 };
  float sum = 1e-6F, noise;

  for (const Cell *cell = self->queue.data; cell < (Cell *) self->queue.data + self->length;
       cell++) {
    int x = cell->x, y = cell->y;
    const guint16 *mark = OB_ROW (guint16, self->marks, y) + x;
    gboolean is_inner = (mark[-1] == *mark) & (mark[1] == *mark) & (mark[-stride] == *mark) &
        (mark[stride] == *mark);
    float weight = ob_float_at (field->confidence, x, y) * (is_inner ? 1 : 1.0F / RIM_CELLS);
    ObPoint way = ob_point_sub (get_way (lattice, x, y), blob->way);

    if (x < box.left || x >= box.right || y < box.top || y >= box.end)
      continue;
    sum += weight;
    add_to_sums (&across, weight, (float) x - blob->centre.x, way.x);
    add_to_sums (&down, weight, (float) y - blob->centre.y, way.y);
    step = ob_point_add (
        step, weight, (ObPoint){ ob_float_at (field->u, x, y), ob_float_at (field->v, x, y) });
  }
  blob->growth.x = fit_line (&across, sum, &blob->centre.x, &blob->way.x);
  blob->growth.y = fit_line (&down, sum, &blob->centre.y, &blob->way.y);
  noise = (float) sqrt (CELLS_A_VOTE *
      (MAX (across.ways + down.ways, 0) / sum / 2 + ob_square (lattice->flow_noise)));
  blob->step = ob_point_scale (step, 1 / sum);
  blob->way_error = noise / sqrtf (sum);
  blob->growth_error = noise / sqrtf (down.squares);
}

typedef struct {
  gint16 cells, top, end;
} Column;

/* In the frame's pixels, from the columns and the end of a blob in cells. */
static double
find_foot (const ObBlobFinder *self, int left, int right, double end)
{
  const ObPlane *grey = self->step->now.grey[0];
  double factor = self->step->factor, scale = self->lattice->cell_size / factor;
  int first = (int) CLAMP ((end - BLEED) * scale, 1, grey->height - 1),
      last = (int) CLAMP (end * scale, first, grey->height - 1), foot = last, strongest = 0;

  for (int y = last; y >= first; y--) {
    const guint8 *row = OB_ROW (guint8, grey, y), *above = row - grey->stride;
    int sum = 0;

    for (int x = (int) (left * scale), stop = (int) MIN (right * scale, grey->width); x < stop; x++)
      sum += abs (row[x] - above[x]);
    if (sum > strongest) {
      foot = y;
      strongest = (int) (sum * HIGHER_EDGE);
    }
  }
  return foot * factor;
}

static double
get_column_foot (const ObBlobFinder *self, const Column *columns, int x)
{
  double size = self->lattice->cell_size;

  return ob_scenery_get_ground_nearness (self->scenery, (x + 0.5) * size, columns[x].end * size);
}

static gboolean
is_like (const ObBlobFinder *self, const Column *columns, int x, int other)
{
  double foot = get_column_foot (self, columns, x),
         other_foot = get_column_foot (self, columns, other);

  return columns[x].cells >= MAX (FULL_COLUMN * columns[other].cells, 1) &&
      MIN (foot, other_foot) >= DEEP_COLUMN * MAX (foot, other_foot);
}

/* The last column from `start` towards `stop` that is the thing itself. */
static int
find_side (const ObBlobFinder *self, const Column *columns, int start, int stop)
{
  int step = stop < start ? -1 : 1, side = start;

  for (int x = start; x != stop && abs (x - side) <= MAX_GAP + 1; x += step)
    side = is_like (self, columns, x, start) ? x : side;
  return side;
}

/* Returns the fullest column of the blob's box. */
static int
count_columns (const ObBlobFinder *self, ObCellBox window, ObBlob *blob, Column *columns)
{
  ObCellBox box = ob_lattice_find_cells (self->lattice, blob->box);
  int fullest = CLAMP (box.left, window.left, window.right - 1), found = 0;

  for (int x = window.left; x < window.right; x++)
    columns[x] = (Column){ 0, G_MAXINT16, 0 };
  for (const Cell *cell = self->queue.data; cell < (Cell *) self->queue.data + self->length;
       cell++) {
    Column *column = &columns[cell->x];

    *column =
        (Column){ column->cells + 1, MIN (column->top, cell->y), MAX (column->end, cell->y + 1) };
    found += ob_byte_at (self->lattice->found, cell->x, cell->y) == OB_LABEL_PROTRUSION;
  }
  for (int x = fullest; x < MIN (box.right, window.right); x++)
    fullest = columns[x].cells > columns[fullest].cells ? x : fullest;
  blob->cells = self->length;
  blob->found_share = (double) found / self->length;
  return fullest;
}

/* Sets the box to the columns that are the thing itself. */
static gboolean
bound (const ObBlobFinder *self, ObCellBox window, ObBlob *blob)
{
  const ObLattice *lattice = self->lattice;
  Column columns[OB_MAX_VIEW_SIZE];
  float tops[OB_MAX_VIEW_SIZE], ends[OB_MAX_VIEW_SIZE];
  int fullest = count_columns (self, window, blob, columns), count = 0,
      left = find_side (self, columns, fullest, window.left - 1),
      right = find_side (self, columns, fullest, window.right) + 1;
  double size = lattice->cell_size, top, end;

  for (int x = left; x < right; x++) {
    tops[count] = columns[x].top;
    ends[count] = columns[x].end;
    count += is_like (self, columns, x, fullest);
  }
  if (!count)
    return FALSE;
  top = ob_quantile (tops, count, TOP_QUANTILE);
  end = ob_quantile (ends, count, FOOT_QUANTILE);
  blob->is_open[0] = left == window.left && left > 0;
  blob->is_open[1] = top == window.top && top > 0;
  blob->is_open[2] = right == window.right && right < lattice->width;
  blob->is_open[3] = end == window.end && end < lattice->height;
  blob->box = (ObBox){ left * size, top * size, (right - left) * size,
    (end < lattice->height ? find_foot (self, left, right, end) : self->scenery->height) -
        top * size };
  return blob->box.height > 0;
}

gboolean
ob_blob_find (ObBlobFinder *self, ObBox box, ObBox window, ObBlob *blob)
{
  ObCellBox cells = ob_lattice_find_cells (
      self->lattice, ob_box_unite (window, ob_box_widen (box, self->lattice->cell_size)));

  if (self->floods > G_MAXUINT16 - 2 || !seed (self, box, blob))
    return FALSE;
  /* The first flood takes the thing not to grow. */
  for (int pass = 0; pass < 2; pass++) {
    flood (self, blob, cells);
    if (!self->length || !bound (self, cells, blob))
      return FALSE;
    fit (self, blob);
  }
  return TRUE;
}

/* The camera's own velocity is added to that of the thing against it. */
static void
measure_velocity (
    const ObBlobFinder *self, const ObBlob *blob, ObPoint camera_velocity, ObSighting *sighting)
{
  const ObLattice *lattice = self->lattice;
  const ObScenery *scenery = self->scenery;
  ObLens lens = ob_lens_scale (scenery->view.lens, 1 / lattice->cell_size, 1 / lattice->cell_size);
  ObPoint before = ob_point_add (blob->centre, 1, blob->way);
  double rate = sighting->near / lattice->seconds, floor = SPEED_FLOOR * scenery->unit;
  ObPoint relative = ob_point_scale (
      ob_scenery_flatten (scenery,
          ob_vec3_sub (ob_lens_ray (&lens, blob->centre.x, blob->centre.y),
              ob_vec3_scale (ob_lens_ray (&lens, before.x, before.y), 1 / (1 + blob->growth.y)))),
      rate);
  double share =
      hypot (SPEED_SHARE, sighting->error.along / sighting->near) * ob_point_length (relative);

  sighting->velocity = ob_point_add (camera_velocity, 1, relative);
  sighting->velocity_error =
      (ObSpread){ floor + hypot (share, GROWTH_DOUBT * rate * blob->growth_error),
        floor + hypot (share, rate * blob->way_error / lens.fx) };
}

/* By how much the ground before and beside the foot of `box` is nearer than the plane has it, by
 * its own parallax. That follows a slope, and mends an error in the horizon. */
static double
find_ground_offset (const ObBlobFinder *self, ObBox box)
{
  const ObLattice *lattice = self->lattice;
  double size = lattice->cell_size, height = self->scenery->view.height,
         reach = GROUND_REACH * size;
  ObCellBox cells = ob_lattice_find_cells (lattice,
      (ObBox){
          box.x - reach, box.y + box.height + BLEED * size, box.width + 2 * reach, reach + size });
  float offsets[MAX_SAMPLES];
  int count = 0, stride = 1 + (cells.right - cells.left) * (cells.end - cells.top) / MAX_SAMPLES;
  double leverage = ob_point_length (
             ob_lattice_get_line (lattice, cells.left / 2.0 + cells.right / 2.0, cells.top)),
         error;

  for (int y = cells.top; y < cells.end; y++)
    for (int x = cells.left + y % stride; x < cells.right && count < MAX_SAMPLES; x += stride)
      if (ob_byte_at (lattice->found, x, y) == OB_LABEL_GROUND &&
          ob_float_at (lattice->field.confidence, x, y) > GROUND_FLOW)
        offsets[count++] = (float) (ob_float_at (lattice->field.nearness, x, y) / height -
            ob_scenery_get_ground_nearness (self->scenery, (x + 0.5) * size, (y + 0.5) * size));
  if (count < CELLS_A_VOTE || !(leverage > 0))
    return 0;
  error = hypot (lattice->flow_noise / leverage * sqrt ((double) CELLS_A_VOTE / count),
      SPEED_ERROR * get_foot (self, box) * height);
  return ob_quantile (offsets, count, 0.5) / (1 + ob_square (error / HORIZON_ERROR));
}

ObSighting
ob_blob_measure (const ObBlobFinder *self, const ObBlob *blob, ObBox box, ObPoint camera_velocity)
{
  ObSighting sighting = ob_sighting_from_foot (self->scenery, box, find_ground_offset (self, box));

  if (isinf (sighting.near))
    return sighting;
  measure_velocity (self, blob, camera_velocity, &sighting);
  /* Its growth shows what its place in the picture does not. */
  if (ob_blob_finder_sees_motion (
          self, blob->centre, blob->way, 1 / sighting.near, sighting.is_bound) ||
      ob_point_length (sighting.velocity) >
          MOVING_SIGMAS * MAX (sighting.velocity_error.along, sighting.velocity_error.across) +
              OFF_LINE * ob_point_length (camera_velocity))
    sighting.obstacle.gait = OB_GAIT_MOVING;
  return sighting;
}

void
ob_blob_finder_clear (ObBlobFinder *self)
{
  ob_plane_clear (&self->marks);
  ob_array_clear (&self->queue);
}
