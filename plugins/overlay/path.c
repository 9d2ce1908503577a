/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What lies in the ground's plane: the commanded path, as wide as the vehicle, and the horizon. */

#include "overlay/layers.h"

#define STEPS 48

/* The path is shown as far as it was seen, within these shares of its free range. */
#define LEAST_SHOWN 0.35
#define MOST_SHOWN 0.7

/* Over its length, what remains of the turn falls by e to this power. */
#define BEND_RATE 4

typedef struct {
  double x[2], y[2]; /* the left and the right edge */
} Rung;

/* It leaves straight ahead and bends onto the commanded bearing. */
void
ob_path_at (
    const ObSteering *steering, double share, double *forward, double *left, double *heading)
{
  double length = CLAMP (
      steering->seen_range, LEAST_SHOWN * steering->free_range, MOST_SHOWN * steering->free_range);
  double range = share * length, fading = exp (-BEND_RATE * share);
  double bearing = ob_radians (steering->angle) * (1 - fading);

  *forward = range * cos (bearing);
  *left = range * sin (bearing);
  *heading = bearing + ob_radians (steering->angle) * BEND_RATE * share * fading;
}

static int
find_rungs (const Canvas *canvas, const ObSteering *steering, Rung *rungs)
{
  int count = 0;

  for (int i = 1; i <= STEPS; i++) {
    double forward, left, heading, half = steering->vehicle_width / 2;
    Rung *rung = &rungs[count];

    ob_path_at (steering, pow ((double) i / STEPS, 1.5), &forward, &left, &heading);
    count += ob_canvas_project (canvas, forward - half * sin (heading), left + half * cos (heading),
                 &rung->x[0], &rung->y[0]) &&
        ob_canvas_project (canvas, forward + half * sin (heading), left - half * cos (heading),
            &rung->x[1], &rung->y[1]);
  }
  return count;
}

/* Fades from the bottom of the picture to the path's far end. */
static void
set_fade (const Canvas *canvas, guint32 colour, double far_y, double opacity)
{
  cairo_pattern_t *fade =
      cairo_pattern_create_linear (0, canvas->height, 0, MIN (far_y, canvas->height - 1));
  const double stops[][2] = { { 0, 1 }, { 0.75, 0.8 }, { 1, 0.15 } };

  for (guint i = 0; i < G_N_ELEMENTS (stops); i++)
    cairo_pattern_add_color_stop_rgba (fade, stops[i][0], (colour >> 16) / 255.0,
        (colour >> 8 & 255) / 255.0, (colour & 255) / 255.0, opacity * stops[i][1]);
  cairo_set_source (canvas->cr, fade);
  cairo_pattern_destroy (fade);
}

void
ob_draw_path (const Canvas *canvas)
{
  const ObSteering *steering = canvas->results->steering;
  cairo_t *cr = canvas->cr;
  Rung rungs[STEPS];
  int count = steering && !steering->halt ? find_rungs (canvas, steering, rungs) : 0;

  if (count < 2)
    return;
  for (int i = 0; i < count; i++)
    cairo_line_to (cr, rungs[i].x[0], rungs[i].y[0]);
  for (int i = count - 1; i >= 0; i--)
    cairo_line_to (cr, rungs[i].x[1], rungs[i].y[1]);
  set_fade (canvas, COLOUR_PATH, rungs[count - 1].y[0], 0.34);
  cairo_fill (cr);

  for (int side = 0; side < 2; side++) {
    cairo_new_sub_path (cr);
    for (int i = 0; i < count; i++)
      cairo_line_to (cr, rungs[i].x[side], rungs[i].y[side]);
  }
  set_fade (
      canvas, ob_canvas_mix_colours (COLOUR_PATH, COLOUR_TEXT, 0.45), rungs[count - 1].y[0], 1);
  cairo_set_line_width (cr, 2.2 * canvas->unit);
  cairo_stroke (cr);
}

void
ob_draw_horizon (const Canvas *canvas)
{
  const double dashes[] = { 5 * canvas->unit, 7 * canvas->unit };

  if (!canvas->results->ground)
    return;
  for (int side = 0; side < 2; side++) {
    double row = ob_horizon_row (
        ob_pose_up (canvas->terrain.pose), &canvas->view.lens, side * canvas->width);

    cairo_line_to (canvas->cr, side * canvas->width, CLAMP (row, -1e4, 1e4));
  }
  cairo_set_dash (canvas->cr, dashes, 2, 0);
  cairo_set_line_width (canvas->cr, canvas->unit);
  ob_canvas_set_colour (canvas, COLOUR_TEXT, 0.5);
  cairo_stroke (canvas->cr);
  cairo_set_dash (canvas->cr, NULL, 0, 0);
}
