/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/drive.h"

#include <string.h>

Drive *
drive_new (ObScene scene, int n_views, int width, int height)
{
  Drive *self = g_new0 (Drive, 1);

  self->scene = scene;
  self->settings = (ObFilmSettings){
    .scene = &self->scene, .n_views = n_views, .fov = 70, .baseline = 0.3, .pose = { 1.3, 4, 0 }
  };
  self->frame = (ObFrame){ .width = width,
    .height = height,
    .pixel_aspect = 1,
    .duration = 1.0 / 15,
    .workers = ob_workers_new (2),
    .warnings = &self->warnings };
  self->film = ob_film_new ();
  return self;
}

void
drive_free (Drive *self)
{
  g_clear_pointer (&self->camera, ob_result_unref);
  ob_film_free (self->film);
  ob_workers_free (self->frame.workers);
  ob_array_clear (&self->pixels);
  ob_warnings_clear (&self->warnings);
  g_free (self);
}

void
drive_next (Drive *self)
{
  ObFrame packed;
  gssize stride = (gssize) 4 * self->frame.width * self->settings.n_views;
  guint8 *pixels = ob_array_reserve (&self->pixels, self->frame.height, stride);

  self->frame.time = self->count++ ? self->frame.time + self->frame.duration : self->frame.time;
  packed = self->frame;
  packed.width *= self->settings.n_views;
  g_clear_pointer (&self->camera, ob_result_unref);
  self->camera = ob_film_shoot (self->film, &self->settings, &packed, pixels, stride);
  self->truth = ob_film_get_stage (self->film);
  for (int i = 0; i < self->settings.n_views; i++, pixels += (gssize) 4 * self->frame.width)
    self->views[i] = (ObPixels){ { pixels, pixels + 1, pixels + 2 }, self->frame.width,
      self->frame.height, 4, stride };
}

void
drive_paint_over (Drive *self, int top, int end, guint8 grey)
{
  memset ((guint8 *) self->pixels.data + top * self->views[0].stride, grey,
      (end - top) * self->views[0].stride);
}

double
drive_share_labelled (
    const Drive *self, const ObDetection *detection, ObLabel truth, ObLabel label, double max_depth)
{
  const ObMap *labels = &detection->labels;
  int count = 0, labelled = 0;

  for (int y = 0; y < self->frame.height; y += 2) {
    for (int x = 0; x < self->frame.width; x += 2) {
      ObHit hit = ob_stage_probe (self->truth, x, y);

      if (hit.label != truth || hit.depth > max_depth ||
          (truth == OB_LABEL_PROTRUSION && (hit.point.z < 0.4 || hit.point.z > 1.9)))
        continue;
      count++;
      labelled += labels->plane &&
          OB_ROW (guint8, labels->plane, ob_map_row (labels, y))[ob_map_column (labels, x)] ==
              label;
    }
  }
  return count ? (double) labelled / count : NAN;
}

const ObObstacle *
find_obstacle (const ObDetection *detection, double bearing, double tolerance)
{
  for (guint i = 0; i < detection->obstacles->len; i++)
    if (fabs (ob_wrap_degrees (ob_detection_obstacle (detection, i)->bearing - bearing)) <=
        tolerance)
      return ob_detection_obstacle (detection, i);
  return NULL;
}

ObPlane *
noise_plane (int width, int height, guint32 seed, int smoothing)
{
  ObPlane *plane = ob_plane_new (width, height, 1);

  seed = ob_hash (seed);
  for (int y = 0; y < height; y++)
    for (int x = 0; x < width; x++)
      OB_ROW (guint8, plane, y)[x] = (guint8) ob_random_below (&seed, 256);
  for (int pass = 0; pass < smoothing; pass++) {
    ob_plane_extend_edges (plane, 1);
    for (int y = 0; y < height; y++) {
      guint8 *row = OB_ROW (guint8, plane, y), *below = row + plane->stride;

      for (int x = 0; x < width; x++)
        row[x] = (guint8) ((row[x] + row[x + 1] + below[x] + below[x + 1] + 2) / 4);
    }
  }
  ob_plane_extend_edges (plane, OB_PLANE_MARGIN);
  return plane;
}
