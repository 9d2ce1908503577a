/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-obstaclejsonenc
 *
 * Writes the results of each frame as one line of JSON, in one buffer.
 *
 * |[
 * gst-launch-1.0 -q obstacletestsrc stereo=true ! stereodisparity ! obstaclejsonenc ! fdsink
 * ]|
 */

#include "base/encoder.h"
#include "elements.h"
#include "support/json.h"
#include "support/record.h"

G_DECLARE_FINAL_TYPE (
    GstObstacleJsonEnc, gst_obstacle_json_enc, GST, OBSTACLE_JSON_ENC, GstObstacleEncoder)

struct _GstObstacleJsonEnc {
  GstObstacleEncoder parent;
  GstObstacleRecorder recorder;
};

G_DEFINE_TYPE (GstObstacleJsonEnc, gst_obstacle_json_enc, GST_TYPE_OBSTACLE_ENCODER);
GST_ELEMENT_REGISTER_DEFINE (
    obstaclejsonenc, "obstaclejsonenc", GST_RANK_NONE, gst_obstacle_json_enc_get_type ());

static GstFlowReturn
encode (GstObstacleEncoder *encoder, GstBuffer *frame, GstBuffer **out)
{
  g_autoptr (GstStructure) record =
      gst_obstacle_recorder_describe (&GST_OBSTACLE_JSON_ENC (encoder)->recorder,
          encoder->parent.sinkpad, &encoder->parent.segment, &encoder->info, frame);
  GString *line = g_string_sized_new (2048);
  gsize size;

  gst_obstacle_append_json (line, record);
  size = g_string_append_c (line, '\n')->len;
  *out = gst_buffer_new_wrapped (g_string_free (line, FALSE), size);
  return GST_FLOW_OK;
}

static gboolean
start (GstBaseTransform *transform)
{
  GST_OBSTACLE_JSON_ENC (transform)->recorder = (GstObstacleRecorder){ 0 };
  return TRUE;
}

static void
gst_obstacle_json_enc_class_init (GstObstacleJsonEncClass *klass)
{
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Obstacle JSON encoder",
      "Encoder/Metadata", "Writes the results of each frame as a line of JSON",
      GST_OBSTACLE_AUTHOR);
  gst_obstacle_add_pad_template (klass, "src", GST_PAD_SRC, "application/x-ndjson");
  GST_BASE_TRANSFORM_CLASS (klass)->start = start;
  klass->parent_class.encode = encode;
}

static void
gst_obstacle_json_enc_init (GstObstacleJsonEnc *self)
{
}
