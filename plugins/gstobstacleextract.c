/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-obstacleextract
 *
 * Turns what obstacleembed wrote into an H.264 or H.265 stream back into metas, which the decoder
 * then puts on their frames. It goes right before the decoder.
 *
 * |[
 * gst-launch-1.0 filesrc location=drive.mkv ! parsebin ! obstacleextract ! decodebin ! \
 *     obstacleoverlay ! videoconvert ! autovideosink
 * ]|
 */

#include "base/carrier.h"
#include "elements.h"
#include "payload/payload.h"
#include "support/results.h"

/* Frames with nothing of ours, from the start, after which the stream is taken to have none. */
#define PATIENCE 30

G_DECLARE_FINAL_TYPE (
    GstObstacleExtract, gst_obstacle_extract, GST, OBSTACLE_EXTRACT, GstObstacleCarrier)

struct _GstObstacleExtract {
  GstObstacleCarrier parent;
  ObLabelPools labels;
  guint64 frames, payloads;
};

G_DEFINE_TYPE (GstObstacleExtract, gst_obstacle_extract, GST_TYPE_OBSTACLE_CARRIER);
GST_ELEMENT_REGISTER_DEFINE (
    obstacleextract, "obstacleextract", GST_RANK_NONE, gst_obstacle_extract_get_type ());

static GstBuffer *
carry (GstObstacleCarrier *carrier, GstBuffer *unit)
{
  GstObstacleExtract *self = GST_OBSTACLE_EXTRACT (carrier);
  g_autoptr (GBytes) payload = NULL;
  ObRecord record = { 0 };
  ObPayloadOutcome outcome;
  ObSlice slice;

  if (!gst_obstacle_carrier_scan (carrier, unit, &slice, &payload))
    return unit;
  self->payloads += payload != NULL;
  if (++self->frames == PATIENCE && !self->payloads)
    ob_warn_once (&carrier->warnings,
        "The stream holds no results. It was made without obstacleembed, or encoded again since.");
  if (!payload)
    return unit;

  outcome = ob_payload_read (g_bytes_get_data (payload, NULL), g_bytes_get_size (payload),
      slice.binding, &self->labels, &record);
  if (outcome == OB_PAYLOAD_OK)
    gst_obstacle_buffer_attach_record (unit = gst_buffer_make_writable (unit), &record);
  else if (outcome == OB_PAYLOAD_TOO_NEW)
    ob_warn_once (&carrier->warnings,
        "The stream's results are in the format of a later release, and are dropped.");
  else
    ob_warn_once (&carrier->warnings,
        "A frame's results are damaged, or the start of their picture is. Such results are "
        "dropped.");
  ob_record_clear (&record);
  return unit;
}

static gboolean
stop (GstBaseTransform *transform)
{
  GstObstacleExtract *self = GST_OBSTACLE_EXTRACT (transform);

  ob_label_pools_clear (&self->labels);
  self->frames = self->payloads = 0;
  return GST_BASE_TRANSFORM_CLASS (gst_obstacle_extract_parent_class)->stop (transform);
}

static void
gst_obstacle_extract_class_init (GstObstacleExtractClass *klass)
{
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Obstacle extractor",
      "Filter/Metadata/Video", "Attaches the results that an H.264 or H.265 stream carries",
      GST_OBSTACLE_AUTHOR);
  GST_BASE_TRANSFORM_CLASS (klass)->stop = stop;
  klass->parent_class.carry = carry;
}

static void
gst_obstacle_extract_init (GstObstacleExtract *self)
{
}
