/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* From a frame in any supported format to the 8-bit grey plane that the algorithms work on. */

#pragma once

#include "image/plane.h"

#define OB_MIN_VIEW_SIZE 32
#define OB_MAX_VIEW_SIZE 4096

/* Somebody else's pixels. */
typedef struct {
  /* The first pixel's luma byte and two NULLs, or its red, green and blue bytes. */
  const guint8 *channels[3];
  int width, height;
  gssize step, stride; /* bytes to the next pixel and to the next row */
  int bits;            /* 0 for bytes; else luma is in this many low bits of little-endian words */
} ObPixels;

ObPixels ob_pixels_of_plane (const ObPlane *grey);
ObPixels ob_pixels_crop (const ObPixels *self, int x, int y, int width, int height);

/* Sets an error that gives the limits if a view of this size is outside them. */
gboolean ob_check_view_size (int width, int height, GError **error);

/* The least whole factor that brings a frame down to `max_width`, or as near as leaves a view. */
int ob_reduction_factor (int width, int height, int max_width);

/* The factor that brings a wider frame down to `working_width`. It is a whole number if that comes
 * within a few per cent, since those are sharper and cheaper. */
double ob_working_factor (int width, int height, int working_width);

/* How many whole cells of `factor` pixels fit into `size`. */
static inline int
ob_reduced_size (int size, double factor)
{
  return (int) (size / factor + 1e-6);
}

/* The least of 10, 12, 14 and 16 bits that holds the values of a picture of words. */
int ob_pixels_count_bits (const ObPixels *self);

/* Sets each element of `luma` to the mean of `factor` x `factor` pixels, and extends the edges. */
void ob_luma_read (const ObPixels *pixels, double factor, ObPlane *luma);
