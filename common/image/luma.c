/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "image/luma.h"

#include "base/maths.h"
#include "base/report.h"
#include "image/image-kernels.h"

#include <string.h>

ObPixels
ob_pixels_of_plane (const ObPlane *grey)
{
  return (ObPixels){ { grey->data }, grey->width, grey->height, 1, grey->stride };
}

ObPixels
ob_pixels_crop (const ObPixels *self, int x, int y, int width, int height)
{
  ObPixels part = *self;

  for (int i = 0; i < 3 && part.channels[i]; i++)
    part.channels[i] += y * self->stride + x * self->step;
  part.width = width;
  part.height = height;
  return part;
}

gboolean
ob_check_view_size (int width, int height, GError **error)
{
  if (MIN (width, height) >= OB_MIN_VIEW_SIZE && MAX (width, height) <= OB_MAX_VIEW_SIZE)
    return TRUE;
  g_set_error (error, OB_ERROR, OB_ERROR_FORMAT,
      "A view of %dx%d is outside the limits of %dx%d to %dx%d. Put videoscale upstream.", width,
      height, OB_MIN_VIEW_SIZE, OB_MIN_VIEW_SIZE, OB_MAX_VIEW_SIZE, OB_MAX_VIEW_SIZE);
  return FALSE;
}

int
ob_reduction_factor (int width, int height, int max_width)
{
  return MAX (MIN (ob_div_up (width, max_width), MIN (width, height) / OB_MIN_VIEW_SIZE), 1);
}

/* BT.601 weights that sum to 256, so that grey stays what it is. */
static inline void
weigh_colours (const ObPixels *row, gssize step, guint8 *restrict out)
{
  const guint8 *red = row->channels[0], *green = row->channels[1], *blue = row->channels[2];

  for (int x = 0, width = row->width; x < width; x++)
    out[x] =
        (guint8) ((77 * red[x * step] + 150 * green[x * step] + 29 * blue[x * step] + 128) >> 8);
}

static inline void
pick_luma (const ObPixels *row, gssize step, guint8 *restrict out)
{
  const guint8 *luma = row->channels[0];

  for (int x = 0, width = row->width; x < width; x++)
    out[x] = luma[x * step];
}

/* Row `y` as consecutive bytes: where it is if it has that form, else in `spare`. The common steps
 * are spelt out so that the compiler vectorises them. */
static const guint8 *
read_row (const ObPixels *pixels, int y, guint8 *spare)
{
  ObPixels row = ob_pixels_crop (pixels, 0, y, pixels->width, 1);

  if (row.channels[1] && row.step == 4)
    weigh_colours (&row, 4, spare);
  else if (row.channels[1])
    weigh_colours (&row, row.step, spare);
  else if (row.step == 1)
    return row.channels[0];
  else if (row.step == 2)
    pick_luma (&row, 2, spare);
  else
    pick_luma (&row, row.step, spare);
  return spare;
}

static inline void
average_columns (const guint16 *sums, gssize factor, int width, guint8 *restrict out)
{
  guint area = (guint) (factor * factor);

  for (int x = 0; x < width; x++) {
    guint sum = area / 2;

    for (int i = 0; i < factor; i++)
      sum += sums[x * factor + i];
    out[x] = (guint8) (sum / area);
  }
}

static void
reduce_row (const ObPixels *pixels, int factor, int y, ObPlane *luma)
{
  guint8 spare[OB_MAX_VIEW_SIZE];
  guint16 sums[OB_MAX_VIEW_SIZE];
  guint8 *out = OB_ROW (guint8, luma, y);
  int width = pixels->width;

  memset (sums, 0, sizeof (guint16) * width);
  for (int i = 0; i < factor; i++) {
    const guint8 *row = read_row (pixels, y * factor + i, spare);

    for (int x = 0; x < width; x++)
      sums[x] += row[x];
  }
  if (factor == 2)
    average_columns (sums, 2, luma->width, out);
  else if (factor == 3)
    average_columns (sums, 3, luma->width, out);
  else
    average_columns (sums, factor, luma->width, out);
}

void
ob_luma_read (const ObPixels *pixels, int factor, ObPlane *luma)
{
  for (int y = 0; y < luma->height; y++) {
    guint8 *out = OB_ROW (guint8, luma, y);

    if (factor == 1)
      memmove (out, read_row (pixels, y, out), luma->width);
    else if (factor == 2 && pixels->step == 1)
      ob_image_kernels (ob_cpu_get ())
          ->average (
              pixels->channels[0] + 2 * pixels->stride * y, pixels->stride, luma->width, out);
    else
      reduce_row (pixels, factor, y, luma);
  }
  ob_plane_extend_edges (luma, OB_PLANE_MARGIN);
}
