/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A label map in a payload: each cell by the odds that it has after the same four neighbours. */

#include "payload/parts.h"

#include "image/luma.h"

#define NEIGHBOURHOODS (OB_N_LABELS * OB_N_LABELS * OB_N_LABELS * OB_N_LABELS)

/* The labels are tried from that on the left on, which is nearly always right. */
static void
code_cells (ObCoder *coder, ObPlane *plane)
{
  ObOdds odds[NEIGHBOURHOODS][OB_N_LABELS - 1] = { 0 };

  for (int y = 0; y < plane->height && !coder->has_failed; y++) {
    guint8 *row = OB_ROW (guint8, plane, y);
    const guint8 *above = y ? OB_ROW (guint8, plane, y - 1) : NULL;
    int left = above ? above[0] : 0, recent = left * (OB_N_LABELS + 1);

    for (int x = 0; x < plane->width; x++) {
      int next = above ? above[MIN (x + 1, plane->width - 1)] : 0;

      recent = recent % (OB_N_LABELS * OB_N_LABELS) * OB_N_LABELS + next;
      left += ob_code_choice (coder, odds[recent * OB_N_LABELS + left], OB_N_LABELS,
          coder->is_reading ? 0 : (row[x] + OB_N_LABELS - left) % OB_N_LABELS);
      left %= OB_N_LABELS;
      if (coder->is_reading)
        row[x] = (guint8) left;
    }
  }
}

void
ob_code_labels (ObPayloadContext *context, ObPlanePool *pool, ObMap *labels)
{
  ObCoder *coder = context->coder;
  ObQuantity side = OB_WHOLE (1, OB_MAX_VIEW_SIZE, 8),
             cell = { 65536, 1.0 / 256, OB_MAX_VIEW_SIZE, 17 };
  int width, height;

  labels->cell_width = ob_code_real (coder, &cell, 0, labels->cell_width);
  labels->cell_height = ob_code_real (coder, &cell, labels->cell_width, labels->cell_height);
  if (context->labels && ob_code_flag (coder, NULL, labels->plane == context->labels)) {
    labels->plane = coder->is_reading ? ob_plane_ref (context->labels) : labels->plane;
    return;
  }
  width = (int) ob_code_integer (coder, &side, 0, labels->plane ? labels->plane->width : 0);
  height = (int) ob_code_integer (coder, &side, 0, labels->plane ? labels->plane->height : 0);
  context->cells += width * height;
  if ((coder->has_failed |= context->cells > OB_PAYLOAD_MAX_CELLS))
    return;
  if (!labels->plane)
    labels->plane = ob_plane_pool_acquire (pool, width, height, 1);
  code_cells (coder, context->labels = labels->plane);
}
