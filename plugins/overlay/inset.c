/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The bird's-eye view: what was seen free, the obstacles, and the path. The camera faces up or,
 * with cameras all round, the vehicle does. */

#include "detect/point.h"
#include "overlay/layers.h"

/* In units, and how much larger it is with cameras all round. */
#define SIDE 124
#define ALL_ROUND_GAIN 1.4

/* Metres that are shown where there is no steering to say. */
#define DEFAULT_RANGE 30

#define ROUNDING_SLACK 1.3

/* Of motion that an arrow shows. */
#define ARROW_SECONDS 0.7

typedef struct {
  const Canvas *canvas;
  ObMount mount;
  ObBox box;
  double x, y;  /* of the vehicle's origin */
  double range; /* shown */
  double scale; /* pixels a metre */
} Inset;

static void
locate (const Inset *self, double range, double bearing, double *x, double *y)
{
  const ObMount *mount = &self->mount;
  double angle = ob_radians (bearing - mount->yaw) * ob_mount_get_hand (mount);

  *x = self->x - self->scale * range * sin (angle);
  *y = self->y - self->scale * range * cos (angle);
}

static void
line_to (const Inset *self, double range, double bearing)
{
  double x, y;

  locate (self, range, bearing, &x, &y);
  cairo_line_to (self->canvas->cr, x, y);
}

/* One of 1.5, 3, 6, 15, 30, 60 and so on, so that three rings have round ranges: the least that
 * `range` exceeds by no more than ROUNDING_SLACK. */
static double
round_range (double range)
{
  static const int multiples[] = { 1, 2, 5 };
  double decade = 3 * pow (10, floor (log10 (range / 3)));

  for (guint i = 0; i < G_N_ELEMENTS (multiples); i++)
    if (range <= ROUNDING_SLACK * multiples[i] * decade)
      return multiples[i] * decade;
  return 10 * decade;
}

static void
draw_rings (const Inset *self)
{
  const Canvas *canvas = self->canvas;

  cairo_set_line_width (canvas->cr, 0.8 * canvas->unit);
  for (int ring = 1; ring <= 3; ring++) {
    cairo_arc (canvas->cr, self->x, self->y, self->scale * self->range * ring / 3, 0, 2 * G_PI);
    ob_canvas_set_colour (canvas, COLOUR_TEXT, 0.2);
    cairo_stroke (canvas->cr);
  }
  if (canvas->is_small)
    return;
  ob_canvas_set_text (canvas, SMALL_TEXT_SIZE, "%g m", self->range);
  ob_canvas_draw_text (
      canvas, self->box.x + 5 * canvas->unit, self->box.y + 9 * canvas->unit, COLOUR_MUTED);
}

static void
draw_seen (const Inset *self, const ObDetection *detection)
{
  const ObScan *scan = &detection->scan;

  cairo_move_to (self->canvas->cr, self->x, self->y);
  for (int bearing = scan->first; bearing < scan->first + scan->count; bearing++) {
    double seen = MIN (scan->seen[ob_scan_bin (bearing)], self->range);

    line_to (self, seen, bearing - 0.5);
    line_to (self, seen, bearing + 0.5);
  }
  ob_canvas_set_colour (self->canvas, COLOUR_GROUND, 0.34);
  cairo_fill (self->canvas->cr);
}

static void
draw_found (const Inset *self, const ObDetection *detection)
{
  const ObScan *scan = &detection->scan;

  for (int bearing = scan->first; bearing < scan->first + scan->count; bearing++) {
    double range = scan->ranges[ob_scan_bin (bearing)], x, y;

    if (range > 1.2 * self->range)
      continue;
    locate (self, range, bearing, &x, &y);
    cairo_arc (self->canvas->cr, x, y, 1.6 * self->canvas->unit, 0, 2 * G_PI);
    ob_canvas_set_colour (self->canvas, ob_canvas_range_colour (self->canvas, range),
        scan->is_remembered[ob_scan_bin (bearing)] ? 0.4 : 1);
    cairo_fill (self->canvas->cr);
  }
}

static void
draw_vehicle (const Inset *self, const ObSteering *steering)
{
  const Canvas *canvas = self->canvas;
  double width = MAX ((steering ? steering->vehicle_width : 0) * self->scale, 5 * canvas->unit);

  for (int i = 0; steering && !steering->halt && i <= 16; i++) {
    double forward, left, heading;

    ob_path_at (steering, i / 16.0, &forward, &left, &heading);
    line_to (self, hypot (forward, left), ob_degrees (atan2 (left, forward)));
  }
  ob_canvas_set_colour (canvas, COLOUR_PATH, 0.85);
  cairo_set_line_width (canvas->cr, 0.6 * width);
  cairo_stroke (canvas->cr);
  ob_canvas_add_rounded_box (canvas,
      (ObBox){ self->x - width / 2, self->y - 2 * canvas->unit, width, 10 * canvas->unit },
      2 * canvas->unit);
  ob_canvas_set_colour (canvas, COLOUR_TEXT, 1);
  cairo_fill (canvas->cr);
}

static void
draw_movers (const Inset *self, const ObDetection *detection)
{
  cairo_t *cr = self->canvas->cr;

  for (guint i = 0; detection->is_fused && i < detection->obstacles->len; i++) {
    const ObObstacle *obstacle = ob_detection_obstacle (detection, i);
    ObPoint end = ob_point_add (obstacle->position, ARROW_SECONDS, obstacle->velocity);
    double x, y;

    if (obstacle->movement != OB_MOVEMENT_MOVING)
      continue;
    locate (self, ob_point_length (obstacle->position), obstacle->bearing, &x, &y);
    ob_canvas_set_colour (self->canvas, obstacle->collision ? COLOUR_DANGER : COLOUR_TEXT, 1);
    cairo_arc (cr, x, y, 2.4 * self->canvas->unit, 0, 2 * G_PI);
    cairo_fill (cr);
    cairo_move_to (cr, x, y);
    line_to (self, ob_point_length (end), ob_point_bearing (end));
    cairo_set_line_width (cr, 1.2 * self->canvas->unit);
    cairo_stroke (cr);
  }
}

static void
for_each_detection (const Inset *self, void (*draw) (const Inset *, const ObDetection *))
{
  for (guint i = 0; i < self->canvas->results->detections->len; i++)
    if (ob_canvas_get_current_detection (self->canvas, i))
      draw (self, ob_canvas_get_current_detection (self->canvas, i));
}

static gboolean
shows_all_round (const Canvas *canvas)
{
  for (guint i = 0; i < canvas->results->detections->len; i++)
    if (ob_canvas_get_current_detection (canvas, i) &&
        ob_canvas_get_current_detection (canvas, i)->is_all_round)
      return TRUE;
  return FALSE;
}

void
ob_draw_inset (const Canvas *canvas)
{
  gboolean is_all_round = shows_all_round (canvas);
  double unit = canvas->unit;
  double room = (canvas->is_small ? 0.25 : 0.36) * MIN (canvas->width, canvas->height);
  double side = (is_all_round ? ALL_ROUND_GAIN : 1) * MIN (SIDE * unit, room);
  const ObSteering *steering = canvas->results->steering;
  Inset self = { .canvas = canvas,
    .mount = is_all_round ? (ObMount){ 0 } : canvas->view.mount,
    .box = { canvas->width - side - MARGIN * unit, MARGIN * unit, side, side } };

  if (!canvas->results->detections->len)
    return;
  self.x = self.box.x + side / 2;
  self.y = self.box.y + (is_all_round ? side / 2 : side - 11 * unit);
  self.range =
      round_range ((steering ? steering->max_range : DEFAULT_RANGE) / (is_all_round ? 2 : 1));
  self.scale = MAX (self.y - self.box.y - 6 * unit, 1) / self.range;

  ob_canvas_draw_panel (canvas, self.box);
  cairo_save (canvas->cr);
  cairo_rectangle (
      canvas->cr, ceil (self.box.x), ceil (self.box.y), floor (side) - 1, floor (side) - 1);
  cairo_clip (canvas->cr);
  for_each_detection (&self, draw_seen);
  draw_rings (&self);
  draw_vehicle (&self, steering);
  for_each_detection (&self, draw_found);
  for_each_detection (&self, draw_movers);
  cairo_restore (canvas->cr);
}
