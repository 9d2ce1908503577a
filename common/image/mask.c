/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "image/mask.h"

#include <math.h>

ObMask
ob_mask_with_regions (const ObMask *self, const ObRegions *regions)
{
  ObMask both = *self;

  for (int i = 0; i < regions->count && both.given.count < (int) G_N_ELEMENTS (both.given.boxes);
       i++)
    both.given.boxes[both.given.count++] = regions->boxes[i];
  return both;
}

/* Where cell `index` of `count` begins, on a map of `size` cells with `scale` of them to one. */
static gssize
edge_of (int index, int count, double scale, int size)
{
  return index == count ? size : lround (index * scale);
}

void
ob_mask_erase (const ObMask *self, const ObMap *map, int frame_width, int frame_height)
{
  const ObPlane *plane = map->plane, *cells = self->cells;
  double scale_x, scale_y;

  ob_regions_erase (&self->given, map, frame_width, frame_height);
  if (!cells)
    return;
  scale_x = frame_width / map->cell_width / self->columns;
  scale_y = frame_height / map->cell_height / self->rows;
  for (int row = 0; row < cells->height; row++) {
    const guint8 *covered = OB_ROW (guint8, cells, row);
    gssize top = edge_of (row, cells->height, scale_y, plane->height),
           end = edge_of (row + 1, cells->height, scale_y, plane->height);

    for (int first = 0, last = 0; first < cells->width; first = ++last) {
      if (!covered[first])
        continue;
      while (last < cells->width && covered[last])
        last++;
      ob_plane_fill_box (map->plane, edge_of (first, cells->width, scale_x, plane->width), top,
          edge_of (last, cells->width, scale_x, plane->width), end, 0);
    }
  }
}
