/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "fuse/pad.h"

#include "support/roi.h"
#include "support/stand-in.h"

G_DEFINE_TYPE (GstObstacleFusePad, gst_obstacle_fuse_pad, GST_TYPE_OBSTACLE_JOINER_PAD);

void
gst_obstacle_fuse_pad_reset (GstObstacleFusePad *self)
{
  gst_obstacle_beat_reset (&self->beat);
  gst_obstacle_freshness_clear (&self->freshness);
  self->awaited_since = GST_CLOCK_TIME_NONE;
  self->is_silent = FALSE;
  self->grey_bits = 0;
}

GstClockTime
gst_obstacle_fuse_pad_get_time (GstObstacleFusePad *self, GstBuffer *frame)
{
  GstClockTime time = gst_obstacle_pad_get_running_time (&self->parent, frame);

  self->beat.nominal = gst_obstacle_info_get_period (&self->parent.info);
  if (GST_CLOCK_TIME_IS_VALID (time))
    return time;
  if (!GST_CLOCK_TIME_IS_VALID (self->beat.last_time))
    return 0;
  if (!self->beat.nominal && GST_BUFFER_DURATION_IS_VALID (frame) && GST_BUFFER_DURATION (frame))
    return self->beat.last_time + GST_BUFFER_DURATION (frame);
  return self->beat.last_time + gst_obstacle_beat_get_period (&self->beat);
}

gboolean
gst_obstacle_fuse_pad_feed (GstObstacleFusePad *self, ObFuser *fuser,
    const ObFusionSettings *settings, const GstObstacleFuseInput *input, GError **error)
{
  const ObFrame *frame = input->frame;
  const GstObstacleResults *results = input->results;
  ObShot shot = {
    .frame = frame,
    .time = (double) input->time / GST_SECOND,
    .present = (double) input->present / GST_SECOND,
    .pixels = input->video ? &input->video->pixels : NULL,
    .is_blank = !input->video || gst_obstacle_is_stand_in (input->buffer),
    .detections = results->detections,
    .boxes = self->boxes,
    .ground = results->ground,
    .disparity = results->disparity,
    .flow = results->flow,
    .motion = results->motion,
    .step = results->step,
  };

  if (!ob_check_view_size (frame->width, frame->height, error) ||
      (input->video &&
          !gst_obstacle_video_map (
              input->video, &self->parent.info, input->buffer, &self->grey_bits, error)))
    return FALSE;
  gst_obstacle_beat_add_frame (&self->beat, input->time, 0);
  gst_obstacle_roi_read (input->buffer, frame->width, frame->height, self->boxes);
  if (gst_obstacle_freshness_drop_stale (&self->freshness, results->detections, shot.time)) {
    g_array_set_size (self->boxes, 0);
    shot.is_blank = TRUE;
  }
  shot.camera = results->camera ? ob_result_ref (results->camera)
                                : ob_camera_new (frame->width, frame->height, frame->pixel_aspect);
  ob_fuser_add_shot (fuser, settings, self->number, &shot);
  ob_result_unref ((gpointer) shot.camera);
  return TRUE;
}

static void
finalize (GObject *object)
{
  gst_obstacle_fuse_pad_reset (GST_OBSTACLE_FUSE_PAD (object));
  g_array_unref (GST_OBSTACLE_FUSE_PAD (object)->boxes);
  G_OBJECT_CLASS (gst_obstacle_fuse_pad_parent_class)->finalize (object);
}

static void
gst_obstacle_fuse_pad_class_init (GstObstacleFusePadClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = finalize;
}

static void
gst_obstacle_fuse_pad_init (GstObstacleFusePad *self)
{
  self->boxes = g_array_new (FALSE, FALSE, sizeof (ObObstacle));
  gst_obstacle_fuse_pad_reset (self);
}
