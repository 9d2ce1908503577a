/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "stereo/views.h"

GstStereoLayout
gst_stereo_layout_resolve (GstStereoLayout layout, const GstVideoInfo *info)
{
  if (layout != GST_STEREO_LAYOUT_AUTO)
    return layout;
  switch (GST_VIDEO_INFO_MULTIVIEW_MODE (info)) {
    case GST_VIDEO_MULTIVIEW_MODE_SIDE_BY_SIDE:
      return GST_STEREO_LAYOUT_SIDE_BY_SIDE;
    case GST_VIDEO_MULTIVIEW_MODE_TOP_BOTTOM:
      return GST_STEREO_LAYOUT_TOP_BOTTOM;
    default:
      return GST_STEREO_LAYOUT_SEPARATE;
  }
}

static void
describe_view (GstStereoViews *self, const GstVideoInfo *frame, int width, int height)
{
  self->info = gst_obstacle_info_with_format (frame, GST_VIDEO_INFO_FORMAT (frame), width, height);
}

static gboolean
locate_separate (GstStereoViews *self, const GstObstaclePair *pair, gboolean swap, GError **error)
{
  const GstVideoInfo *left = &pair->left.info, *right = &pair->right.info;

  if (pair->right.buffer && (left->width != right->width || left->height != right->height)) {
    g_set_error (error, OB_ERROR, OB_ERROR_FORMAT,
        "The views differ in size: %dx%d on sink_left and %dx%d on sink_right.", left->width,
        left->height, right->width, right->height);
    return FALSE;
  }
  self->places[swap].shot = &pair->left;
  self->places[!swap].shot = &pair->right;
  describe_view (self, self->places[0].shot->buffer ? &self->places[0].shot->info : left,
      left->width, left->height);
  return TRUE;
}

/* Matroska's display size is that of one view, which comes through as pixels of half the shape. */
static gboolean
is_squeezed (const GstVideoInfo *frame, gboolean across)
{
  if (GST_VIDEO_INFO_MULTIVIEW_FLAGS (frame) & GST_VIDEO_MULTIVIEW_FLAGS_HALF_ASPECT)
    return TRUE;
  return GST_VIDEO_INFO_MULTIVIEW_MODE (frame) > GST_VIDEO_MULTIVIEW_MODE_MONO &&
      (across ? frame->par_d == 2 * frame->par_n : frame->par_n == 2 * frame->par_d);
}

static gboolean
locate_packed (GstStereoViews *self, const GstObstaclePair *pair, gboolean across,
    gboolean is_tagged, gboolean swap, GError **error)
{
  const GstVideoInfo *frame = &pair->left.info;
  GstVideoMultiviewFlags flags = GST_VIDEO_INFO_MULTIVIEW_FLAGS (frame);
  int second = !(swap ^ !!(flags & GST_VIDEO_MULTIVIEW_FLAGS_RIGHT_VIEW_FIRST));

  if (pair->has_right_pad) {
    g_set_error_literal (error, OB_ERROR, OB_ERROR_SETTINGS,
        "sink_right is linked, but layout says that each frame on sink_left holds both views.");
    return FALSE;
  }
  if ((across ? frame->width : frame->height) % 2) {
    g_set_error (error, OB_ERROR, OB_ERROR_FORMAT,
        "A frame of %dx%d does not split into two views of one size.", frame->width, frame->height);
    return FALSE;
  }
  describe_view (self, frame, frame->width >> across, frame->height >> !across);
  if (is_squeezed (frame, across))
    gst_util_fraction_multiply (frame->par_n, frame->par_d, across ? 2 : 1, across ? 1 : 2,
        &self->info.par_n, &self->info.par_d);
  else if (frame->par_n == frame->par_d)
    self->may_be_squeezed = is_tagged || (across && self->info.width < self->info.height);
  self->is_packed = TRUE;
  self->places[0].shot = self->places[1].shot = &pair->left;
  self->places[second].x = across ? self->info.width : 0;
  self->places[second].y = across ? 0 : self->info.height;
  return TRUE;
}

gboolean
gst_stereo_views_locate (GstStereoViews *self, const GstObstaclePair *pair, GstStereoLayout layout,
    gboolean swap, GError **error)
{
  gboolean is_tagged = layout == GST_STEREO_LAYOUT_AUTO, is_located;

  *self = (GstStereoViews){ .is_packed = FALSE };
  layout = gst_stereo_layout_resolve (layout, &pair->left.info);
  if (layout == GST_STEREO_LAYOUT_SEPARATE || (is_tagged && pair->has_right_pad))
    is_located = locate_separate (self, pair, swap, error);
  else
    is_located = locate_packed (
        self, pair, layout == GST_STEREO_LAYOUT_SIDE_BY_SIDE, is_tagged, swap, error);
  return is_located && ob_check_view_size (self->info.width, self->info.height, error);
}
