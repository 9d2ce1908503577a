/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The one implementation behind all the metas. Shared with the plugin; not installed.
 *
 * A public result type is the matching type of common/ under another name. */

#pragma once

#include "detect/detection.h"

#include <gst/obstacle/obstacle.h>
#include <gst/video/video.h>

/* Added with a reference to its result as the parameter, which it takes over. */
typedef struct {
  GstMeta meta;
  ObResult *result;
} GstObstacleMeta;

/* A meta that is `spatial` holds pixel coordinates, and is dropped wherever they would go stale. */
GType gst_obstacle_meta_register_api (const char *name, gboolean spatial);
const GstMetaInfo *gst_obstacle_meta_register (GType api, const char *name);

/* Steps through the results of one kind, oldest first; `*state` starts as NULL. An element that
 * crops in place only adds a crop meta, so results from before it are passed over here. */
static inline gconstpointer
gst_obstacle_meta_iterate (GstBuffer *buffer, GType api, gpointer *state)
{
  const GstVideoCropMeta *crop = gst_buffer_get_video_crop_meta (buffer);
  const GstObstacleMeta *meta;

  while ((meta = (GstObstacleMeta *) gst_buffer_iterate_meta_filtered (buffer, state, api))) {
    const ObResult *result = meta->result;

    if (result &&
        (!crop || !result->width ||
            ((guint) result->width == crop->width && (guint) result->height == crop->height)))
      return result;
  }
  return NULL;
}

/* A GRefString that no detection on the buffer goes under yet: `wanted`, else `second`, else that
 * with a number. */
static inline char *
gst_obstacle_meta_choose_name (GstBuffer *buffer, const char *wanted, const char *second)
{
  for (int attempt = 0;; attempt++) {
    g_autofree char *name = attempt < 2 ? g_strdup (attempt ? second : wanted)
                                        : g_strdup_printf ("%s-%d", second, attempt);
    gpointer state = NULL;
    const ObDetection *other;

    do
      other =
          gst_obstacle_meta_iterate (buffer, gst_obstacle_detection_meta_api_get_type (), &state);
    while (other && g_strcmp0 (other->name, name) != 0);
    if (!other)
      return g_ref_string_new (name);
  }
}

/* Takes over a buffer and returns one that metas can be added to, with the same pixels uncopied. */
static inline GstBuffer *
gst_obstacle_buffer_make_writable (GstBuffer *buffer)
{
  GstBuffer *copy;

  if (gst_buffer_is_writable (buffer))
    return buffer;
  /* Without the parent meta, a pool discards a buffer that returns with its memory shared. */
  copy = gst_buffer_copy (buffer);
  if (buffer->pool)
    gst_buffer_add_parent_buffer_meta (copy, buffer);
  gst_buffer_unref (buffer);
  return copy;
}

/* A new reference to result number `index` of one kind, or NULL. */
gpointer gst_obstacle_meta_get (GstBuffer *buffer, GType api, guint index);

#define GST_OBSTACLE_DEFINE_RESULT(Name, name, spatial) \
  G_DEFINE_BOXED_TYPE (Name, name, name##_ref, name##_unref) \
  GType name##_meta_api_get_type (void) \
  { \
    static gsize api; \
    if (g_once_init_enter (&api)) \
      g_once_init_leave (&api, gst_obstacle_meta_register_api (#Name "MetaAPI", spatial)); \
    return api; \
  } \
  const GstMetaInfo *name##_meta_get_info (void) \
  { \
    static const GstMetaInfo *info; \
    if (g_once_init_enter (&info)) \
      g_once_init_leave ( \
          &info, gst_obstacle_meta_register (name##_meta_api_get_type (), #Name "Meta")); \
    return info; \
  } \
  struct _##Name *name##_ref (struct _##Name *self) \
  { \
    return ob_result_ref (self); \
  } \
  void name##_unref (struct _##Name *self) \
  { \
    ob_result_unref (self); \
  }

/* Stores `value` through an optional out parameter. */
#define GST_OBSTACLE_SET_OUT(pointer, value) \
  G_STMT_START \
  { \
    if (pointer) \
      *(pointer) = (value); \
  } \
  G_STMT_END
