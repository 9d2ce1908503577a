/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "disparity/disparity.h"

#include <stdlib.h>

static void
rescale (gpointer copy, double scale_x, double scale_y)
{
  ObDisparity *self = copy;

  ob_map_rescale (&self->map, scale_x, scale_y);
  self->unit *= scale_x;
  self->limit *= scale_x;
  self->depth_scale *= scale_x;
  self->depth_offset *= scale_x;
}

static void
clear (gpointer self)
{
  ob_plane_clear (&((ObDisparity *) self)->map.plane);
}

ObDisparity *
ob_disparity_new (int width, int height)
{
  static const ObResultClass klass = { sizeof (ObDisparity), rescale, clear };

  return ob_result_new (&klass, width, height);
}

static inline float
offset_on_surface (int value, int own)
{
  return value && abs (value - own) <= OB_SAME_SURFACE ? (float) (value - own) : 0;
}

void
ob_disparity_read_row (const ObDisparity *self, int x, int y, int count, float *out)
{
  const ObPlane *plane = self->map.plane;
  ObBetween row = ob_map_between (y, self->map.cell_height, plane->height);
  const guint16 *near = OB_ROW (guint16, plane, row.near), *far = OB_ROW (guint16, plane, row.far);

  for (int i = 0; i < count; i++) {
    ObBetween column = ob_map_between (x + i, self->map.cell_width, plane->width);
    int own = near[column.near];
    float across = column.far_share;
    float near_offset = across * offset_on_surface (near[column.far], own);
    float far_offset = (1 - across) * offset_on_surface (far[column.near], own) +
        across * offset_on_surface (far[column.far], own);

    out[i] = own ? (float) self->unit *
            ((float) own + near_offset + row.far_share * (far_offset - near_offset))
                 : 0;
  }
}
