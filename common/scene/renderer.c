/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* One ray for each pixel, then more for the pixels where two surfaces meet. */

#include "scene/renderer.h"

#include "scene/paint.h"

#define BAND_ROWS 8
#define EDGE_SAMPLES 8

struct _ObRenderer {
  guint32 seed;
  ObGrain *grain;
  ObPlane *surfaces;

  /* The picture at hand. */
  const ObStage *stage;
  guint32 noise_seed;
  guint8 *pixels;
  gssize stride;
};

ObRenderer *
ob_renderer_new (guint32 seed)
{
  ObRenderer *self = g_new0 (ObRenderer, 1);

  self->seed = seed;
  self->grain = ob_grain_new (seed);
  return self;
}

void
ob_renderer_free (ObRenderer *self)
{
  ob_grain_free (self->grain);
  ob_plane_clear (&self->surfaces);
  g_free (self);
}

static void
store (const ObRenderer *self, int x, int y, ObColour colour)
{
  guint8 *out = self->pixels + y * self->stride + (gssize) 4 * x;
  double noise = (ob_hash (self->noise_seed + (guint32) (y << 13 | x)) & 255) / 128.0 - 0.5;

  out[0] = (guint8) CLAMP (colour.x + noise, 0, 255);
  out[1] = (guint8) CLAMP (colour.y + noise, 0, 255);
  out[2] = (guint8) CLAMP (colour.z + noise, 0, 255);
  out[3] = 255;
}

static void
draw_rows (gpointer data, int first, int end, int worker)
{
  const ObRenderer *self = data;

  for (int y = first; y < end; y++)
    for (int x = 0; x < self->surfaces->width; x++)
      store (self, x, y,
          ob_paint (self->stage, self->grain, x, y, OB_ROW (guint16, self->surfaces, y) + x));
}

/* The samples share no row and no column. */
static ObColour
supersample (const ObRenderer *self, int x, int y)
{
  ObColour sum = { 0, 0, 0 };
  guint16 surface;

  for (int i = 0; i < EDGE_SAMPLES; i++)
    sum = ob_vec3_add (sum,
        ob_paint (self->stage, self->grain, x + (i + 0.5) / EDGE_SAMPLES - 0.5,
            y + ((3 * i + 1) % EDGE_SAMPLES + 0.5) / EDGE_SAMPLES - 0.5, &surface));
  return ob_vec3_scale (sum, 1.0 / EDGE_SAMPLES);
}

static void
smooth_edges (gpointer data, int first, int end, int worker)
{
  const ObRenderer *self = data;

  for (int y = first; y < end; y++) {
    const guint16 *row = OB_ROW (guint16, self->surfaces, y);
    const guint16 *above = OB_ROW (guint16, self->surfaces, y - 1),
                  *below = OB_ROW (guint16, self->surfaces, y + 1);

    for (int x = 0; x < self->surfaces->width; x++)
      if (row[x] != row[x - 1] || row[x] != row[x + 1] || row[x] != above[x] || row[x] != below[x])
        store (self, x, y, supersample (self, x, y));
  }
}

void
ob_renderer_draw (ObRenderer *self, ObWorkers *workers, const ObStage *stage, guint32 shot,
    guint8 *pixels, gssize stride)
{
  self->stage = stage;
  self->noise_seed = ob_hash (self->seed ^ ob_hash (shot));
  self->pixels = pixels;
  self->stride = stride;
  ob_plane_ensure (&self->surfaces, stage->width, stage->height, sizeof (guint16));
  ob_workers_run_rows (workers, stage->height, BAND_ROWS, draw_rows, self);
  ob_plane_extend_edges (self->surfaces, 1);
  ob_workers_run_rows (workers, stage->height, BAND_ROWS, smooth_edges, self);
}
