/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Optical flow as colours or arrows. */

#include "overlay/layers.h"

#define ARROW_SPACING 18 /* units */
#define MIN_ARROW_CONFIDENCE 0.25

/* The wheel of Baker et al., "A Database and Evaluation Methodology for Optical Flow": six hues
 * that lie unevenly, so that equal steps look equal. Right is red and down is yellow. */
static guint32
hue_of (double u, double v)
{
  static const guint32 hues[] = { 0xff0000, 0xffff00, 0x00ff00, 0x00ffff, 0x0000ff, 0xff00ff,
    0xff0000 };
  static const double starts[] = { 0, 15, 21, 25, 36, 49, 55 };
  double at = 55 * (atan2 (-v, -u) / G_PI + 1) / 2;
  int i = 0;

  while (i < 5 && at > starts[i + 1])
    i++;
  return ob_canvas_mix_colours (
      hues[i], hues[i + 1], (at - starts[i]) / (starts[i + 1] - starts[i]));
}

static const ObFlow *
get_flow (const Canvas *canvas)
{
  const ObFlow *flow = canvas->results->flow;

  return flow && flow->status == OB_STATUS_OK ? flow : NULL;
}

void
ob_draw_flow_colours (const Canvas *canvas, ObArray *scratch)
{
  enum {
    HALF = 32
  };
  const ObFlow *flow = get_flow (canvas);
  guint32 palette[2 * HALF + 1][2 * HALF + 1], *cells, *out;
  float half_saturated;

  if (!flow)
    return;
  /* Half saturated at an eighth of the picture's width a second, whatever the frame rate. */
  half_saturated = (float) (flow->u.plane->width * flow->interval / 8);
  for (int y = -HALF; y <= HALF; y++)
    for (int x = -HALF; x <= HALF; x++)
      palette[y + HALF][x + HALF] = ob_canvas_premultiply (
          ob_canvas_mix_colours (COLOUR_TEXT, hue_of (x, y), 1.3 * sqrt (x * x + y * y) / HALF),
          0.8);
  out = cells = ob_canvas_reserve_cells (scratch, flow->u.plane);
  for (int y = 0; y < flow->u.plane->height; y++) {
    const float *u = OB_ROW (float, flow->u.plane, y), *v = OB_ROW (float, flow->v.plane, y);

    for (int x = 0; x < flow->u.plane->width; x++) {
      float scale = HALF / (sqrtf (u[x] * u[x] + v[x] * v[x]) + half_saturated + 1e-6F);

      *out++ = palette[(int) (v[x] * scale + HALF + 0.5F)][(int) (u[x] * scale + HALF + 0.5F)];
    }
  }
  ob_canvas_paint_cells (canvas, &flow->u, cells);
}

void
ob_draw_flow_arrows (const Canvas *canvas)
{
  const ObFlow *flow = get_flow (canvas);
  int spacing = (int) (ARROW_SPACING * canvas->unit);

  cairo_set_line_width (canvas->cr, 1.1 * canvas->unit);
  for (int y = spacing / 2; flow && y < canvas->height; y += spacing) {
    for (int x = spacing / 2; x < canvas->width; x += spacing) {
      float confidence;
      ObPoint vector = ob_flow_at (flow, x, y, &confidence);
      double length = hypotf (vector.x, vector.y),
             head = MIN (3.5 * canvas->unit / MAX (length, 1e-3), 0.6);

      if (confidence < MIN_ARROW_CONFIDENCE)
        continue;
      cairo_move_to (canvas->cr, x - (double) vector.x, y - (double) vector.y);
      cairo_line_to (canvas->cr, x, y);
      cairo_move_to (
          canvas->cr, x - head * (vector.x + vector.y / 2), y - head * (vector.y - vector.x / 2));
      cairo_line_to (canvas->cr, x, y);
      cairo_line_to (
          canvas->cr, x - head * (vector.x - vector.y / 2), y - head * (vector.y + vector.x / 2));
      ob_canvas_set_colour (
          canvas, ob_canvas_mix_colours (COLOUR_TEXT, hue_of (vector.x, vector.y), 0.7), 0.9);
      cairo_stroke (canvas->cr);
    }
  }
}
