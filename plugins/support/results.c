/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/results.h"

#include <gst/obstacle/gstobstaclemeta-private.h>

static gboolean
init_private (GstMeta *meta, gpointer result, GstBuffer *buffer)
{
  ((GstObstacleMeta *) meta)->result = result;
  return TRUE;
}

static void
clear_private (GstMeta *meta, GstBuffer *buffer)
{
  ob_result_unref (((GstObstacleMeta *) meta)->result);
}

static gboolean
copy_private (GstBuffer *dest, GstMeta *meta, GstBuffer *source, GQuark type, gpointer data)
{
  const ObResult *result = ((GstObstacleMeta *) meta)->result;

  return (GST_META_TRANSFORM_IS_COPY (type) || !result->width) &&
      gst_buffer_add_meta (dest, meta->info, ob_result_ref (result));
}

/* Intermediate work holds for these very pixels only. */
static const char *work_tags[] = { GST_META_TAG_MEMORY_STR, NULL };

/* Tests link this file too, so the meta may be registered already. */
static const GstMetaInfo *
register_private (
    const GstMetaInfo **info, const char *name, const char *api_name, const char **tags)
{
  if (g_once_init_enter (info)) {
    const GstMetaInfo *known = gst_meta_get_info (name);

    g_once_init_leave (info,
        known ? known
              : gst_meta_register (gst_meta_api_type_register (api_name, tags), name,
                    sizeof (GstObstacleMeta), init_private, clear_private, copy_private));
  }
  return *info;
}

const GstMetaInfo *
gst_obstacle_stamp_meta_get_info (void)
{
  static const char *no_tags[] = { NULL };
  static const GstMetaInfo *info;

  return register_private (&info, "GstObstacleStampMeta", "GstObstacleStampMetaAPI", no_tags);
}

const GstMetaInfo *
gst_obstacle_step_meta_get_info (void)
{
  static const GstMetaInfo *info;

  return register_private (&info, "GstObstacleStepMeta", "GstObstacleStepMetaAPI", work_tags);
}

const GstMetaInfo *
gst_obstacle_ground_test_meta_get_info (void)
{
  static const GstMetaInfo *info;

  return register_private (
      &info, "GstObstacleGroundTestMeta", "GstObstacleGroundTestMetaAPI", work_tags);
}

static gboolean
is_for_another_size (const ObResult *result, int width, int height)
{
  return result->width && (result->width != width || result->height != height);
}

static gconstpointer
next_result (GstBuffer *buffer, GType api, gpointer *state, int width, int height)
{
  const ObResult *result;

  do
    result = gst_obstacle_meta_iterate (buffer, api, state);
  while (result && !result->fits_any_frame && is_for_another_size (result, width, height));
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
  GstObstacleResults self = { .detections = g_ptr_array_new_with_free_func (ob_result_unref) };
  gpointer state = NULL;
  gconstpointer detection;

#define READ(Type, field, meta) \
  self.field = first_result (buffer, meta##_meta_get_info ()->api, width, height);
  GST_OBSTACLE_SINGLE_RESULTS (READ)
  while ((detection = next_result (
              buffer, gst_obstacle_detection_meta_api_get_type (), &state, width, height)))
    g_ptr_array_add (self.detections,
        is_for_another_size (detection, width, height) ? ob_result_resize (detection, width, height)
                                                       : ob_result_ref (detection));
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
  return !name || !*name || ob_detection_is_named (detection, name);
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

static void
share (GstBuffer *buffer, const GstMetaInfo *kind, gconstpointer result)
{
  gst_obstacle_buffer_attach (buffer, kind, result ? ob_result_ref (result) : NULL);
}

void
gst_obstacle_buffer_attach_record (GstBuffer *buffer, const ObRecord *record)
{
  GstMeta *earlier;

  while ((earlier = gst_buffer_get_meta (buffer, gst_obstacle_detection_meta_api_get_type ())) &&
      gst_buffer_remove_meta (buffer, earlier))
    continue;
  share (buffer, gst_obstacle_stamp_meta_get_info (), record->stamp);
  share (buffer, gst_obstacle_camera_meta_get_info (), record->camera);
  share (buffer, gst_obstacle_ground_meta_get_info (), record->ground);
  share (buffer, gst_obstacle_motion_meta_get_info (), record->motion);
  share (buffer, gst_obstacle_steering_meta_get_info (), record->steering);
  for (guint i = 0; i < record->detections->len; i++)
    share (buffer, gst_obstacle_detection_meta_get_info (), record->detections->pdata[i]);
}
