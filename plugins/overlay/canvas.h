/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the layers draw with: one cairo context, one look, one scale. */

#pragma once

#include "base/array.h"
#include "support/results.h"

#include <pango/pangocairo.h>

/* 0xRRGGBB */
#define COLOUR_GROUND 0x2fd98a
#define COLOUR_DANGER 0xff3b47
#define COLOUR_CAUTION 0xffb020
#define COLOUR_CALM 0xffe98a
#define COLOUR_DEPRESSION 0xc060ff
#define COLOUR_DISTANT 0x4d8dff
#define COLOUR_PATH 0x35c8ff
#define COLOUR_PANEL 0x0e141b
#define COLOUR_TEXT 0xffffff
#define COLOUR_MUTED 0xb4c0cc

#define PANEL_OPACITY 0.78

/* In units: from the edge of the picture to a panel, and the height of plain and of small text. */
#define MARGIN 8
#define TEXT_SIZE 11.5
#define SMALL_TEXT_SIZE 10

typedef struct {
  cairo_t *cr;
  PangoLayout *layout;
  int width, height;
  gboolean is_small; /* so that the panels must be brief */
  double unit;       /* pixels for one step of the design, in which text is about 12 high */

  const GstObstacleResults *results;
  const char *detector; /* whose results to show; NULL for all */

  /* For what is drawn on the ground; assumed where the buffer does not say. */
  ObView view;
  ObTerrain terrain;

  GArray *taken; /* of ObBox: where labels may not go */
} Canvas;

void ob_canvas_begin (Canvas *self, cairo_surface_t *surface, PangoLayout *layout,
    const GstObstacleResults *results, const char *detector);
void ob_canvas_end (Canvas *self);

void ob_canvas_set_colour (const Canvas *self, guint32 colour, double opacity);
guint32 ob_canvas_mix_colours (guint32 a, guint32 b, double share_of_b);

/* From red when near to pale yellow when far, on the scale of the camera's height. */
guint32 ob_canvas_range_colour (const Canvas *self, double range);

/* For a dense layer: a premultiplied colour for each cell, stretched smoothly over the picture. */
guint32 ob_canvas_premultiply (guint32 colour, double opacity);
guint32 *ob_canvas_reserve_cells (ObArray *scratch, const ObPlane *plane);
void ob_canvas_paint_cells (const Canvas *self, const ObMap *map, guint32 *cells);

void ob_canvas_add_rounded_box (const Canvas *self, ObBox box, double radius);

/* Fills a dark panel and keeps labels off it. */
void ob_canvas_draw_panel (const Canvas *self, ObBox box);

gboolean ob_canvas_is_free (const Canvas *self, ObBox box);

/* Lays out bold text `size` units high, and returns its width in pixels. */
double ob_canvas_set_text (const Canvas *self, double size, const char *format, ...)
    G_GNUC_PRINTF (3, 4);

/* Draws that text from `left` on, centred on the row `middle`. */
void ob_canvas_draw_text (const Canvas *self, double left, double middle, guint32 colour);

/* The place in the picture of a point on the ground in vehicle axes; FALSE behind the camera. */
gboolean ob_canvas_project (const Canvas *self, double forward, double left, double *x, double *y);

/* Detection `index` if it is to be shown, else NULL. */
const ObDetection *ob_canvas_get_detection (const Canvas *self, guint index);

/* The same, but unless one is chosen, NULL also where a fused detection has taken its place. */
const ObDetection *ob_canvas_get_current_detection (const Canvas *self, guint index);
