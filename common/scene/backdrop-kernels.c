/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "scene/backdrop-kernels.h"

#include <string.h>

/* In road coordinates: two lanes with a parking strip beside each. */
#define ROAD_RIGHT (-4.9F)
#define ROAD_LEFT 7.4F
#define LINE_WIDTH 0.14F
#define DASH_LENGTH 3

typedef struct {
  float red, green, blue;
} Colour;

OB_INLINE Colour
mix (Colour a, Colour b, float share)
{
  return (Colour){ a.red + share * (b.red - a.red), a.green + share * (b.green - a.green),
    a.blue + share * (b.blue - a.blue) };
}

OB_INLINE Colour
scale (Colour colour, float factor)
{
  return (Colour){ colour.red * factor, colour.green * factor, colour.blue * factor };
}

OB_INLINE void
put (ObBatch *batch, int i, Colour colour)
{
  batch->red[i] = colour.red;
  batch->green[i] = colour.green;
  batch->blue[i] = colour.blue;
}

OB_INLINE float
ray_of (const ObBackdrop *backdrop, const ObBatch *batch, int i, int axis)
{
  return backdrop->corner[axis] + batch->x[i] * backdrop->across[axis] +
      batch->y[i] * backdrop->down[axis];
}

/* How much of a stretch of `extent` around `at` lies between `from` and `to`. */
OB_INLINE float
overlap (float at, float extent, float from, float to)
{
  return ob_maxf (ob_minf (at + extent / 2, to) - ob_maxf (at - extent / 2, from), 0);
}

OB_INLINE float
line_overlap (float left, float extent, float centre)
{
  return overlap (left, extent, centre - LINE_WIDTH / 2, centre + LINE_WIDTH / 2);
}

/* The painted length from 0 up to `along`. */
OB_INLINE float
dashes_up_to (float along)
{
  float periods = floorf (along * (1.0F / OB_DASH_PERIOD));

  return periods * DASH_LENGTH + ob_minf (along - periods * OB_DASH_PERIOD, DASH_LENGTH);
}

static void
paint_sky (const ObBackdrop *shared, ObBatch *restrict batch)
{
  const ObBackdrop b = *shared;
  float pixel =
      sqrtf (b.across[0] * b.across[0] + b.across[1] * b.across[1] + b.across[2] * b.across[2]);

  OB_INDEPENDENT
  for (int i = 0, count = batch->count; i < count; i++) {
    float x = ray_of (&b, batch, i, 0), y = ray_of (&b, batch, i, 1),
          z = ob_maxf (ray_of (&b, batch, i, 2), 0);
    float unit = 1 / sqrtf (x * x + y * y + z * z + 1e-9F), up = z * unit,
          lift = 1.2F * unit / (up + 0.25F);
    float cloud = ob_grain_read (b.grain, x * lift, y * lift, 0.12F, 0.12F);
    float ridge =
        0.055F + 0.11F * ob_grain_read (b.grain, 1.5F * x * unit, 1.5F * y * unit, 0.12F, 0.12F);
    float slope = ob_grain_read (b.grain, 4 * (x + y) * unit, 8 * up, 5 * pixel, 8 * pixel);
    Colour sky = mix ((Colour){ OB_HAZE_COLOUR }, (Colour){ 84, 140, 214 }, ob_minf (2.2F * up, 1));

    sky = mix (sky, (Colour){ 244, 246, 250 }, ob_clampf (1.5F * cloud, 0, 0.8F));
    put (batch, i,
        mix (sky, scale ((Colour){ 140, 164, 170 }, 1 + 0.22F * slope),
            overlap (up, pixel, -1, ridge) / pixel));
  }
}

/* The share of a pixel that is paint and that is road. (x, y) is its place on the ground, and the
 * other two are how far that moves for a pixel across and for one down, as x, y. */
OB_INLINE void
cover_road (const ObBackdrop *b, float x, float y, const float across[2], const float down[2],
    float *paint, float *road)
{
  float k = b->curvature, ahead = b->cos_heading * x + b->sin_heading * y,
        beside = b->cos_heading * y - b->sin_heading * x + b->left;
  float inwards = 1 - k * beside,
        radius = sqrtf (inwards * inwards + k * k * ahead * ahead + 1e-9F);
  float left = (2 * beside - k * (ahead * ahead + beside * beside)) / (1 + radius);
  /* The arc, from its chord and its tangent (Huygens). */
  float along = b->along + 3 * ahead / (2 * radius + ob_maxf (inwards, 0));
  float c = (b->cos_heading * inwards - b->sin_heading * k * ahead) / radius,
        s = (b->sin_heading * inwards + b->cos_heading * k * ahead) / radius;
  float length = fabsf (c * across[0] + s * across[1]) + fabsf (c * down[0] + s * down[1]) + 1e-3F;
  float width = fabsf (c * across[1] - s * across[0]) + fabsf (c * down[1] - s * down[0]) + 1e-4F;
  float dash = (dashes_up_to (along + length / 2) - dashes_up_to (along - length / 2)) / length;

  *paint = (dash * line_overlap (left, width, 1.75F) + line_overlap (left, width, -2.1F) +
               line_overlap (left, width, 5.6F)) /
      width;
  *road = overlap (left, width, ROAD_RIGHT, ROAD_LEFT) / width;
}

static void
paint_ground (const ObBackdrop *shared, ObBatch *restrict batch)
{
  const ObBackdrop b = *shared;

  OB_INDEPENDENT
  for (int i = 0, count = batch->count; i < count; i++) {
    float fall = -ray_of (&b, batch, i, 2), depth = b.height / ob_maxf (fall, 1e-4F * b.height);
    float x = depth * ray_of (&b, batch, i, 0), y = depth * ray_of (&b, batch, i, 1),
          stretch = depth / b.height;
    const float across[2] = { depth * b.across[0] + x * stretch * b.across[2],
      depth * b.across[1] + y * stretch * b.across[2] };
    const float down[2] = { depth * b.down[0] + x * stretch * b.down[2],
      depth * b.down[1] + y * stretch * b.down[2] };
    float extent_x = ob_maxf (fabsf (across[0]), fabsf (down[0]) / 2),
          extent_y = ob_maxf (fabsf (across[1]), fabsf (down[1]) / 2);
    float texture = ob_grain_read (b.grain, b.grain_x + x + down[0] / 4,
                        b.grain_y + y + down[1] / 4, extent_x, extent_y) +
        ob_grain_read (
            b.grain, b.grain_x + x - down[0] / 4, b.grain_y + y - down[1] / 4, extent_x, extent_y);
    float paint, road;
    Colour colour;

    cover_road (&b, x, y, across, down, &paint, &road);
    colour = mix (scale ((Colour){ 98, 130, 66 }, 1 + 0.42F * texture),
        scale ((Colour){ 112, 112, 116 }, 1 + 0.24F * (1 - b.smoothness) * texture), road);
    colour = scale (mix (colour, scale ((Colour){ 226, 226, 218 }, 1 + 0.08F * texture), paint),
        1 - 0.45F * batch->shadow[i]);
    colour = mix (colour, (Colour){ OB_HAZE_COLOUR }, ob_haze (depth));
    put (batch, i,
        mix ((Colour){ batch->red[i], batch->green[i], batch->blue[i] }, colour,
            (float) (fall > 0)));
  }
}

static void
expose (const ObBatch *batch, guint32 seed, guint8 *restrict out)
{
  guint32 pixels[OB_BATCH];

  for (int i = 0; i < batch->count; i++) {
    float noise = (float) (int) (ob_hash (seed + i) & 255) / 128 - 0.5F;
    int red = (int) ob_clampf (batch->red[i] + noise, 0, 255),
        green = (int) ob_clampf (batch->green[i] + noise, 0, 255);
    int blue = (int) ob_clampf (batch->blue[i] + noise, 0, 255);

    pixels[i] = GUINT32_TO_LE (0xff000000U | (guint32) (blue << 16 | green << 8 | red));
  }
  memcpy (out, pixels, sizeof *pixels * batch->count);
}

const ObBackdropKernels OB_KERNEL_TABLE (ob_backdrop_kernels) = { paint_sky, paint_ground, expose };
