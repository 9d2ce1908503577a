/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A box for each obstacle that is near the path or closing in, and a label wherever one fits. */

#include "overlay/layers.h"

/* More than this from one detector would hide the picture; the tint shows the rest. */
#define MAX_BOXES 5
#define MIN_CONFIDENCE 0.6

/* In camera heights: how far beside the vehicle a thing is still near its path, the same for one
 * that moves, and the width of a vehicle that nothing is known of. */
#define NEAR_PATH 1.0
#define NEXT_LANE 3.0
#define USUAL_WIDTH 1.4

/* A box with this share of its area inside another is a piece of it, unless it is this many times
 * as far away. */
#define FRAGMENT_SHARE 0.7
#define FRAGMENT_RANGE_RATIO 2

/* Degrees from straight ahead within which a camera shows the commanded path. */
#define MAX_FORWARD_YAW 45

/* Seconds. */
#define SOON 5

/* Bytes. */
#define MAX_LABEL 24

typedef void (*DrawObstacle) (const Canvas *canvas, const ObObstacle *obstacle);

/* A piece of something that is boxed already. */
static gboolean
is_fragment (const ObObstacle *obstacle, const ObObstacle *const *shown, int count)
{
  ObBox box = obstacle->box;

  for (int i = 0; i < count; i++) {
    ObBox common = ob_box_intersect (box, shown[i]->box);

    if (MAX (common.width, 0) * MAX (common.height, 0) > FRAGMENT_SHARE * box.width * box.height &&
        !(obstacle->range > FRAGMENT_RANGE_RATIO * shown[i]->range))
      return TRUE;
  }
  return FALSE;
}

static double
bearing_at (const Canvas *canvas, double x, double y)
{
  ObMount ahead = { .is_mirrored = canvas->view.mount.is_mirrored };

  return ob_wrap_degrees (ob_mount_to_polar (&ahead, ob_view_ray (&canvas->view, x, y)).bearing) +
      canvas->view.mount.yaw;
}

/* A rail or a wall runs away from its nearest point, so each of its bearings is tried at its own
 * range. The path is the commanded one, and of a camera that looks elsewhere its line of sight. */
static gboolean
is_near_path (const Canvas *canvas, const ObDetection *detection, const ObObstacle *obstacle)
{
  const ObSteering *steering = canvas->results->steering;
  ObBox box = obstacle->box;
  double yaw = canvas->view.mount.yaw, foot = box.y + box.height;
  double path = steering && fabs (ob_wrap_degrees (yaw)) < MAX_FORWARD_YAW ? steering->angle : yaw;
  double width = steering ? steering->vehicle_width : USUAL_WIDTH * canvas->view.height;
  double margin = (obstacle->gait == OB_GAIT_STILL ? NEAR_PATH : NEXT_LANE) * canvas->view.height;
  double first = bearing_at (canvas, box.x, foot);
  double last = bearing_at (canvas, box.x + box.width, foot);

  for (int bearing = (int) lround (MIN (first, last)); bearing <= lround (MAX (first, last));
       bearing++) {
    double range = detection->scan.ranges[ob_scan_bin (bearing)];
    double off_path = fabs (sin (ob_radians (bearing - path)));
    double off_axis = fabs (sin (ob_radians (bearing - yaw)));

    range = isfinite (range) ? MAX (range, obstacle->range) : obstacle->range;
    if (range * MIN (off_path, off_axis) < width / 2 + margin)
      return TRUE;
  }
  return FALSE;
}

static gboolean
matters (const Canvas *canvas, const ObDetection *detection, const ObObstacle *obstacle)
{
  if (obstacle->label)
    return TRUE;
  /* All that stands still ahead has a time to collision. */
  if (detection->is_fused)
    return obstacle->movement == OB_MOVEMENT_MOVING || is_near_path (canvas, detection, obstacle);
  /* Every bush is a cluster with a time to collision. */
  if (detection->has_epipoles)
    return !isnan (obstacle->crossing_speed) && obstacle->ttc < SOON &&
        is_near_path (canvas, detection, obstacle);
  return !isnan (obstacle->ttc) || isnan (obstacle->range) ||
      (detection->has_windows && obstacle->keeps_pace) ||
      is_near_path (canvas, detection, obstacle);
}

static void
for_each_shown (const Canvas *canvas, DrawObstacle draw)
{
  for (guint i = 0; i < canvas->results->detections->len; i++) {
    const ObDetection *detection = ob_canvas_get_current_detection (canvas, i);
    const ObObstacle *shown[MAX_BOXES];
    int count = 0;

    for (guint j = 0; detection && j < detection->obstacles->len && count < MAX_BOXES; j++) {
      const ObObstacle *obstacle = ob_detection_obstacle (detection, j);

      if (!(obstacle->box.width > 0))
        continue;
      if (obstacle->collision ||
          ((obstacle->confidence >= MIN_CONFIDENCE || obstacle->label) &&
              matters (canvas, detection, obstacle) && !is_fragment (obstacle, shown, count))) {
        shown[count++] = obstacle;
        draw (canvas, obstacle);
      }
    }
  }
}

static guint32
colour_of (const Canvas *canvas, const ObObstacle *obstacle)
{
  if (obstacle->collision)
    return COLOUR_DANGER;
  return obstacle->kind == OB_LABEL_DEPRESSION ? COLOUR_DEPRESSION
                                               : ob_canvas_range_colour (canvas, obstacle->range);
}

/* A faint outline with firm corners. */
static void
draw_box (const Canvas *canvas, const ObObstacle *obstacle)
{
  cairo_t *cr = canvas->cr;
  ObBox box = obstacle->box;
  double arm = MIN (9 * canvas->unit, MIN (box.width, box.height) / 2.5);

  cairo_rectangle (cr, box.x, box.y, box.width, box.height);
  ob_canvas_set_colour (canvas, colour_of (canvas, obstacle), obstacle->collision ? 1 : 0.5);
  cairo_set_line_width (cr, (obstacle->collision ? 2 : 1) * canvas->unit);
  cairo_stroke (cr);
  if (obstacle->collision && fabsf (obstacle->epipole.x) + fabsf (obstacle->epipole.y) > 0) {
    cairo_arc (cr, CLAMP (obstacle->epipole.x, -1e4, 1e4), CLAMP (obstacle->epipole.y, -1e4, 1e4),
        4 * canvas->unit, 0, 2 * G_PI);
    cairo_stroke (cr);
  }
  for (int corner = 0; corner < 4; corner++) {
    double x = box.x + (corner & 1 ? box.width : 0), y = box.y + (corner & 2 ? box.height : 0);

    cairo_move_to (cr, x + (corner & 1 ? -arm : arm), y);
    cairo_line_to (cr, x, y);
    cairo_line_to (cr, x, y + (corner & 2 ? -arm : arm));
  }
  ob_canvas_set_colour (canvas, colour_of (canvas, obstacle), 1);
  cairo_set_line_width (cr, 2.2 * canvas->unit);
  cairo_stroke (cr);
}

/* Returns the width of the text, or 0 if there is nothing to say. */
static double
set_label (const Canvas *canvas, const ObObstacle *obstacle)
{
  g_autoptr (GString) text = g_string_new (obstacle->kind == OB_LABEL_DEPRESSION ? "hole" : NULL);
  gboolean is_timed = isfinite (obstacle->ttc) &&
      (obstacle->collision || obstacle->movement == OB_MOVEMENT_UNKNOWN ||
          (obstacle->movement == OB_MOVEMENT_MOVING && obstacle->ttc < SOON));

  if (obstacle->label) {
    g_autofree char *start = g_strndup (g_quark_to_string (obstacle->label), MAX_LABEL);
    g_autofree char *valid = g_utf8_make_valid (start, -1);

    g_string_assign (text, valid);
  }
  if (is_timed)
    g_string_append_printf (text, "%s%.1f s", text->len ? " " : "", obstacle->ttc);
  if (isfinite (obstacle->range))
    g_string_append_printf (text, "%s%s%.*f m", is_timed ? " ·" : "", text->len ? " " : "",
        obstacle->range < 9.95, obstacle->range);
  return text->len ? ob_canvas_set_text (canvas, TEXT_SIZE, "%s", text->str) : 0;
}

static void
draw_label (const Canvas *canvas, const ObObstacle *obstacle)
{
  double unit = canvas->unit, text_width = set_label (canvas, obstacle),
         width = text_width + 9 * unit, height = 16 * unit;
  ObBox box = obstacle->box;
  const double rows[] = { box.y - height - 3 * unit, box.y + box.height + 3 * unit,
    box.y + (box.height - height) / 2 };

  for (guint i = 0; i < G_N_ELEMENTS (rows) && text_width > 0; i++) {
    ObBox label = { MAX (MIN (box.x + (box.width - width) / 2, canvas->width - width - unit), unit),
      rows[i], width, height };

    if (label.y >= 0 && label.y + height <= canvas->height && ob_canvas_is_free (canvas, label)) {
      ob_canvas_add_rounded_box (canvas, label, 4 * unit);
      ob_canvas_set_colour (canvas, colour_of (canvas, obstacle), 0.95);
      cairo_fill (canvas->cr);
      ob_canvas_draw_text (canvas, label.x + 4.5 * unit, label.y + height / 2, COLOUR_PANEL);
      g_array_append_val (canvas->taken, label);
      return;
    }
  }
}

void
ob_draw_windows (const Canvas *canvas)
{
  for (guint i = 0; i < canvas->results->detections->len; i++) {
    const ObDetection *detection = ob_canvas_get_detection (canvas, i);

    for (int j = 0; detection && j < detection->n_windows; j++) {
      const ObWindow *window = &detection->windows[j];
      double unit = canvas->unit,
             width = ob_canvas_set_text (
                 canvas, TEXT_SIZE, window->alarm ? "%s: ALARM" : "%s", window->name);
      ObBox label = { window->box.x + 4 * unit, window->box.y + window->box.height - 22 * unit,
        width + 12 * unit, 18 * unit };

      ob_canvas_add_rounded_box (canvas, window->box, 5 * unit);
      ob_canvas_set_colour (
          canvas, window->alarm ? COLOUR_DANGER : COLOUR_TEXT, window->alarm ? 1 : 0.45);
      cairo_set_line_width (canvas->cr, (window->alarm ? 3 : 1) * unit);
      cairo_stroke (canvas->cr);
      ob_canvas_draw_panel (canvas, label);
      ob_canvas_draw_text (canvas, label.x + 6 * unit, label.y + label.height / 2,
          window->alarm ? COLOUR_DANGER : COLOUR_MUTED);
    }
  }
}

void
ob_draw_boxes (const Canvas *canvas)
{
  for_each_shown (canvas, draw_box);
}

void
ob_draw_box_labels (const Canvas *canvas)
{
  for_each_shown (canvas, draw_label);
}
