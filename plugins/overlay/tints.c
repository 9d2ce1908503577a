/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The dense layers: coloured cell by cell, and stretched over the picture smoothly. */

#include "overlay/layers.h"

/* In which a tint gives way to the next, so that a cell in doubt does not flicker. */
#define FADING_SECONDS 0.1

/* From blue when far to red when near. The square root gives the far scene more of the hues. */
static guint32
disparity_colour (double share)
{
  static const guint32 stops[] = { 0x28206e, 0x3e6ae8, 0x22c4e0, 0x48f078, 0xd2e634, 0xfc9a2a,
    0xe8440c, 0x901008 };
  double at = sqrt (share) * (G_N_ELEMENTS (stops) - 1.001);

  return ob_canvas_mix_colours (stops[(int) at], stops[(int) at + 1], at - (int) at);
}

void
ob_draw_disparity (const Canvas *canvas, ObArray *scratch)
{
  const ObDisparity *disparity = canvas->results->disparity;
  guint32 palette[512], *cells, *out;
  const int last = G_N_ELEMENTS (palette) - 1;
  float scale;

  if (!disparity)
    return;
  scale = (float) (last * disparity->unit / disparity->limit);
  for (int i = 0; i <= last; i++)
    palette[i] = ob_canvas_premultiply (disparity_colour ((double) i / last), 0.8);
  out = cells = ob_canvas_reserve_cells (scratch, disparity->map.plane);
  for (int y = 0; y < disparity->map.plane->height; y++) {
    const guint16 *row = OB_ROW (guint16, disparity->map.plane, y);

    for (int x = 0; x < disparity->map.plane->width; x++)
      *out++ = row[x] ? palette[MIN ((int) ((float) row[x] * scale), last)]
                      : ob_canvas_premultiply (0, 0.5);
  }
  ob_canvas_paint_cells (canvas, &disparity->map, cells);
}

/* The mean of four premultiplied colours. */
static inline guint32
average (guint32 a, guint32 b, guint32 c, guint32 d)
{
  return (a >> 2 & 0x3f3f3f3f) + (b >> 2 & 0x3f3f3f3f) + (c >> 2 & 0x3f3f3f3f) +
      (d >> 2 & 0x3f3f3f3f);
}

/* Premultiplied colours, with `kept` 256ths of the first. */
static inline guint32
blend (guint32 past, guint32 now, guint32 kept)
{
  return (((past & 0xff00ff) * kept + (now & 0xff00ff) * (256 - kept)) >> 8 & 0xff00ff) |
      (((past >> 8 & 0xff00ff) * kept + (now >> 8 & 0xff00ff) * (256 - kept)) & 0xff00ff00);
}

/* The 256ths of the last frame's tints that still show. */
static guint32
find_kept (Tints *tints, const ObPlane *labels, double time)
{
  double interval = time - tints->time;
  gboolean follows =
      tints->width == labels->width && tints->height == labels->height && interval > 0;

  tints->width = labels->width;
  tints->height = labels->height;
  tints->time = time;
  return follows ? (guint32) (256 * exp (-interval / FADING_SECONDS)) : 0;
}

/* The first row of cells that lies under the horizon. */
static int
find_horizon (const Canvas *canvas, const ObMap *labels, int x)
{
  double row = ob_horizon_row (
      ob_pose_up (canvas->terrain.pose), &canvas->view.lens, x * labels->cell_width);

  return (int) CLAMP (row / labels->cell_height + 1, 0, labels->plane->height);
}

void
ob_draw_labels (
    const Canvas *canvas, Tints *tints, double time, gboolean ground, gboolean obstacles)
{
  const ObDetection *detection =
      gst_obstacle_results_find_labelled (canvas->results, canvas->detector);
  guint32 palette[OB_N_LABELS] = {
    [OB_LABEL_GROUND] = ob_canvas_premultiply (COLOUR_GROUND, 0.24 * ground),
    [OB_LABEL_PROTRUSION] = ob_canvas_premultiply (COLOUR_DANGER, 0.38 * obstacles),
    [OB_LABEL_DEPRESSION] = ob_canvas_premultiply (COLOUR_DEPRESSION, 0.55 * obstacles),
    [OB_LABEL_DISTANT] = ob_canvas_premultiply (COLOUR_DISTANT, 0.1 * ground),
  };
  /* What is unknown under the horizon is hatched. */
  const guint32 hatching[] = { ob_canvas_premultiply (COLOUR_MUTED, 0.3 * ground),
    ob_canvas_premultiply (COLOUR_PANEL, 0.3 * ground) };
  int horizons[OB_MAX_VIEW_SIZE], stripe;
  const ObPlane *plane;
  guint32 *cells, *out, kept;

  if (!detection)
    return;
  plane = detection->labels.plane;
  kept = find_kept (tints, plane, time);
  out = cells = ob_canvas_reserve_cells (&tints->cells, plane);
  stripe = 2 + plane->width / 160;
  for (int x = 0; x < MIN (plane->width, OB_MAX_VIEW_SIZE); x++)
    horizons[x] = find_horizon (canvas, &detection->labels, x);
  /* Each cell takes the colours of its four neighbours, which softens ragged edges. */
  for (int y = 0; y < plane->height; y++) {
    const guint8 *above = OB_ROW (guint8, plane, MAX (y - 1, 0)), *row = OB_ROW (guint8, plane, y),
                 *below = OB_ROW (guint8, plane, MIN (y + 1, plane->height - 1));

    for (int x = 0; x < plane->width; x++, out++) {
      palette[OB_LABEL_UNKNOWN] =
          y >= horizons[MIN (x, OB_MAX_VIEW_SIZE - 1)] ? hatching[(x + y) / stripe % 3 > 0] : 0;
      *out = blend (kept ? *out : 0,
          average (palette[above[x]], palette[below[x]], palette[row[MAX (x - 1, 0)]],
              palette[row[MIN (x + 1, plane->width - 1)]]),
          kept);
    }
  }
  ob_canvas_paint_cells (canvas, &detection->labels, cells);
}
