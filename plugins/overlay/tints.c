/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The dense layers: coloured cell by cell, and stretched over the picture smoothly. */

#include "overlay/layers.h"

/* From blue when far to red when near. The square root gives the far scene its share of the hues.
 */
static guint32
disparity_colour (double share)
{
  static const guint32 stops[] = { 0x28206e, 0x3e6ae8, 0x22c4e0, 0x48f078, 0xd2e634, 0xfc9a2a,
    0xe8440c, 0x901008 };
  double at = sqrt (share) * (G_N_ELEMENTS (stops) - 1.001);

  return canvas_mix_colours (stops[(int) at], stops[(int) at + 1], at - (int) at);
}

void
draw_disparity (const Canvas *canvas, ObArray *scratch)
{
  const ObDisparity *disparity = canvas->results->disparity;
  guint32 palette[512], *cells, *out;
  const int last = G_N_ELEMENTS (palette) - 1;
  float scale;

  if (!disparity)
    return;
  scale = (float) (last * disparity->unit / disparity->limit);
  for (int i = 0; i <= last; i++)
    palette[i] = canvas_premultiply (disparity_colour ((double) i / last), 0.8);
  out = cells = canvas_reserve_cells (scratch, disparity->map.plane);
  for (int y = 0; y < disparity->map.plane->height; y++) {
    const guint16 *row = OB_ROW (guint16, disparity->map.plane, y);

    for (int x = 0; x < disparity->map.plane->width; x++)
      *out++ = row[x] ? palette[MIN ((int) ((float) row[x] * scale), last)]
                      : canvas_premultiply (0, 0.5);
  }
  canvas_paint_cells (canvas, &disparity->map, cells);
}

/* The mean of four premultiplied colours. */
static inline guint32
average (guint32 a, guint32 b, guint32 c, guint32 d)
{
  return (a >> 2 & 0x3f3f3f3f) + (b >> 2 & 0x3f3f3f3f) + (c >> 2 & 0x3f3f3f3f) +
      (d >> 2 & 0x3f3f3f3f);
}

void
draw_labels (const Canvas *canvas, ObArray *scratch, gboolean ground, gboolean obstacles)
{
  const ObDetection *detection =
      gst_obstacle_results_find_labelled (canvas->results, canvas->detector);
  const guint32 palette[OB_N_LABELS] = {
    [OB_LABEL_GROUND] = canvas_premultiply (COLOUR_GROUND, 0.24 * ground),
    [OB_LABEL_PROTRUSION] = canvas_premultiply (COLOUR_DANGER, 0.38 * obstacles),
    [OB_LABEL_DEPRESSION] = canvas_premultiply (COLOUR_DEPRESSION, 0.55 * obstacles),
    [OB_LABEL_DISTANT] = canvas_premultiply (COLOUR_DISTANT, 0.1 * ground),
  };
  const ObPlane *plane;
  guint32 *cells, *out;

  if (!detection)
    return;
  plane = detection->labels.plane;
  out = cells = canvas_reserve_cells (scratch, plane);
  /* Each cell takes the colours of its four neighbours, which softens ragged edges. */
  for (int y = 0; y < plane->height; y++) {
    const guint8 *above = OB_ROW (guint8, plane, MAX (y - 1, 0)), *row = OB_ROW (guint8, plane, y),
                 *below = OB_ROW (guint8, plane, MIN (y + 1, plane->height - 1));

    for (int x = 0; x < plane->width; x++)
      *out++ = average (palette[above[x]], palette[below[x]], palette[row[MAX (x - 1, 0)]],
          palette[row[MIN (x + 1, plane->width - 1)]]);
  }
  canvas_paint_cells (canvas, &detection->labels, cells);
}
