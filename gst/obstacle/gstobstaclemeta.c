/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstobstaclemeta-private.h"

#include <math.h>

GType
gst_obstacle_meta_register_api (const char *name, gboolean spatial)
{
  static const char *spatial_tags[] = { GST_META_TAG_VIDEO_STR, GST_META_TAG_VIDEO_SIZE_STR,
    GST_META_TAG_VIDEO_ORIENTATION_STR, NULL };
  static const char *no_tags[] = { NULL };

  return gst_meta_api_type_register (name, spatial ? spatial_tags : no_tags);
}

static gboolean
init (GstMeta *meta, gpointer result, GstBuffer *buffer)
{
  ((GstObstacleMeta *) meta)->result = result;
  return TRUE;
}

static void
clear (GstMeta *meta, GstBuffer *buffer)
{
  g_clear_pointer (&((GstObstacleMeta *) meta)->result, ob_result_unref);
}

static double
display_aspect (const GstVideoInfo *info)
{
  return (double) info->width * MAX (info->par_n, 1) /
      ((double) info->height * MAX (info->par_d, 1));
}

/* videoscale either stretches the picture to a new shape or adds borders, and does not say which.
 * The two agree only if the shape stays the same, but for rounding. */
static gboolean
keeps_shape (const GstVideoMetaTransform *scaling)
{
  double change = fabs (display_aspect (scaling->out_info) / display_aspect (scaling->in_info) - 1);

  return change * MIN (scaling->out_info->width, scaling->out_info->height) <= 2;
}

static ObResult *
scale (const ObResult *result, const GstVideoMetaTransform *scaling)
{
  const GstVideoInfo *in = scaling->in_info, *out = scaling->out_info;

  if (!result->fits_any_frame && (in->width != result->width || in->height != result->height))
    return NULL;
  if (!keeps_shape (scaling)) {
    GST_WARNING ("dropping a result: %dx%d to %dx%d changes the picture's shape", in->width,
        in->height, out->width, out->height);
    return NULL;
  }
  if (out->width == result->width && out->height == result->height)
    return ob_result_ref (result);
  return ob_result_resize (result, out->width, out->height);
}

static gboolean
transform (GstBuffer *dest, GstMeta *meta, GstBuffer *source, GQuark type, gpointer data)
{
  const ObResult *result = ((GstObstacleMeta *) meta)->result;
  ObResult *copy = NULL;

  if (!result)
    return FALSE;
  if (GST_META_TRANSFORM_IS_COPY (type) || !result->width)
    copy = ob_result_ref (result);
  else if (GST_VIDEO_META_TRANSFORM_IS_SCALE (type))
    copy = scale (result, data);
  return copy && gst_buffer_add_meta (dest, meta->info, copy);
}

const GstMetaInfo *
gst_obstacle_meta_register (GType api, const char *name)
{
  return gst_meta_register (api, name, sizeof (GstObstacleMeta), init, clear, transform);
}

gpointer
gst_obstacle_meta_get (GstBuffer *buffer, GType api, guint index)
{
  gpointer state = NULL;
  gconstpointer result;

  g_return_val_if_fail (GST_IS_BUFFER (buffer), NULL);

  do
    result = gst_obstacle_meta_iterate (buffer, api, &state);
  while (result && index-- > 0);
  return result ? ob_result_ref (result) : NULL;
}
