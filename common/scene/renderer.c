/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* One ray for each pixel, then more for the pixels where two surfaces meet. */

#include "scene/renderer.h"

#include "scene/paint.h"

#define BAND_ROWS 8
#define EDGE_SAMPLES 5

struct _ObRenderer {
  guint32 seed;
  ObGrain *grain;
  ObPlane *surfaces;

  /* The picture at hand. */
  const ObStage *stage;
  ObBackdrop backdrop;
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
  g_free (self->grain);
  ob_plane_clear (&self->surfaces);
  g_free (self);
}

static void
expose (const ObRenderer *self, const ObBatch *batch, int x, int y)
{
  ob_backdrop_kernels (ob_cpu_get ())
      ->expose (batch, self->noise_seed + (guint32) (y << 13 | x),
          self->pixels + y * self->stride + (gssize) 4 * x);
}

static void
draw_rows (gpointer data, int first, int end, int worker)
{
  const ObRenderer *self = data;
  ObBatch batch = { 0 };

  for (int y = first; y < end; y++) {
    for (int x = 0; x < self->surfaces->width; x += OB_BATCH) {
      batch.count = MIN (self->surfaces->width - x, OB_BATCH);
      for (int i = 0; i < batch.count; i++) {
        batch.x[i] = (float) (x + i);
        batch.y[i] = (float) y;
      }
      ob_paint (self->stage, &self->backdrop, &batch, OB_ROW (guint16, self->surfaces, y) + x);
      expose (self, &batch, x, y);
    }
  }
}

static void
flush_samples (const ObRenderer *self, ObBatch *samples, ObBatch *mean)
{
  guint16 surfaces[OB_BATCH];

  ob_paint (self->stage, &self->backdrop, samples, surfaces);
  for (int first = 0; first < samples->count; first += EDGE_SAMPLES) {
    mean->red[0] = mean->green[0] = mean->blue[0] = 0;
    for (int i = first; i < first + EDGE_SAMPLES; i++) {
      mean->red[0] += samples->red[i] / EDGE_SAMPLES;
      mean->green[0] += samples->green[i] / EDGE_SAMPLES;
      mean->blue[0] += samples->blue[i] / EDGE_SAMPLES;
    }
    expose (self, mean, (int) lroundf (samples->x[first]), (int) lroundf (samples->y[first]));
  }
  samples->count = 0;
}

static void
smooth_edges (gpointer data, int first, int end, int worker)
{
  const ObRenderer *self = data;
  ObBatch samples = { 0 }, mean = { .count = 1 };

  for (int y = first; y < end; y++) {
    const guint16 *row = OB_ROW (guint16, self->surfaces, y);
    const guint16 *above = OB_ROW (guint16, self->surfaces, y - 1),
                  *below = OB_ROW (guint16, self->surfaces, y + 1);

    for (int x = 0, width = self->surfaces->width; x < width; x++) {
      if (!((row[x] ^ row[x - 1]) | (row[x] ^ row[x + 1]) | (row[x] ^ above[x]) |
              (row[x] ^ below[x])))
        continue;
      /* The samples share no row and no column. */
      for (int i = 0; i < EDGE_SAMPLES; i++) {
        samples.x[samples.count] = (float) (x + (i + 0.5) / EDGE_SAMPLES - 0.5);
        samples.y[samples.count++] =
            (float) (y + ((2 * i + 3) % EDGE_SAMPLES + 0.5) / EDGE_SAMPLES - 0.5);
      }
      if (samples.count + EDGE_SAMPLES > OB_BATCH)
        flush_samples (self, &samples, &mean);
    }
  }
  flush_samples (self, &samples, &mean);
}

void
ob_renderer_draw (ObRenderer *self, ObWorkers *workers, const ObStage *stage, guint32 shot,
    guint8 *pixels, gssize stride)
{
  self->stage = stage;
  self->backdrop = ob_backdrop_new (stage, self->grain);
  self->noise_seed = ob_hash (self->seed ^ ob_hash (shot));
  self->pixels = pixels;
  self->stride = stride;
  ob_plane_ensure (&self->surfaces, stage->width, stage->height, sizeof (guint16));
  ob_workers_run_rows (workers, stage->height, BAND_ROWS, draw_rows, self);
  ob_plane_extend_edges (self->surfaces, 1);
  ob_workers_run_rows (workers, stage->height, BAND_ROWS, smooth_edges, self);
}

static void
mirror_rows (gpointer data, int first, int end, int worker)
{
  const ObRenderer *self = data;
  float gloss = (float) self->stage->scene->gloss;
  guint16 unused[OB_BATCH];
  ObBatch batch = { 0 };

  for (int y = first; y < end; y++) {
    for (int x = 0; x < self->surfaces->width;) {
      for (batch.count = 0; x < self->surfaces->width && batch.count < OB_BATCH; x++) {
        batch.x[batch.count] = (float) x;
        batch.y[batch.count] = (float) y;
        batch.count += ob_surface_is_ground (OB_ROW (guint16, self->surfaces, y)[x]);
      }
      ob_paint (self->stage, &self->backdrop, &batch, unused);
      for (int i = 0; i < batch.count; i++) {
        guint8 *pixel = self->pixels + y * self->stride + 4 * (gssize) batch.x[i];
        const float colour[3] = { batch.red[i], batch.green[i], batch.blue[i] };

        for (int k = 0; k < 3; k++)
          pixel[k] = (guint8) ob_clampf (pixel[k] + gloss * (colour[k] - pixel[k]) + 0.5F, 0, 255);
      }
    }
  }
}

void
ob_renderer_add_gloss (ObRenderer *self, ObWorkers *workers, const ObStage *mirrored)
{
  self->stage = mirrored;
  self->backdrop = ob_backdrop_new (mirrored, self->grain);
  ob_workers_run_rows (workers, mirrored->height, BAND_ROWS, mirror_rows, self);
}
