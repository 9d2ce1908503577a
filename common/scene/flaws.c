/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "scene/flaws.h"

/* Degrees about each axis, at frequencies in hertz that no frame rate falls into step with. */
#define SHAKE 0.15
static const double SHAKE_FREQUENCIES[3][2] = { { 3.7, 8.3 }, { 2.9, 7.1 }, { 4.3, 6.1 } };

#define BONNET_GREY 70
#define BONNET_GLOSS 0.2

/* The standard deviation, in grey levels. */
#define NOISE 3

void
ob_flaws_shake (ObEye *eye, guint32 seed, double time)
{
  double angles[3] = { 0 };

  for (int i = 0; i < 6; i++)
    angles[i / 2] += ob_radians (SHAKE) *
        sin (2 * G_PI * SHAKE_FREQUENCIES[i / 2][i % 2] * time + ob_hash (6 * seed + i) % 1024);
  eye->to_world = ob_mat3_multiply (
      eye->to_world, ob_mat3_rotation ((ObVec3){ angles[0], angles[1], angles[2] }));
}

/* The share of the picture's height from which a column shows the bonnet. */
static double
bonnet_top (double share_across)
{
  return 0.84 + 0.24 * ob_square (share_across - 0.5);
}

void
ob_flaws_add_bonnet (guint8 *pixels, int width, int height, gssize stride)
{
  for (gssize x = 0; x < width; x++) {
    double across = ((double) x + 0.5) / width;
    gssize top = lround (bonnet_top (across) * height);

    for (gssize y = top; y < height; y++) {
      const guint8 *mirrored = pixels + MAX (top - 1 - 4 * (y - top), 0) * stride + 4 * x;
      double down = (double) (y - top) / height;
      /* Two creases, and a row of vents. */
      gboolean is_dark = fabs (fabs (across - 0.5) - 0.15 - down) < 0.004 ||
          (fabs (down - 0.08) < 0.012 && sin (150 * across) > 0);

      for (int i = 0; i < 3; i++)
        pixels[y * stride + 4 * x + i] =
            (guint8) ((is_dark ? 0.2 : 1 - BONNET_GLOSS) * BONNET_GREY +
                BONNET_GLOSS * mirrored[i]);
    }
  }
}

void
ob_flaws_add_noise (guint8 *pixels, int width, int height, gssize stride, guint32 shot)
{
  guint32 state = ob_hash (shot);

  for (gssize y = 0; y < height; y++) {
    for (gssize x = 0; x < width; x++) {
      guint32 bits = ob_hash (++state);
      /* The sum of four bytes is nearly normal, with a mean of 510 and a deviation of 148. */
      int sum = (int) ((bits & 255) + (bits >> 8 & 255) + (bits >> 16 & 255) + (bits >> 24));
      int noise = (2 * NOISE * sum + 148) / (2 * 148) - (2 * NOISE * 510 + 148) / (2 * 148);
      guint8 *pixel = pixels + y * stride + 4 * x;

      for (int i = 0; i < 3; i++)
        pixel[i] = (guint8) CLAMP (pixel[i] + noise, 0, 255);
    }
  }
}
