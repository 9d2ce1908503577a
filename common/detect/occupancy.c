/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/occupancy.h"

/* Cells across the torus, which is a little wider than the circle that is kept. */
#define SIDE 256
#define CELLS_IN_RADIUS 120
#define MAX_CELLS 4096

/* A detector loses an obstacle somewhat before it leaves the picture. */
#define BLIND_MARGIN 1.35
#define EDGE_MARGIN 3 /* degrees */

/* The belief from which a cell is occupied, and that at which it is forgotten. Certainty fades to
 * the first over the grid's radius, or in the seconds below. */
#define OCCUPIED 0.3679F
#define FORGOTTEN 0.05F
#define STILL_SECONDS 30
#define MOVER_SECONDS 0.3

/* The least belief in a new hit, so that it outlasts a frame however short that is. */
#define NOTICED 0.08F

/* A detector must look for this many seconds, times its range error, to be fairly sure. */
#define SECONDS_TO_ERROR 4

typedef struct {
  double x, y;   /* on the ground */
  ObPolar place; /* from the vehicle */
  int square;
  float belief;
  guint8 gait;
  gboolean is_fresh; /* it was hit since the vehicle last moved on */
} Cell;

static Cell *
get_cell (const ObOccupancy *self, guint index)
{
  return &g_array_index (self->cells, Cell, index);
}

static void
remove_cell (ObOccupancy *self, guint index)
{
  self->index[get_cell (self, self->cells->len - 1)->square] = index + 1;
  self->index[get_cell (self, index)->square] = 0;
  g_array_remove_index_fast (self->cells, index);
}

static ObPoint
get_forward (const ObOccupancy *self)
{
  return ob_point_from_polar ((ObPolar){ 1, self->heading });
}

static void
move_vehicle (ObOccupancy *self, ObTravel travel)
{
  double chord = ob_radians (self->heading + travel.turn / 2);

  self->x += travel.distance * cos (chord) - travel.sideways * sin (chord);
  self->y += travel.distance * sin (chord) + travel.sideways * cos (chord);
  self->heading = ob_wrap_degrees (self->heading + travel.turn);
}

void
ob_occupancy_move (ObOccupancy *self, ObTravel travel, double seconds, double radius)
{
  double way = hypot (travel.distance, travel.sideways) / radius;
  float kept_still = (float) exp (-way - seconds / STILL_SECONDS),
        kept_moving = (float) exp (-way - seconds / MOVER_SECONDS);
  ObPoint forward;

  if (radius != self->radius || !isfinite (way + travel.turn)) {
    ob_occupancy_clear (self);
    self->radius = radius;
    return;
  }
  move_vehicle (self, travel);
  forward = get_forward (self);
  for (guint i = self->cells ? self->cells->len : 0; i-- > 0;) {
    Cell *cell = get_cell (self, i);
    ObPoint at = ob_point_resolve (ob_point (cell->x - self->x, cell->y - self->y), forward);

    cell->place = (ObPolar){ ob_point_length (at), ob_point_bearing (at) };
    cell->belief *= cell->gait == OB_GAIT_STILL ? kept_still : kept_moving;
    cell->is_fresh = FALSE;
    if (cell->belief < FORGOTTEN || cell->place.range > radius)
      remove_cell (self, i);
  }
}

static gboolean
is_in_view (const ObScan *scan, ObPolar place)
{
  return place.range > BLIND_MARGIN * scan->blind &&
      scan->seen[ob_scan_bin (place.bearing - EDGE_MARGIN)] > 0 &&
      scan->seen[ob_scan_bin (place.bearing + EDGE_MARGIN)] > 0;
}

static gboolean
is_at_blind_range (const ObScan *scan, int bin)
{
  return scan->ranges[bin] * OB_SAME_RANGE > scan->blind &&
      scan->ranges[bin] < BLIND_MARGIN * scan->blind;
}

/* A cell hands its belief on to the hit that takes its place, and loses it if it is seen past. One
 * that has merely turned unknown, as a hole does from close by, stays. */
static void
revise_cells (
    ObOccupancy *self, const ObScan *scan, ObScanWeight weight, float gain, float *inherited)
{
  double spread = OB_SAME_RANGE + weight.range_error;

  for (guint i = self->cells->len; i-- > 0;) {
    Cell *cell = get_cell (self, i);
    int bin = ob_scan_bin (cell->place.bearing);
    double ratio = scan->ranges[bin] / cell->place.range;
    gboolean is_shown = is_in_view (scan, cell->place);

    if (ratio < spread && ratio * spread > 1 && (is_shown || weight.range_error > 0)) {
      inherited[bin] = MAX (inherited[bin], cell->belief);
      /* What is leaving by the picture's bottom seems to stay at the blind range. */
      if (is_shown || ratio < 1 || !is_at_blind_range (scan, bin))
        cell->belief = 0;
    } else if (is_shown && (ratio < spread || ob_scan_sees_past (scan, bin, cell->place.range))) {
      cell->belief *= 1 - gain;
    }
    if (cell->belief < FORGOTTEN)
      remove_cell (self, i);
  }
}

static int
wrap (const ObOccupancy *self, double metres)
{
  return (int) ((gint64) floor (metres * CELLS_IN_RADIUS / self->radius) & (SIDE - 1));
}

static void
add_hit (ObOccupancy *self, ObPolar place, ObGait gait, float belief)
{
  ObPoint offset = ob_point_from_polar ((ObPolar){ place.range, place.bearing + self->heading });
  Cell cell = { self->x + offset.x, self->y + offset.y, place, 0, belief, gait, TRUE };
  guint16 *entry;

  cell.square = wrap (self, cell.y) * SIDE + wrap (self, cell.x);
  entry = &self->index[cell.square];
  if (*entry) {
    cell.belief = MAX (cell.belief, get_cell (self, *entry - 1)->belief);
    *get_cell (self, *entry - 1) = cell;
  } else if (self->cells->len < MAX_CELLS) {
    g_array_append_val (self->cells, cell);
    *entry = self->cells->len;
  }
}

void
ob_occupancy_add_scan (ObOccupancy *self, const ObScan *scan, ObScanWeight weight)
{
  float inherited[OB_SCAN_BINS] = { 0 },
        gain = weight.range_error > 0
      ? (float) -expm1 (-weight.seconds / (SECONDS_TO_ERROR * weight.range_error))
      : 1;

  if (!(self->radius > 0))
    return;
  if (!self->cells) {
    self->cells = g_array_new (FALSE, FALSE, sizeof (Cell));
    self->index = g_new0 (guint16, (gsize) SIDE * SIDE);
  }
  revise_cells (self, scan, weight, gain, inherited);
  for (int bin = 0; bin < OB_SCAN_BINS; bin++) {
    ObPolar place = { scan->ranges[bin], bin };
    /* A surface that has come nearer spans bins that held no cell. */
    float before = MAX (
        inherited[bin], MAX (inherited[ob_scan_bin (bin - 1)], inherited[ob_scan_bin (bin + 1)]));

    /* Only what is properly in view: the rest is in the grid already, or was never sure. */
    if (place.range <= self->radius && scan->gaits[bin] != OB_GAIT_PACING &&
        (weight.range_error > 0 || is_in_view (scan, place)))
      add_hit (self, place, scan->gaits[bin], MAX (before + gain * (1 - before), NOTICED));
  }
}

void
ob_occupancy_recall (const ObOccupancy *self, ObScan *scan)
{
  float ranges[OB_SCAN_BINS];

  ob_ranges_clear (ranges);
  for (guint i = 0; self->cells && i < self->cells->len; i++) {
    const Cell *cell = get_cell (self, i);
    double half = MIN (
        ob_degrees (self->radius / CELLS_IN_RADIUS / 2 / cell->place.range), OB_SCAN_BINS / 8.0);

    if (cell->is_fresh || cell->belief < OCCUPIED)
      continue;
    for (int bearing = (int) lround (cell->place.bearing - half);
         bearing <= lround (cell->place.bearing + half); bearing++)
      ranges[ob_scan_bin (bearing)] =
          MIN (ranges[ob_scan_bin (bearing)], (float) cell->place.range);
  }
  ob_scan_add_remembered (scan, ranges, OB_GAIT_STILL);
}

void
ob_occupancy_clear (ObOccupancy *self)
{
  g_clear_pointer (&self->cells, g_array_unref);
  g_free (self->index);
  *self = (ObOccupancy){ 0 };
}
