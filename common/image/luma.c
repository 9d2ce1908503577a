/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "image/luma.h"

#include "base/maths.h"
#include "base/report.h"
#include "image/image-kernels.h"

#include <string.h>

/* The share by which a whole factor may miss the working width. */
#define WIDTH_TOLERANCE 0.05

/* The depth is judged by every so many rows. */
#define DEPTH_ROW_STEP 4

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

double
ob_working_factor (int width, int height, int working_width)
{
  double factor = (double) width / working_width, whole = round (factor);

  if (fabs (factor - whole) <= WIDTH_TOLERANCE * whole)
    factor = whole;
  return MAX (MIN (factor, (double) MIN (width, height) / OB_MIN_VIEW_SIZE), 1);
}

int
ob_pixels_count_bits (const ObPixels *self)
{
  guint high_bytes = 0;

  for (gssize y = 0; y < self->height; y += DEPTH_ROW_STEP)
    for (gssize x = 0; x < self->width; x++)
      high_bytes |= self->channels[0][y * self->stride + 2 * x + 1];
  return ob_round_up (8 + (int) g_bit_storage (high_bytes), 2);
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

static void
narrow_words (const ObPixels *row, guint8 *restrict out)
{
  const guint8 *luma = row->channels[0];
  gssize step = row->step;

  for (int x = 0, width = row->width, shift = row->bits - 8; x < width; x++)
    out[x] = (guint8) MIN ((luma[x * step] | luma[x * step + 1] << 8) >> shift, 255);
}

/* Row `y` as consecutive bytes: where it is if it has that form, else in `spare`. The common steps
 * are spelt out so that the compiler vectorises them. */
static const guint8 *
read_row (const ObPixels *pixels, int y, guint8 *spare)
{
  ObPixels row = ob_pixels_crop (pixels, 0, y, pixels->width, 1);

  if (row.bits)
    narrow_words (&row, spare);
  else if (row.channels[1] && row.step == 4)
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

static void
reduce_row (const ObPixels *pixels, int factor, int y, ObPlane *luma)
{
  const ObImageKernels *kernels = ob_image_kernels (ob_cpu_get ());
  guint8 spare[OB_MAX_VIEW_SIZE];
  guint16 sums[OB_MAX_VIEW_SIZE];

  memset (sums, 0, sizeof (guint16) * pixels->width);
  for (int i = 0; i < factor; i++)
    kernels->add_row (read_row (pixels, y * factor + i, spare), pixels->width, sums);
  kernels->reduce (sums, factor, luma->width, OB_ROW (guint8, luma, y));
}

/* The weight, in 256ths, that source pixel `index` has in the cell from `start` on. The weights of
 * a cell sum to 256 exactly. */
static inline int
coverage (int index, double start, double factor)
{
  double scale = 256 / factor;

  return (int) (CLAMP (index + 1 - start, 0, factor) * scale + 0.5) -
      (int) (CLAMP (index - start, 0, factor) * scale + 0.5);
}

/* For a factor that is not whole: cells take in shares of the pixels on their edges. */
static void
resample_row (const ObPixels *pixels, double factor, int y, ObPlane *luma)
{
  const ObImageKernels *kernels = ob_image_kernels (ob_cpu_get ());
  guint8 spare[OB_MAX_VIEW_SIZE];
  int sums[OB_MAX_VIEW_SIZE + 1];
  double top = y * factor;

  memset (sums, 0, sizeof (int) * (pixels->width + 1));
  for (int row = (int) top; row < top + factor && row < pixels->height; row++)
    kernels->accumulate (
        read_row (pixels, row, spare), coverage (row, top, factor), pixels->width, sums + 1);
  for (int x = 0, total = 0; x < pixels->width; x++)
    sums[x + 1] = total += sums[x + 1];
  kernels->resample (sums, pixels->width, (float) factor, luma->width, OB_ROW (guint8, luma, y));
}

void
ob_luma_read (const ObPixels *pixels, double factor, ObPlane *luma)
{
  for (int y = 0; y < luma->height; y++) {
    guint8 *out = OB_ROW (guint8, luma, y);

    if (factor == 1)
      memmove (out, read_row (pixels, y, out), luma->width);
    else if (factor == 2 && pixels->step == 1)
      ob_image_kernels (ob_cpu_get ())
          ->average (
              pixels->channels[0] + 2 * pixels->stride * y, pixels->stride, luma->width, out);
    else if (factor == floor (factor))
      reduce_row (pixels, (int) factor, y, luma);
    else
      resample_row (pixels, factor, y, luma);
  }
  ob_plane_extend_edges (luma, OB_PLANE_MARGIN);
}
