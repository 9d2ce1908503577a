/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "base/results.h"

#include <gst/obstacle/gstobstaclemeta-private.h>

static gconstpointer
next_result (GstBuffer *buffer, GType api, gpointer *state, int width, int height)
{
  const ObResult *result;

  do
    result = gst_obstacle_meta_iterate (buffer, api, state);
  while (result && result->width && (result->width != width || result->height != height));
  return result;
}

static gconstpointer
first_result (GstBuffer *buffer, GType api, int width, int height)
{
  gpointer state = NULL;

  return next_result (buffer, api, &state, width, height);
}

GstObstacleResults
gst_obstacle_results_read (GstBuffer *buffer, int width, int height)
{
  GstObstacleResults self = {
    .camera = first_result (buffer, gst_obstacle_camera_meta_api_get_type (), width, height),
    .ground = first_result (buffer, gst_obstacle_ground_meta_api_get_type (), width, height),
    .disparity = first_result (buffer, gst_obstacle_disparity_meta_api_get_type (), width, height),
    .steering = first_result (buffer, gst_obstacle_steering_meta_api_get_type (), width, height),
    .detections = g_ptr_array_new (),
  };
  gpointer state = NULL;
  gconstpointer detection;

  while ((detection = next_result (
              buffer, gst_obstacle_detection_meta_api_get_type (), &state, width, height)))
    g_ptr_array_add (self.detections, (gpointer) detection);
  return self;
}

void
gst_obstacle_results_clear (GstObstacleResults *self)
{
  g_clear_pointer (&self->detections, g_ptr_array_unref);
}

gboolean
gst_obstacle_detection_matches (const ObDetection *detection, const char *name)
{
  return !name || !*name || g_strcmp0 (name, detection->name) == 0 ||
      g_strcmp0 (name, detection->element) == 0;
}

const ObDetection *
gst_obstacle_results_find_labelled (const GstObstacleResults *self, const char *name)
{
  for (guint i = self->detections->len; i-- > 0;) {
    const ObDetection *detection = self->detections->pdata[i];

    if (detection->labels.plane && gst_obstacle_detection_matches (detection, name))
      return detection;
  }
  return NULL;
}

void
gst_obstacle_buffer_attach (GstBuffer *buffer, const GstMetaInfo *kind, gpointer result)
{
  GstMeta *earlier;

  if (!result)
    return;
  if (kind != gst_obstacle_detection_meta_get_info () &&
      (earlier = gst_buffer_get_meta (buffer, kind->api)))
    gst_buffer_remove_meta (buffer, earlier);
  gst_buffer_add_meta (buffer, kind, result);
}
