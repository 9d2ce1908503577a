/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Words over the picture: the command in the top left corner, and blind detectors below. */

#include "overlay/layers.h"
#include "support/properties.h"

#define MARGIN 8
#define PANEL_HEIGHT 48
#define TEXT_LEFT 52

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
  canvas_set_colour (canvas, COLOUR_DANGER, 1);
  cairo_fill_preserve (canvas->cr);
  canvas_set_colour (canvas, COLOUR_TEXT, 1);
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
  canvas_set_colour (canvas, COLOUR_TEXT, 0.2);
  cairo_stroke (cr);
  cairo_arc (
      cr, x, y, radius, start, start + sweep * steering->speed / MAX (steering->max_speed, 1e-6));
  canvas_set_colour (canvas, COLOUR_PATH, 1);
  cairo_stroke (cr);

  cairo_save (cr);
  cairo_translate (cr, x, y);
  cairo_rotate (cr, -ob_radians (steering->angle));
  for (guint i = 0; i < G_N_ELEMENTS (arrow); i++)
    cairo_line_to (cr, radius * arrow[i][0], radius * arrow[i][1]);
  canvas_set_colour (canvas, COLOUR_TEXT, 1);
  cairo_fill (cr);
  cairo_restore (cr);
}

static double
set_headline (const Canvas *canvas, const ObSteering *steering)
{
  return steering->halt ? canvas_set_text (canvas, 21, "STOP")
                        : canvas_set_text (canvas, 19, "%.1f m/s", steering->speed);
}

static double
set_detail (const Canvas *canvas, const ObSteering *steering)
{
  if (steering->halt)
    return canvas_set_text (canvas, 11.5, "%s", explain_halt (steering->halt));
  if (fabs (steering->angle) < 0.5)
    return canvas_set_text (canvas, 11.5, "straight on");
  return canvas_set_text (
      canvas, 11.5, "%.0f° %s", fabs (steering->angle), steering->angle > 0 ? "left" : "right");
}

void
draw_command (const Canvas *canvas)
{
  const ObSteering *steering = canvas->results->steering;
  double unit = canvas->unit, left = (MARGIN + TEXT_LEFT) * unit,
         middle = (MARGIN + PANEL_HEIGHT / 2.0) * unit, headline, detail;

  if (!steering)
    return;
  if (steering->halt) {
    cairo_rectangle (canvas->cr, 0, 0, canvas->width, canvas->height);
    canvas_set_colour (canvas, COLOUR_DANGER, 0.9);
    cairo_set_line_width (canvas->cr, 7 * unit);
    cairo_stroke (canvas->cr);
  }
  headline = set_headline (canvas, steering);
  detail = set_detail (canvas, steering);
  canvas_draw_panel (canvas,
      (ObBox){ MARGIN * unit, MARGIN * unit, MAX (headline, detail) + (TEXT_LEFT + 11) * unit,
          PANEL_HEIGHT * unit });
  canvas_draw_text (canvas, left, middle + 12 * unit, steering->halt ? COLOUR_TEXT : COLOUR_MUTED);
  set_headline (canvas, steering);
  canvas_draw_text (canvas, left, middle - 7 * unit,
      steering->halt ? canvas_mix_colours (COLOUR_DANGER, COLOUR_TEXT, 0.15) : COLOUR_TEXT);
  if (steering->halt)
    draw_stop_sign (canvas, (MARGIN + 26) * unit, middle, 18.5 * unit);
  else
    draw_dial (canvas, steering, (MARGIN + 26) * unit, middle + 1.5 * unit, 17 * unit);
}

void
draw_statuses (const Canvas *canvas)
{
  double unit = canvas->unit, height = 20 * unit, top = canvas->height - MARGIN * unit - height;

  for (guint i = 0; i < canvas->results->detections->len; i++) {
    const ObDetection *detection = canvas_get_detection (canvas, i);
    double width;

    if (!detection || detection->status == OB_STATUS_OK)
      continue;
    width = canvas_set_text (canvas, 11.5, "%s: %s", detection->name,
        gst_obstacle_enum_nick (GST_TYPE_OBSTACLE_STATUS, detection->status));
    canvas_draw_panel (canvas, (ObBox){ MARGIN * unit, top, width + 16 * unit, height });
    canvas_draw_text (canvas, (MARGIN + 8) * unit, top + height / 2, COLOUR_CAUTION);
    top -= height + 3 * unit;
  }
}
