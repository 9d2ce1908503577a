/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The layers of the overlay. Each draws nothing if the buffer lacks what it shows. */

#pragma once

#include "overlay/canvas.h"

/* The tints of the frame before. Start from all zero. */
typedef struct {
  ObArray cells;
  int width, height;
  double time;
} Tints;

/* In the picture. `scratch` is kept from frame to frame, and `time` is in seconds, or NaN. */
void ob_draw_disparity (const Canvas *canvas, ObArray *scratch);
void ob_draw_labels (
    const Canvas *canvas, Tints *tints, double time, gboolean ground, gboolean obstacles);
void ob_draw_flow_colours (const Canvas *canvas, ObArray *scratch);
void ob_draw_flow_arrows (const Canvas *canvas);
void ob_draw_horizon (const Canvas *canvas);
void ob_draw_windows (const Canvas *canvas);
void ob_draw_path (const Canvas *canvas);
void ob_draw_boxes (const Canvas *canvas);

/* Over it. */
void ob_draw_command (const Canvas *canvas);
void ob_draw_statuses (const Canvas *canvas);
void ob_draw_inset (const Canvas *canvas);
void ob_draw_plot (const Canvas *canvas, gboolean is_row, int position);

/* Last, where the rest has left room. */
void ob_draw_box_labels (const Canvas *canvas);

/* The middle of the commanded path, `share` of the way along it, and its heading in radians. */
void ob_path_at (
    const ObSteering *steering, double share, double *forward, double *left, double *heading);
