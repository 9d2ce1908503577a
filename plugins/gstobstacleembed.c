/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-obstacleembed
 *
 * Writes the results of each frame into an H.264 or H.265 stream, where players pass over them and
 * obstacleextract finds them. It goes right after the encoder.
 *
 * |[
 * gst-launch-1.0 -e obstacletestsrc stereo=true ! stereodisparity ! videoconvert ! x264enc ! \
 *     obstacleembed ! matroskamux ! filesink location=drive.mkv
 * ]|
 */

#include "base/carrier.h"
#include "elements.h"
#include "payload/payload.h"
#include "support/properties.h"
#include "support/results.h"

G_DECLARE_FINAL_TYPE (GstObstacleEmbed, gst_obstacle_embed, GST, OBSTACLE_EMBED, GstObstacleCarrier)

struct _GstObstacleEmbed {
  GstObstacleCarrier parent;
  gboolean with_labels;
};

G_DEFINE_TYPE (GstObstacleEmbed, gst_obstacle_embed, GST_TYPE_OBSTACLE_CARRIER);
GST_ELEMENT_REGISTER_DEFINE (
    obstacleembed, "obstacleembed", GST_RANK_NONE, gst_obstacle_embed_get_type ());

#define SETTINGS GstObstacleEmbed
static const GstObstacleProperty properties[] = {
  PROPERTY_BOOLEAN ("labels", with_labels, FALSE,
      "Also write the label maps, which the overlay's tints need; they cost more than the rest"),
  { NULL },
};

static GBytes *
make_unit (
    GstObstacleEmbed *self, const ObRecord *record, const ObSlice *slice, gboolean with_labels)
{
  g_autoptr (GBytes) payload = ob_payload_write (record, with_labels, slice->binding);

  return payload ? ob_sei_wrap (&self->parent.format, slice, payload) : NULL;
}

/* NULL if there is nothing to write, or too much. */
static GBytes *
describe (GstObstacleEmbed *self, GstBuffer *unit, const ObSlice *slice)
{
  GstObstacleCarrier *carrier = &self->parent;
  g_auto (GstObstacleResults) results =
      gst_obstacle_results_read (unit, carrier->width, carrier->height);
  ObStamp stamp = results.stamp ? *results.stamp : (ObStamp){ 0 };
  ObRecord record = { carrier->width, carrier->height, results.stamp ? &stamp : NULL,
    results.camera, results.ground, results.motion, results.steering, results.detections };
  GBytes *sei;

  if (!results.camera && !results.flow && !stamp.has_flow && !results.detections->len) {
    ob_warn_once (&carrier->warnings,
        "A frame has no results to embed. Put a detector before the encoder, with no crop, flip or "
        "change of shape after it, and this element right after the encoder.");
    if (!results.steering)
      return NULL;
  }
  stamp.has_flow |= results.flow != NULL;
  stamp.flow_status = results.flow ? results.flow->status : stamp.flow_status;
  if ((sei = make_unit (self, &record, slice, self->with_labels)))
    return sei;
  if (self->with_labels && (sei = make_unit (self, &record, slice, FALSE)))
    ob_warn_once (&carrier->warnings,
        "A frame's labels are too large to embed, and are left out. Lower working-width.");
  else
    ob_warn_once (&carrier->warnings, "A frame's results are too many to embed, and are left out.");
  return sei;
}

static GstBuffer *
carry (GstObstacleCarrier *carrier, GstBuffer *unit)
{
  g_autoptr (GBytes) sei = NULL;
  GstBuffer *out;
  ObSlice slice;

  if (carrier->width < 1 || carrier->height < 1) {
    ob_warn_once (&carrier->warnings,
        "The caps give no size, so nothing is embedded. Put h264parse or h265parse upstream.");
    return unit;
  }
  if (!gst_obstacle_carrier_scan (carrier, unit, &slice, NULL) ||
      !(sei = describe (GST_OBSTACLE_EMBED (carrier), unit, &slice)))
    return unit;
  out = gst_buffer_new ();
  gst_buffer_copy_into (out, unit, GST_BUFFER_COPY_METADATA, 0, (gsize) -1);
  if (slice.offset)
    gst_buffer_copy_into (out, unit, GST_BUFFER_COPY_MEMORY, 0, slice.offset);
  out = gst_buffer_append (out, gst_buffer_new_wrapped_bytes (sei));
  gst_buffer_copy_into (out, unit, GST_BUFFER_COPY_MEMORY, slice.offset, (gsize) -1);
  gst_buffer_unref (unit);
  return out;
}

static void
gst_obstacle_embed_class_init (GstObstacleEmbedClass *klass)
{
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Obstacle embedder",
      "Filter/Metadata/Video", "Writes the results of each frame into an H.264 or H.265 stream",
      GST_OBSTACLE_AUTHOR);
  gst_obstacle_install_properties (klass, properties, 0);
  klass->parent_class.carry = carry;
}

static void
gst_obstacle_embed_init (GstObstacleEmbed *self)
{
}
