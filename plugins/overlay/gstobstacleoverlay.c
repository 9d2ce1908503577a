/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * SECTION:element-obstacleoverlay
 *
 * Draws the results on a buffer over its picture. Grey video comes out in colour.
 *
 * |[
 * gst-launch-1.0 obstacletestsrc stereo=true ! stereodisparity ! \
 *     obstacleoverlay show-disparity=true ! videoconvert ! autovideosink
 * ]|
 */

#include "base/core.h"
#include "elements.h"
#include "overlay/layers.h"
#include "support/pool.h"
#include "support/times.h"
#include "support/video.h"

#include <gst/video/gstvideofilter.h>

#if G_BYTE_ORDER == G_LITTLE_ENDIAN
#define CAIRO_VIDEO_FORMAT GST_VIDEO_FORMAT_BGRx
#else
#define CAIRO_VIDEO_FORMAT GST_VIDEO_FORMAT_xRGB
#endif

typedef enum {
  FLOW_AUTO,
  FLOW_NONE,
  FLOW_COLOURS,
  FLOW_ARROWS,
} FlowStyle;

G_DECLARE_FINAL_TYPE (
    GstObstacleOverlay, gst_obstacle_overlay, GST, OBSTACLE_OVERLAY, GstVideoFilter)

struct _GstObstacleOverlay {
  GstVideoFilter parent;

  gboolean show_ground, show_obstacles, show_boxes, show_steering, show_inset, show_status,
      show_disparity, show_horizon;
  FlowStyle show_flow;
  int plot_row, plot_column;
  char *detector;

  GstObstacleLog log;
  PangoLayout *layout;
  ObArray cells;
  Tints tints;
  int grey_bits;
  ObPlane *grey;
  GstVideoInfo canvas_info;
  GstBuffer *canvas; /* NULL if cairo can draw on the output itself */
  GstVideoConverter *to_canvas, *from_canvas;
};

G_DEFINE_TYPE (GstObstacleOverlay, gst_obstacle_overlay, GST_TYPE_VIDEO_FILTER);
GST_ELEMENT_REGISTER_DEFINE (
    obstacleoverlay, "obstacleoverlay", GST_RANK_NONE, gst_obstacle_overlay_get_type ());

GST_OBSTACLE_DEFINE_ENUM (GstObstacleOverlayFlow, flow_style_get_type,
    { FLOW_AUTO, "Colours, unless there is a detection to show", "auto" },
    { FLOW_NONE, "Not at all", "none" },
    { FLOW_COLOURS, "In the Middlebury colours, in place of the tints", "colours" },
    { FLOW_ARROWS, "As arrows", "arrows" })

#define SETTINGS GstObstacleOverlay
static const GstObstacleProperty properties[] = {
  PROPERTY_BOOLEAN ("show-ground", show_ground, TRUE,
      "Tint the ground green and what is distant blue, and hatch what is unknown"),
  PROPERTY_BOOLEAN (
      "show-obstacles", show_obstacles, TRUE, "Tint protrusions red and depressions violet"),
  PROPERTY_BOOLEAN ("show-boxes", show_boxes, TRUE,
      "Box what is near the path or closing in, with its range or time to collision"),
  PROPERTY_BOOLEAN ("show-steering", show_steering, TRUE,
      "Show the path and the commanded speed, or STOP with its reason, and the measured speed"),
  PROPERTY_BOOLEAN ("show-inset", show_inset, TRUE, "Show a bird's-eye view"),
  PROPERTY_BOOLEAN (
      "show-status", show_status, TRUE, "Name each detector that cannot see, and why"),
  PROPERTY_BOOLEAN ("show-disparity", show_disparity, FALSE,
      "Show disparity in colour, from blue when far to red when near, in place of the tints"),
  PROPERTY_BOOLEAN (
      "show-horizon", show_horizon, TRUE, "Show the horizon of the ground that was found"),
  PROPERTY_ENUM (
      "show-flow", show_flow, flow_style_get_type, FLOW_AUTO, "How to show optical flow"),
  PROPERTY_INT ("plot-row", plot_row, -1, G_MAXINT, -1,
      "Plot this row's flow against the reference line of flowinvariant (-1 = none)"),
  PROPERTY_INT ("plot-column", plot_column, -1, G_MAXINT, -1,
      "The same for a column, unless a row is plotted (-1 = none)"),
  PROPERTY_STRING (
      "detector", detector, "Factory or element name of the one detector to show (unset = all)"),
  { NULL },
};

static void
draw (
    GstObstacleOverlay *self, const GstObstacleResults *results, double time, GstVideoFrame *frame)
{
  cairo_surface_t *surface = cairo_image_surface_create_for_data (
      GST_VIDEO_FRAME_PLANE_DATA (frame, 0), CAIRO_FORMAT_RGB24, GST_VIDEO_FRAME_WIDTH (frame),
      GST_VIDEO_FRAME_HEIGHT (frame), GST_VIDEO_FRAME_PLANE_STRIDE (frame, 0));
  Canvas canvas;

  ob_canvas_begin (&canvas, surface, self->layout, results, self->detector);
  if (self->show_disparity && results->disparity)
    ob_draw_disparity (&canvas, &self->cells);
  else if (self->show_flow == FLOW_COLOURS ||
      (self->show_flow == FLOW_AUTO && !results->detections->len))
    ob_draw_flow_colours (&canvas, &self->cells);
  else if (self->show_ground || self->show_obstacles)
    ob_draw_labels (&canvas, &self->tints, time, self->show_ground, self->show_obstacles);
  if (self->show_flow == FLOW_ARROWS)
    ob_draw_flow_arrows (&canvas);
  if (self->show_horizon)
    ob_draw_horizon (&canvas);
  if (self->show_steering)
    ob_draw_path (&canvas);
  if (self->show_boxes) {
    ob_draw_windows (&canvas);
    ob_draw_boxes (&canvas);
  }
  if (self->plot_row >= 0 || self->plot_column >= 0)
    ob_draw_plot (
        &canvas, self->plot_row >= 0, self->plot_row >= 0 ? self->plot_row : self->plot_column);
  if (self->show_inset)
    ob_draw_inset (&canvas);
  if (self->show_steering)
    ob_draw_command (&canvas);
  if (self->show_status)
    ob_draw_statuses (&canvas);
  if (self->show_boxes)
    ob_draw_box_labels (&canvas);
  ob_canvas_end (&canvas);
  cairo_surface_destroy (surface);
}

static gboolean
has_work (const GstObstacleOverlay *self, const GstObstacleResults *results)
{
  gboolean shows_detections = self->show_ground || self->show_obstacles || self->show_boxes ||
      self->show_inset || self->show_status || self->plot_row >= 0 || self->plot_column >= 0;

  return (self->show_flow != FLOW_NONE && results->flow) ||
      (self->show_horizon && results->ground) || (shows_detections && results->detections->len) ||
      (self->show_steering && results->steering) || (self->show_disparity && results->disparity);
}

/* GRAY16 that fills only its low bits would convert to black. */
static void
fill_canvas (GstObstacleOverlay *self, const GstVideoFrame *in, GstVideoFrame *canvas)
{
  ObPixels pixels = gst_obstacle_frame_get_pixels (in, &self->grey_bits);

  if (GST_VIDEO_FRAME_FORMAT (in) != GST_VIDEO_FORMAT_GRAY16_LE || pixels.bits == 16) {
    gst_video_converter_frame (self->to_canvas, in, canvas);
    return;
  }
  ob_luma_read (&pixels, 1, ob_plane_ensure (&self->grey, pixels.width, pixels.height, 1));
  for (gssize y = 0; y < pixels.height; y++) {
    guint32 *row = (guint32 *) ((guint8 *) canvas->data[0] + y * canvas->info.stride[0]);

    for (int x = 0; x < pixels.width; x++)
      row[x] = 0xff000000U | 0x010101U * OB_ROW (guint8, self->grey, y)[x];
  }
}

static GstFlowReturn
transform_frame (GstVideoFilter *filter, GstVideoFrame *in, GstVideoFrame *out)
{
  GstObstacleOverlay *self = GST_OBSTACLE_OVERLAY (filter);
  g_auto (GstObstacleResults) results =
      gst_obstacle_results_read (in->buffer, filter->in_info.width, filter->in_info.height);
  GstVideoFrame canvas = *out;
  ObTrace *trace;

  gst_obstacle_apply_properties (self);
  if (!has_work (self, &results) && GST_VIDEO_FRAME_FORMAT (in) == GST_VIDEO_FRAME_FORMAT (out) &&
      gst_video_frame_copy (out, in))
    return GST_FLOW_OK;
  if (self->canvas &&
      !gst_video_frame_map (&canvas, &self->canvas_info, self->canvas, GST_MAP_READWRITE))
    return gst_obstacle_post_output_error (self);
  trace = gst_obstacle_log_begin (&self->log, self);
  fill_canvas (self, in, &canvas);
  ob_trace_stage (trace, "input");
  draw (self, &results, gst_obstacle_to_seconds (GST_BUFFER_PTS (in->buffer)), &canvas);
  ob_trace_stage (trace, "drawing");
  if (self->canvas) {
    gst_video_converter_frame (self->from_canvas, &canvas, out);
    gst_video_frame_unmap (&canvas);
  }
  gst_obstacle_log_end (&self->log, "output");
  return GST_FLOW_OK;
}

static void
clear_converters (GstObstacleOverlay *self)
{
  gst_clear_buffer (&self->canvas);
  g_clear_pointer (&self->to_canvas, gst_video_converter_free);
  g_clear_pointer (&self->from_canvas, gst_video_converter_free);
}

static gboolean
set_info (GstVideoFilter *filter, GstCaps *in_caps, GstVideoInfo *in, GstCaps *out_caps,
    GstVideoInfo *out)
{
  GstObstacleOverlay *self = GST_OBSTACLE_OVERLAY (filter);

  clear_converters (self);
  self->canvas_info = gst_obstacle_info_with_format (in, CAIRO_VIDEO_FORMAT, in->width, in->height);
  self->to_canvas = gst_video_converter_new (in, &self->canvas_info, NULL);
  if (GST_VIDEO_INFO_FORMAT (out) != CAIRO_VIDEO_FORMAT) {
    self->canvas = gst_buffer_new_allocate (NULL, self->canvas_info.size, NULL);
    self->from_canvas = gst_video_converter_new (&self->canvas_info, out, NULL);
  }
  return self->to_canvas && (self->from_canvas || !self->canvas);
}

/* Any format can come out, but the one that came in is preferred unless it is grey. */
static GstCaps *
transform_caps (
    GstBaseTransform *transform, GstPadDirection direction, GstCaps *caps, GstCaps *filter)
{
  g_autoptr (GstCaps) other = gst_caps_new_empty ();

  for (guint i = 0; i < gst_caps_get_size (caps); i++) {
    GstStructure *preferred = gst_structure_copy (gst_caps_get_structure (caps, i)),
                 *any = gst_structure_copy (preferred);
    const char *format = gst_structure_get_string (preferred, "format");

    gst_structure_remove_fields (any, "format", "colorimetry", "chroma-site", NULL);
    if (direction == GST_PAD_SINK && format && g_str_has_prefix (format, "GRAY")) {
      gst_structure_remove_fields (preferred, "colorimetry", "chroma-site", NULL);
      gst_structure_set (preferred, "format", G_TYPE_STRING, "I420", NULL);
    }
    other = gst_caps_merge_structure (gst_caps_merge_structure (other, preferred), any);
  }
  return gst_obstacle_filter_caps (other, filter);
}

/* The base class orders the choices as downstream would like them; the picture's own come first. */
static GstCaps *
fixate_caps (
    GstBaseTransform *transform, GstPadDirection direction, GstCaps *caps, GstCaps *choices)
{
  GstCaps *ordered = transform_caps (transform, direction, caps, NULL),
          *both = gst_caps_intersect_full (ordered, choices, GST_CAPS_INTERSECT_FIRST);

  gst_caps_unref (ordered);
  gst_caps_unref (choices);
  return gst_caps_fixate (both);
}

static gboolean
decide_allocation (GstBaseTransform *transform, GstQuery *query)
{
  gst_obstacle_default_to_plain_pool (query, &GST_VIDEO_FILTER (transform)->out_info);
  return GST_BASE_TRANSFORM_CLASS (gst_obstacle_overlay_parent_class)
      ->decide_allocation (transform, query);
}

static gboolean
sink_event (GstBaseTransform *transform, GstEvent *event)
{
  if (gst_obstacle_event_is_cut (event)) {
    GST_OBSTACLE_OVERLAY (transform)->grey_bits = 0;
    GST_OBSTACLE_OVERLAY (transform)->tints.time = NAN;
  }
  return GST_BASE_TRANSFORM_CLASS (gst_obstacle_overlay_parent_class)
      ->sink_event (transform, event);
}

/* A font map of its own, because the default one belongs to a thread. */
static gboolean
start (GstBaseTransform *transform)
{
  g_autoptr (PangoFontMap) fonts = pango_cairo_font_map_new ();
  PangoContext *context = pango_font_map_create_context (fonts);
  cairo_font_options_t *options = cairo_font_options_create ();

  cairo_font_options_set_antialias (options, CAIRO_ANTIALIAS_GRAY);
  pango_cairo_context_set_font_options (context, options);
  cairo_font_options_destroy (options);
  GST_OBSTACLE_OVERLAY (transform)->layout = pango_layout_new (context);
  g_object_unref (context);
  return TRUE;
}

static gboolean
stop (GstBaseTransform *transform)
{
  GstObstacleOverlay *self = GST_OBSTACLE_OVERLAY (transform);

  g_clear_object (&self->layout);
  ob_array_clear (&self->cells);
  ob_array_clear (&self->tints.cells);
  self->tints = (Tints){ 0 };
  ob_plane_clear (&self->grey);
  self->grey_bits = 0;
  clear_converters (self);
  return TRUE;
}

static void
gst_obstacle_overlay_class_init (GstObstacleOverlayClass *klass)
{
  GstBaseTransformClass *transform_class = GST_BASE_TRANSFORM_CLASS (klass);

  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Obstacle overlay",
      "Filter/Editor/Video", "Draws ground, obstacles and steering over the video",
      GST_OBSTACLE_AUTHOR);
  gst_obstacle_add_pad_template (klass, "sink", GST_PAD_SINK, GST_OBSTACLE_VIDEO_CAPS);
  gst_obstacle_add_pad_template (klass, "src", GST_PAD_SRC, GST_OBSTACLE_VIDEO_CAPS);
  gst_obstacle_install_properties (klass, properties, 0);
  transform_class->start = start;
  transform_class->stop = stop;
  transform_class->sink_event = sink_event;
  transform_class->transform_caps = transform_caps;
  transform_class->fixate_caps = fixate_caps;
  transform_class->propose_allocation = gst_obstacle_accept_any_layout;
  transform_class->decide_allocation = decide_allocation;
  transform_class->transform_meta = gst_obstacle_keep_picture_metas;
  GST_VIDEO_FILTER_CLASS (klass)->set_info = set_info;
  GST_VIDEO_FILTER_CLASS (klass)->transform_frame = transform_frame;
}

static void
gst_obstacle_overlay_init (GstObstacleOverlay *self)
{
  gst_base_transform_set_qos_enabled (GST_BASE_TRANSFORM (self), FALSE);
}
