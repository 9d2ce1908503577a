/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/roi.h"

#include "support/properties.h"

#include <gst/obstacle/obstacle.h>
#include <gst/video/video.h>

#ifdef HAVE_GST_ANALYTICS
#include <gst/analytics/analytics.h>
#endif

#define MAX_BOXES 128

/* From this overlap on, two boxes of one label are the same, told in two ways. */
#define SAME_BOX 0.9

static GQuark
get_kind_quark (ObLabel kind)
{
  return g_quark_from_static_string (gst_obstacle_enum_nick (GST_TYPE_OBSTACLE_LABEL, kind));
}

/* Our own detectors' boxes are in their detections already. */
static void
add_box (GArray *boxes, ObBox frame, ObObstacle box)
{
  box.box = ob_box_intersect (box.box, frame);
  box.kind = OB_LABEL_PROTRUSION;
  box.confidence = box.confidence > 0 ? MIN (box.confidence, 1) : 1;
  box.range = box.bearing = box.ttc = NAN;
  if (box.box.width <= 0 || box.box.height <= 0 || boxes->len == MAX_BOXES ||
      box.label == get_kind_quark (OB_LABEL_PROTRUSION) ||
      box.label == get_kind_quark (OB_LABEL_DEPRESSION))
    return;
  for (guint i = 0; i < boxes->len; i++) {
    const ObObstacle *other = &g_array_index (boxes, ObObstacle, i);

    if (other->label == box.label && ob_box_overlap (other->box, box.box) > SAME_BOX)
      return;
  }
  g_array_append_val (boxes, box);
}

#ifdef HAVE_GST_ANALYTICS

static guint
read_track_id (GstAnalyticsRelationMeta *meta, const GstAnalyticsODMtd *object)
{
  GstAnalyticsTrackingMtd track;
  GstClockTime first, last;
  gpointer state = NULL;
  gboolean is_lost;
  guint64 id;

  if (gst_analytics_relation_meta_get_direct_related (meta, object->id, GST_ANALYTICS_REL_TYPE_ANY,
          gst_analytics_tracking_mtd_get_mtd_type (), &state, &track) &&
      gst_analytics_tracking_mtd_get_info (&track, &id, &first, &last, &is_lost))
    return (guint) id + 1;
  return 0;
}

static void
read_analytics (GstBuffer *buffer, ObBox frame, GArray *boxes)
{
  GstAnalyticsRelationMeta *meta = gst_buffer_get_analytics_relation_meta (buffer);
  GstAnalyticsODMtd object;
  gpointer state = NULL;

  while (meta &&
      gst_analytics_relation_meta_iterate (
          meta, &state, gst_analytics_od_mtd_get_mtd_type (), &object)) {
    int x, y, width, height;
    float confidence;

    if (gst_analytics_od_mtd_get_location (&object, &x, &y, &width, &height, &confidence))
      add_box (boxes, frame,
          (ObObstacle){ .id = read_track_id (meta, &object),
              .label = gst_analytics_od_mtd_get_obj_type (&object),
              .box = { x, y, width, height },
              .confidence = confidence });
  }
}

static void
write_analytics (GstBuffer *buffer, const ObObstacle *obstacle, GQuark type, const int box[4])
{
  GstAnalyticsRelationMeta *meta = gst_buffer_get_analytics_relation_meta (buffer);
  GstClockTime pts = GST_BUFFER_PTS (buffer), age = (GstClockTime) (obstacle->age * GST_SECOND);
  GstAnalyticsTrackingMtd track;
  GstAnalyticsODMtd object;

  meta = meta ? meta : gst_buffer_add_analytics_relation_meta (buffer);
  if (gst_analytics_relation_meta_add_od_mtd (
          meta, type, box[0], box[1], box[2], box[3], (float) obstacle->confidence, &object) &&
      gst_analytics_relation_meta_add_tracking_mtd (
          meta, obstacle->id, GST_CLOCK_TIME_IS_VALID (pts) ? pts - MIN (age, pts) : pts, &track)) {
    gst_analytics_tracking_mtd_update_last_seen (&track, pts);
    gst_analytics_relation_meta_set_relation (
        meta, GST_ANALYTICS_REL_TYPE_RELATE_TO, object.id, track.id);
  }
}

#else

static void
read_analytics (GstBuffer *buffer, ObBox frame, GArray *boxes)
{
}

static void
write_analytics (GstBuffer *buffer, const ObObstacle *obstacle, GQuark type, const int box[4])
{
}

#endif

void
gst_obstacle_roi_read (GstBuffer *buffer, int width, int height, GArray *boxes)
{
  ObBox frame = { 0, 0, width, height };
  GstVideoRegionOfInterestMeta *meta;
  gpointer state = NULL;

  g_array_set_size (boxes, 0);
  read_analytics (buffer, frame, boxes);
  while ((meta = (GstVideoRegionOfInterestMeta *) gst_buffer_iterate_meta_filtered (
              buffer, &state, GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE))) {
    const GstStructure *detail = gst_video_region_of_interest_meta_get_param (meta, "detection");
    /* A box that begins left of the frame has wrapped round. */
    ObObstacle box = { .label = meta->roi_type,
      .box = { (int) meta->x, (int) meta->y, meta->w, meta->h } };

    if (detail)
      gst_structure_get_double (detail, "confidence", &box.confidence);
    add_box (boxes, frame, box);
  }
}

void
gst_obstacle_roi_write (GstBuffer *buffer, const ObDetection *detection)
{
  for (guint i = 0; i < detection->obstacles->len; i++) {
    const ObObstacle *obstacle = ob_detection_obstacle (detection, i);
    GQuark type = obstacle->label ? obstacle->label : get_kind_quark (obstacle->kind);
    GstVideoRegionOfInterestMeta *meta;
    GstStructure *detail;
    int box[4];

    if (!(obstacle->box.width > 0))
      continue;
    ob_box_round (obstacle->box, box);
    meta = gst_buffer_add_video_region_of_interest_meta_id (
        buffer, type, box[0], box[1], box[2], box[3]);
    meta->id = (int) obstacle->id;
    detail = gst_structure_new ("detection", "confidence", G_TYPE_DOUBLE, obstacle->confidence,
        "range", G_TYPE_DOUBLE, obstacle->range, "ttc", G_TYPE_DOUBLE, obstacle->ttc, NULL);
    if (detection->is_fused)
      gst_structure_set (detail, "closing_speed", G_TYPE_DOUBLE, obstacle->closing_speed, NULL);
    gst_video_region_of_interest_meta_add_param (meta, detail);
    write_analytics (buffer, obstacle, type, box);
  }
}
