/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-obstaclemap
 *
 * Outputs a dense result as video of the frame's size, in the encodings of KITTI and ROS. The
 * values are for programs and look nearly black; obstacleoverlay shows them in colour.
 *
 * |[
 * gst-launch-1.0 obstacletestsrc stereo=true num-buffers=10 ! stereodisparity ! \
 *     obstaclemap map=depth ! filesink location=depth.raw
 * ]|
 */

#include "elements.h"
#include "support/log.h"
#include "support/pool.h"
#include "support/properties.h"
#include "support/results.h"
#include "support/video.h"

#include <string.h>

/* Steps of the encodings to a pixel or a metre, and the value of no flow. */
#define DISPARITY_SCALE 256
#define DEPTH_SCALE 1000
#define FLOW_SCALE 64
#define FLOW_ZERO 32768

typedef enum {
  MAP_DISPARITY,
  MAP_DEPTH,
  MAP_FLOW,
  MAP_LABELS,
} Map;

G_DECLARE_FINAL_TYPE (GstObstacleMap, gst_obstacle_map, GST, OBSTACLE_MAP, GstBaseTransform)

struct _GstObstacleMap {
  GstBaseTransform parent;
  GstObstacleLog log;
  GstVideoInfo info; /* of the output */
  Map map;
  char *detector;
};

G_DEFINE_TYPE (GstObstacleMap, gst_obstacle_map, GST_TYPE_BASE_TRANSFORM);
GST_ELEMENT_REGISTER_DEFINE (
    obstaclemap, "obstaclemap", GST_RANK_NONE, gst_obstacle_map_get_type ());

GST_OBSTACLE_DEFINE_ENUM (GstObstacleMapKind, map_get_type,
    { MAP_DISPARITY, "GRAY16_LE, pixels x 256", "disparity" },
    { MAP_DEPTH, "GRAY16_LE, millimetres", "depth" },
    { MAP_FLOW, "ARGB64, pixels x 64 + 32768 in R and G, and 1 in B where confident", "flow" },
    { MAP_LABELS, "GRAY8: 0 unknown, 1 ground, 2 protrusion, 3 depression, 4 distant", "labels" })

#define SETTINGS GstObstacleMap
static const GstObstacleProperty properties[] = {
  PROPERTY_ENUM ("map", map, map_get_type, MAP_DISPARITY, "Which result to output"),
  PROPERTY_STRING ("detector", detector,
      "Factory or element name of the detector whose labels to output (unset = the last that has "
      "labels)"),
  { NULL },
};

static GstVideoFormat
format_of (Map map)
{
  if (map == MAP_LABELS)
    return GST_VIDEO_FORMAT_GRAY8;
  return map == MAP_FLOW ? GST_VIDEO_FORMAT_ARGB64 : GST_VIDEO_FORMAT_GRAY16_LE;
}

static GstCaps *
transform_caps (
    GstBaseTransform *transform, GstPadDirection direction, GstCaps *caps, GstCaps *filter)
{
  g_autoptr (GstCaps) other = gst_caps_copy (caps);
  int map;

  for (guint i = 0; i < gst_caps_get_size (other); i++)
    gst_structure_remove_fields (
        gst_caps_get_structure (other, i), "format", "colorimetry", "chroma-site", NULL);
  g_object_get (transform, "map", &map, NULL);
  if (direction == GST_PAD_SINK)
    gst_caps_set_simple (
        other, "format", G_TYPE_STRING, gst_video_format_to_string (format_of (map)), NULL);
  return gst_obstacle_filter_caps (other, filter);
}

static gboolean
set_caps (GstBaseTransform *transform, GstCaps *in, GstCaps *out)
{
  return gst_video_info_from_caps (&GST_OBSTACLE_MAP (transform)->info, out);
}

/* Programs read these frames as plain arrays, so they never come from a pool that pads them. */
static gboolean
decide_allocation (GstBaseTransform *transform, GstQuery *query)
{
  gst_obstacle_choose_plain_pool (query, &GST_OBSTACLE_MAP (transform)->info);
  return GST_BASE_TRANSFORM_CLASS (gst_obstacle_map_parent_class)
      ->decide_allocation (transform, query);
}

/* A value that does not fit is unknown, not wrong. */
static void
write_disparity (const ObDisparity *disparity, gboolean as_depth, int y, guint8 *out)
{
  float values[256];

  for (int x = 0; x < disparity->result.width; x += G_N_ELEMENTS (values)) {
    int count = MIN (disparity->result.width - x, (int) G_N_ELEMENTS (values));

    ob_disparity_read_row (disparity, x, y, count, values);
    for (int i = 0; i < count; i++, out += 2) {
      double value = as_depth ? DEPTH_SCALE * ob_disparity_to_depth (disparity, values[i])
                              : DISPARITY_SCALE * values[i];

      GST_WRITE_UINT16_LE (
          out, value > 0 && value < G_MAXUINT16 ? (guint16) MAX (value + 0.5, 1) : 0);
    }
  }
}

static void
write_flow (const ObFlow *flow, int y, guint16 *out)
{
  for (int x = 0; x < flow->result.width; x++, out += 4) {
    float confidence;
    ObPoint vector = ob_flow_at (flow, x, y, &confidence);

    out[0] = G_MAXUINT16;
    out[1] = (guint16) ob_clampf (vector.x * FLOW_SCALE + (FLOW_ZERO + 0.5F), 0, G_MAXUINT16);
    out[2] = (guint16) ob_clampf (vector.y * FLOW_SCALE + (FLOW_ZERO + 0.5F), 0, G_MAXUINT16);
    out[3] = confidence * 255 >= OB_FLOW_CONFIDENT;
  }
}

static GstFlowReturn
transform (GstBaseTransform *transform, GstBuffer *in, GstBuffer *out)
{
  GstObstacleMap *self = GST_OBSTACLE_MAP (transform);
  const GstVideoInfo *info = &self->info;
  g_auto (GstObstacleResults) results = gst_obstacle_results_read (in, info->width, info->height);
  const ObDetection *labelled = gst_obstacle_results_find_labelled (&results, self->detector);
  GstMapInfo mapped;

  if (!gst_buffer_map (out, &mapped, GST_MAP_WRITE))
    return gst_obstacle_post_output_error (self);
  gst_obstacle_log_begin (&self->log, self);
  memset (mapped.data, 0, mapped.size);
  for (int y = 0; y < info->height && format_of (self->map) == GST_VIDEO_INFO_FORMAT (info); y++) {
    guint8 *row = mapped.data + (gssize) y * info->stride[0];

    if (self->map == MAP_LABELS && labelled)
      ob_detection_read_labels (labelled, y, row);
    else if (self->map == MAP_FLOW && results.flow && results.flow->status == OB_STATUS_OK)
      write_flow (results.flow, y, (guint16 *) row);
    else if ((self->map == MAP_DISPARITY || self->map == MAP_DEPTH) && results.disparity)
      write_disparity (results.disparity, self->map == MAP_DEPTH, y, row);
  }
  gst_buffer_unmap (out, &mapped);
  gst_obstacle_log_end (&self->log, "map");
  return GST_FLOW_OK;
}

/* A change of `map` can change the format, which has to be negotiated before the frame is made. */
static GstFlowReturn
submit_input_buffer (GstBaseTransform *transform, gboolean is_discont, GstBuffer *buffer)
{
  GstObstacleMap *self = GST_OBSTACLE_MAP (transform);

  gst_obstacle_apply_properties (self);
  if (format_of (self->map) != GST_VIDEO_INFO_FORMAT (&self->info))
    gst_base_transform_reconfigure_src (transform);
  return GST_BASE_TRANSFORM_CLASS (gst_obstacle_map_parent_class)
      ->submit_input_buffer (transform, is_discont, buffer);
}

static void
gst_obstacle_map_class_init (GstObstacleMapClass *klass)
{
  GstBaseTransformClass *transform_class = GST_BASE_TRANSFORM_CLASS (klass);

  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Obstacle map",
      "Filter/Converter/Video", "Outputs disparity, depth, flow or labels as video",
      GST_OBSTACLE_AUTHOR);
  gst_obstacle_add_pad_template (
      klass, "sink", GST_PAD_SINK, GST_VIDEO_CAPS_MAKE (GST_VIDEO_FORMATS_ALL));
  gst_obstacle_add_pad_template (
      klass, "src", GST_PAD_SRC, GST_VIDEO_CAPS_MAKE ("{ GRAY16_LE, GRAY8, ARGB64 }"));
  gst_obstacle_install_properties (klass, properties, 0);
  transform_class->transform_caps = transform_caps;
  transform_class->set_caps = set_caps;
  transform_class->propose_allocation = gst_obstacle_accept_any_layout;
  transform_class->decide_allocation = decide_allocation;
  transform_class->submit_input_buffer = submit_input_buffer;
  transform_class->transform_meta = gst_obstacle_keep_picture_metas;
  transform_class->transform = transform;
}

static void
gst_obstacle_map_init (GstObstacleMap *self)
{
  gst_video_info_init (&self->info);
}
