/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "flow/flow.h"

#include "flow/field-kernels.h"
#include "image/luma.h"

/* Cells this many times as wide as those of the flow gain nothing by interpolation. */
#define COARSE 3.5

static void
rescale (gpointer copy, double scale_x, double scale_y)
{
  ObFlow *self = copy;

  ob_map_rescale (&self->u, scale_x, scale_y);
  ob_map_rescale (&self->v, scale_x, scale_y);
  ob_map_rescale (&self->confidence, scale_x, scale_y);
}

static void
clear (gpointer data)
{
  ObFlow *self = data;

  ob_plane_clear (&self->u.plane);
  ob_plane_clear (&self->v.plane);
  ob_plane_clear (&self->confidence.plane);
}

ObFlow *
ob_flow_new (int width, int height, ObStatus status)
{
  static const ObResultClass klass = { sizeof (ObFlow), rescale, clear };
  ObFlow *self = ob_result_new (&klass, width, height);

  self->status = status;
  return self;
}

static inline float
interpolate (const ObPlane *plane, ObBetween column, ObBetween row)
{
  const float *near = OB_ROW (float, plane, row.near), *far = OB_ROW (float, plane, row.far);
  float a = near[column.near] + column.far_share * (near[column.far] - near[column.near]);
  float b = far[column.near] + column.far_share * (far[column.far] - far[column.near]);

  return a + row.far_share * (b - a);
}

ObPoint
ob_flow_at (const ObFlow *self, double x, double y, float *confidence)
{
  ObBetween column = ob_map_between (x, self->u.cell_width, self->u.plane->width),
            row = ob_map_between (y, self->u.cell_height, self->u.plane->height);

  if (confidence)
    *confidence = (float) OB_ROW (guint8, self->confidence.plane, row.near)[column.near] / 255;
  return (ObPoint){ (float) self->u.cell_width * interpolate (self->u.plane, column, row),
    (float) self->u.cell_height * interpolate (self->v.plane, column, row) };
}

static void
halve_rows (const ObFlow *self, int top, int end, ObPlane *u, ObPlane *v, ObPlane *confidence)
{
  const ObFieldKernels *kernels = ob_field_kernels (ob_cpu_get ());
  gssize stride = self->u.plane->stride / (gssize) sizeof (float);

  for (gssize y = top; y < end; y++) {
    kernels->halve (OB_ROW (float, self->u.plane, 2 * y), stride, u->width, OB_ROW (float, u, y));
    kernels->halve (OB_ROW (float, self->v.plane, 2 * y), stride, u->width, OB_ROW (float, v, y));
    kernels->halve_confidence (OB_ROW (guint8, self->confidence.plane, 2 * y + 1), u->width,
        OB_ROW (float, confidence, y));
  }
}

void
ob_flow_resample (const ObFlow *self, double cell_size, int top, int end, ObPlane *u, ObPlane *v,
    ObPlane *confidence)
{
  float scale_x = (float) self->u.cell_width / (float) cell_size,
        scale_y = (float) self->u.cell_height / (float) cell_size;
  ObBetween columns[OB_MAX_VIEW_SIZE];
  gboolean is_coarse = cell_size > COARSE * self->u.cell_width;
  int width = u->width;

  if (cell_size == 2 * self->u.cell_width && cell_size == 2 * self->u.cell_height &&
      2 * width <= self->u.plane->width && 2 * end <= self->u.plane->height) {
    halve_rows (self, top, end, u, v, confidence);
    return;
  }
  for (int x = 0; x < width; x++)
    columns[x] =
        ob_map_between ((x + 0.5) * cell_size - 0.5, self->u.cell_width, self->u.plane->width);
  for (int y = top; y < end; y++) {
    ObBetween row =
        ob_map_between ((y + 0.5) * cell_size - 0.5, self->u.cell_height, self->u.plane->height);
    const guint8 *sureness = OB_ROW (guint8, self->confidence.plane, row.near);
    float *out_u = OB_ROW (float, u, y), *out_v = OB_ROW (float, v, y),
          *out_confidence = OB_ROW (float, confidence, y);

    for (int x = 0; x < width; x++)
      out_confidence[x] = (float) sureness[columns[x].near] * (1.0F / 255);
    for (int x = 0; x < width && is_coarse; x++) {
      out_u[x] = scale_x * ob_float_at (self->u.plane, columns[x].near, row.near);
      out_v[x] = scale_y * ob_float_at (self->v.plane, columns[x].near, row.near);
    }
    for (int x = 0; x < width && !is_coarse; x++) {
      out_u[x] = scale_x * interpolate (self->u.plane, columns[x], row);
      out_v[x] = scale_y * interpolate (self->v.plane, columns[x], row);
    }
  }
}
