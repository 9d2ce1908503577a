/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "base/encoder.h"

#include "support/properties.h"

G_DEFINE_ABSTRACT_TYPE (GstObstacleEncoder, gst_obstacle_encoder, GST_TYPE_BASE_TRANSFORM);

static GstCaps *
transform_caps (
    GstBaseTransform *transform, GstPadDirection direction, GstCaps *caps, GstCaps *filter)
{
  g_autoptr (GstCaps) other = gst_pad_get_pad_template_caps (
      direction == GST_PAD_SINK ? transform->srcpad : transform->sinkpad);

  if (gst_caps_is_empty (caps))
    return gst_caps_new_empty ();
  return gst_obstacle_filter_caps (other, filter);
}

static gboolean
set_caps (GstBaseTransform *transform, GstCaps *in, GstCaps *out)
{
  return gst_video_info_from_caps (&((GstObstacleEncoder *) transform)->info, in);
}

static GstFlowReturn
generate_output (GstBaseTransform *transform, GstBuffer **out)
{
  GstObstacleEncoder *self = (GstObstacleEncoder *) transform;
  GstObstacleEncoderClass *klass = (GstObstacleEncoderClass *) G_OBJECT_GET_CLASS (transform);
  g_autoptr (GstBuffer) frame = g_steal_pointer (&transform->queued_buf);
  GstFlowReturn flow;

  *out = NULL;
  if (!frame)
    return GST_FLOW_OK;
  gst_obstacle_apply_properties (transform);
  gst_obstacle_log_begin (&self->log, self);
  flow = klass->encode (self, frame, out);
  gst_obstacle_log_end (&self->log, "encoding");
  if (*out) {
    gst_buffer_copy_into (*out, frame, GST_BUFFER_COPY_TIMESTAMPS, 0, (gsize) -1);
    GST_BUFFER_OFFSET (*out) = GST_BUFFER_OFFSET_END (*out) = GST_BUFFER_OFFSET_NONE;
  }
  return flow;
}

/* Never called; without one, GstBaseTransform would pass the frames through. */
static GstFlowReturn
transform (GstBaseTransform *self, GstBuffer *in, GstBuffer *out)
{
  return GST_FLOW_NOT_SUPPORTED;
}

static void
gst_obstacle_encoder_class_init (GstObstacleEncoderClass *klass)
{
  GstBaseTransformClass *transform_class = GST_BASE_TRANSFORM_CLASS (klass);

  gst_obstacle_add_pad_template (klass, "sink", GST_PAD_SINK, "video/x-raw(ANY)");
  transform_class->transform_caps = transform_caps;
  transform_class->set_caps = set_caps;
  transform_class->propose_allocation = gst_obstacle_accept_any_layout;
  transform_class->generate_output = generate_output;
  transform_class->transform = transform;
}

static void
gst_obstacle_encoder_init (GstObstacleEncoder *self)
{
}
