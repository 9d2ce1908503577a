/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Words over the picture: the command in the top left corner, and blind detectors below. */

#include "overlay/layers.h"
#include "support/properties.h"

/* In units. */
#define PANEL_HEIGHT 48
#define TEXT_LEFT 52

static double
get_margin (const Canvas *canvas)
{
  return (canvas->is_small ? MARGIN / 2.0 : MARGIN) * canvas->unit;
}

static double
get_chip_height (const Canvas *canvas)
{
  return (canvas->is_small ? 14 : 20) * canvas->unit;
}

static const char *
explain_halt (ObHalt halt)
{
  switch (halt) {
    case OB_HALT_TOO_CLOSE:
      return "obstacle too close";
    case OB_HALT_BLOCKED:
      return "no way through";
    case OB_HALT_COLLISION:
      return "collision course";
    default:
      return "cannot see ahead";
  }
}

static void
draw_stop_sign (const Canvas *canvas, double x, double y, double radius)
{
  for (int i = 0; i < 8; i++)
    cairo_line_to (canvas->cr, x + radius * cos ((i + 0.5) * G_PI / 4),
        y + radius * sin ((i + 0.5) * G_PI / 4));
  cairo_close_path (canvas->cr);
  ob_canvas_set_colour (canvas, COLOUR_DANGER, 1);
  cairo_fill_preserve (canvas->cr);
  ob_canvas_set_colour (canvas, COLOUR_TEXT, 1);
  cairo_set_line_width (canvas->cr, 1.6 * canvas->unit);
  cairo_stroke (canvas->cr);
  cairo_rectangle (canvas->cr, x - 0.55 * radius, y - 0.14 * radius, 1.1 * radius, 0.28 * radius);
  cairo_fill (canvas->cr);
}

/* A ring that fills with the speed, around an arrow that points the way. */
static void
draw_dial (const Canvas *canvas, const ObSteering *steering, double x, double y, double radius)
{
  static const double arrow[][2] = { { 0, -0.62 }, { 0.42, 0.46 }, { 0, 0.22 }, { -0.42, 0.46 } };
  cairo_t *cr = canvas->cr;
  double start = 0.75 * G_PI, sweep = 1.5 * G_PI;

  cairo_set_line_width (cr, 3 * canvas->unit);
  cairo_arc (cr, x, y, radius, start, start + sweep);
  ob_canvas_set_colour (canvas, COLOUR_TEXT, 0.2);
  cairo_stroke (cr);
  cairo_arc (cr, x, y, radius, start,
      start + sweep * MIN (steering->speed / MAX (steering->max_speed, 1e-6), 1));
  ob_canvas_set_colour (canvas, COLOUR_PATH, 1);
  cairo_stroke (cr);

  cairo_save (cr);
  cairo_translate (cr, x, y);
  cairo_rotate (cr, -ob_radians (steering->angle));
  for (guint i = 0; i < G_N_ELEMENTS (arrow); i++)
    cairo_line_to (cr, radius * arrow[i][0], radius * arrow[i][1]);
  ob_canvas_set_colour (canvas, COLOUR_TEXT, 1);
  cairo_fill (cr);
  cairo_restore (cr);
}

static double
set_headline (const Canvas *canvas, const ObSteering *steering)
{
  return steering->halt ? ob_canvas_set_text (canvas, 21, "STOP")
                        : ob_canvas_set_text (canvas, 19, "go %.1f m/s", steering->speed);
}

static double
set_detail (const Canvas *canvas, const ObSteering *steering)
{
  if (steering->halt)
    return ob_canvas_set_text (canvas, TEXT_SIZE, "%s", explain_halt (steering->halt));
  if (fabs (steering->angle) < 0.5)
    return ob_canvas_set_text (canvas, TEXT_SIZE, "straight on");
  return ob_canvas_set_text (canvas, TEXT_SIZE, "%.0f° %s", fabs (steering->angle),
      steering->angle > 0 ? "left" : "right");
}

/* The text that was laid out last, `width` wide, on its own panel. Returns the next free row. */
static double
draw_chip (const Canvas *canvas, double top, double width, guint32 colour)
{
  double margin = get_margin (canvas), height = get_chip_height (canvas), padding = height / 3;

  ob_canvas_draw_panel (canvas, (ObBox){ margin, top, width + 2 * padding, height });
  ob_canvas_draw_text (canvas, margin + padding, top + height / 2, colour);
  return top + height + margin / 3;
}

static double
draw_brief_command (const Canvas *canvas, const ObSteering *steering)
{
  double width = steering->halt
      ? ob_canvas_set_text (canvas, TEXT_SIZE, "STOP")
      : ob_canvas_set_text (canvas, TEXT_SIZE, "go %.1f m/s", steering->speed);

  return draw_chip (
      canvas, get_margin (canvas), width, steering->halt ? COLOUR_DANGER : COLOUR_TEXT);
}

static double
draw_full_command (const Canvas *canvas, const ObSteering *steering)
{
  double unit = canvas->unit, left = (MARGIN + TEXT_LEFT) * unit,
         middle = (MARGIN + PANEL_HEIGHT / 2.0) * unit, headline = set_headline (canvas, steering),
         detail = set_detail (canvas, steering);

  ob_canvas_draw_panel (canvas,
      (ObBox){ MARGIN * unit, MARGIN * unit, MAX (headline, detail) + (TEXT_LEFT + 11) * unit,
          PANEL_HEIGHT * unit });
  ob_canvas_draw_text (
      canvas, left, middle + 12 * unit, steering->halt ? COLOUR_TEXT : COLOUR_MUTED);
  set_headline (canvas, steering);
  ob_canvas_draw_text (canvas, left, middle - 7 * unit,
      steering->halt ? ob_canvas_mix_colours (COLOUR_DANGER, COLOUR_TEXT, 0.15) : COLOUR_TEXT);
  if (steering->halt)
    draw_stop_sign (canvas, (MARGIN + 26) * unit, middle, 18.5 * unit);
  else
    draw_dial (canvas, steering, (MARGIN + 26) * unit, middle + 1.5 * unit, 17 * unit);
  return (MARGIN + PANEL_HEIGHT + 3) * unit;
}

/* By the pictures, or else by the vehicle's own sensor; NaN if unknown. */
static double
get_measured_speed (const GstObstacleResults *results)
{
  return ob_known_or (results->motion ? results->motion->speed : NAN,
      results->camera ? results->camera->speed : NAN);
}

void
ob_draw_command (const Canvas *canvas)
{
  const ObSteering *steering = canvas->results->steering;
  double measured = get_measured_speed (canvas->results), top;

  if (!steering)
    return;
  if (steering->halt) {
    cairo_rectangle (canvas->cr, 0, 0, canvas->width, canvas->height);
    ob_canvas_set_colour (canvas, COLOUR_DANGER, 0.9);
    cairo_set_line_width (canvas->cr, 0.9 * get_margin (canvas));
    cairo_stroke (canvas->cr);
  }
  top = canvas->is_small ? draw_brief_command (canvas, steering)
                         : draw_full_command (canvas, steering);
  if (!isnan (measured))
    draw_chip (canvas, top,
        ob_canvas_set_text (
            canvas, TEXT_SIZE, canvas->is_small ? "at %.1f" : "measured %.1f m/s", measured),
        COLOUR_MUTED);
}

/* A small picture has room for the first one only, without its name. */
void
ob_draw_statuses (const Canvas *canvas)
{
  double step = get_chip_height (canvas) + get_margin (canvas) / 3,
         top = canvas->height - get_margin (canvas) - get_chip_height (canvas);

  for (guint i = 0; i < canvas->results->detections->len; i++) {
    const ObDetection *detection = ob_canvas_get_detection (canvas, i);
    const char *status;

    if (!detection || detection->status == OB_STATUS_OK)
      continue;
    status = gst_obstacle_enum_nick (GST_TYPE_OBSTACLE_STATUS, detection->status);
    if (canvas->is_small) {
      draw_chip (canvas, top, ob_canvas_set_text (canvas, TEXT_SIZE, "%s", status), COLOUR_CAUTION);
      return;
    }
    draw_chip (canvas, top,
        ob_canvas_set_text (canvas, TEXT_SIZE, "%s: %s", detection->name, status), COLOUR_CAUTION);
    top -= step;
  }
}
