/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "base/carrier.h"

#include "base/core.h"
#include "support/video.h"

#define CARRIER(object) ((GstObstacleCarrier *) (object))

#define CODED_CAPS \
  "video/x-h264, stream-format = (string) { avc, avc3, byte-stream }, alignment = (string) au; " \
  "video/x-h265, stream-format = (string) { hvc1, hev1, byte-stream }, alignment = (string) au"

/* Of the byte in the codec data whose lowest two bits give the size of a unit's length. */
#define AVC_LENGTH_OFFSET 4
#define HEVC_LENGTH_OFFSET 21

G_DEFINE_ABSTRACT_TYPE (GstObstacleCarrier, gst_obstacle_carrier, GST_TYPE_BASE_TRANSFORM);

gboolean
gst_obstacle_carrier_scan (
    GstObstacleCarrier *self, GstBuffer *unit, ObSlice *slice, GBytes **payload)
{
  GstMapInfo map;
  gboolean has_slice;

  if (!gst_buffer_map (unit, &map, GST_MAP_READ))
    return FALSE;
  has_slice = ob_sei_scan (&self->format, map.data, map.size, slice, payload);
  gst_buffer_unmap (unit, &map);
  return has_slice;
}

static gboolean
set_caps (GstBaseTransform *transform, GstCaps *in, GstCaps *out)
{
  GstObstacleCarrier *self = CARRIER (transform);
  const GstStructure *caps = gst_caps_get_structure (in, 0);
  const char *format = gst_structure_get_string (caps, "stream-format");
  const GValue *data = gst_structure_get_value (caps, "codec_data");
  guint8 byte = 3;

  self->format.is_h265 = gst_structure_has_name (caps, "video/x-h265");
  if (data && GST_VALUE_HOLDS_BUFFER (data))
    gst_buffer_extract (gst_value_get_buffer (data),
        self->format.is_h265 ? HEVC_LENGTH_OFFSET : AVC_LENGTH_OFFSET, &byte, 1);
  self->format.length_bytes = !format || g_str_equal (format, "byte-stream") ? 0 : (byte & 3) + 1;
  self->width = self->height = 0;
  gst_structure_get_int (caps, "width", &self->width);
  gst_structure_get_int (caps, "height", &self->height);
  return TRUE;
}

static GstFlowReturn
generate_output (GstBaseTransform *transform, GstBuffer **out)
{
  GstObstacleCarrier *self = CARRIER (transform);
  GstObstacleCarrierClass *klass = (GstObstacleCarrierClass *) G_OBJECT_GET_CLASS (self);

  *out = NULL;
  if (transform->queued_buf) {
    gst_obstacle_apply_properties (self);
    gst_obstacle_log_begin (&self->log, self);
    *out = klass->carry (self, g_steal_pointer (&transform->queued_buf));
    gst_obstacle_log_end (&self->log, "payload");
    gst_obstacle_post_warnings (self, &self->warnings);
  }
  return GST_FLOW_OK;
}

static gboolean
stop (GstBaseTransform *transform)
{
  ob_warnings_clear (&CARRIER (transform)->warnings);
  return TRUE;
}

static void
gst_obstacle_carrier_class_init (GstObstacleCarrierClass *klass)
{
  GstBaseTransformClass *transform_class = GST_BASE_TRANSFORM_CLASS (klass);

  gst_obstacle_add_pad_template (klass, "sink", GST_PAD_SINK, CODED_CAPS);
  gst_obstacle_add_pad_template (klass, "src", GST_PAD_SRC, CODED_CAPS);
  transform_class->set_caps = set_caps;
  transform_class->generate_output = generate_output;
  transform_class->stop = stop;
}

static void
gst_obstacle_carrier_init (GstObstacleCarrier *self)
{
}
