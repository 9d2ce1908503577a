/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/record.h"

#include "support/properties.h"
#include "support/results.h"

#define SCHEMA 1

static void
take_structure (GstStructure *parent, const char *field, GstStructure *child)
{
  GValue value = G_VALUE_INIT;

  g_value_take_boxed (g_value_init (&value, GST_TYPE_STRUCTURE), child);
  gst_structure_take_value (parent, field, &value);
}

/* Returns the new entry, with no value yet. */
static GValue *
append (GValue *array, GType type)
{
  GValue entry = G_VALUE_INIT;

  gst_value_array_append_and_take_value (array, g_value_init (&entry, type));
  return (GValue *) gst_value_array_get_value (array, gst_value_array_get_size (array) - 1);
}

static double
finite_or_nan (double value)
{
  return isfinite (value) ? value : NAN;
}

static GstStructure *
describe_camera (const ObCamera *camera)
{
  static const char *const assumptions[] = { "fov", "height", "baseline" };
  GstStructure *out =
      gst_structure_new ("camera", "calibrated", G_TYPE_BOOLEAN, camera->assumptions == 0, NULL);
  GValue assumed = G_VALUE_INIT;

  gst_value_array_init (&assumed, 0);
  for (guint i = 0; i < G_N_ELEMENTS (assumptions); i++)
    if (camera->assumptions & 1U << i)
      g_value_set_static_string (append (&assumed, G_TYPE_STRING), assumptions[i]);
  gst_structure_take_value (out, "assumed", &assumed);
  gst_structure_set (out, "skew", G_TYPE_DOUBLE, camera->skew, "fov", G_TYPE_DOUBLE,
      ob_camera_get_fov (camera), "distortion", G_TYPE_DOUBLE, -camera->bend, NULL);
  if (camera->baseline > 0)
    gst_structure_set (out, "row_error", G_TYPE_DOUBLE, camera->row_error, "row_residual",
        G_TYPE_DOUBLE, camera->row_residual, NULL);
  return out;
}

static GstStructure *
describe_ground (const ObPose *pose)
{
  return gst_structure_new ("ground", "height", G_TYPE_DOUBLE, pose->height, "pitch", G_TYPE_DOUBLE,
      pose->pitch, "roll", G_TYPE_DOUBLE, pose->roll, NULL);
}

static const char *
status_name (ObStatus status)
{
  return gst_obstacle_enum_nick (GST_TYPE_OBSTACLE_STATUS, status);
}

static GstStructure *
describe_motion (const ObMotion *motion)
{
  return gst_structure_new ("motion", "speed", G_TYPE_DOUBLE, motion->speed, "speed_error",
      G_TYPE_DOUBLE, ob_motion_get_speed_error (motion), "yaw_rate", G_TYPE_DOUBLE,
      motion->turn_rate.z, "moving", G_TYPE_BOOLEAN, ob_motion_is_moving (motion), "status",
      G_TYPE_STRING, status_name (ob_motion_get_rate_status (motion)), NULL);
}

/* A field whose value is not known, and is not a number. */
static void
set_null (GstStructure *out, const char *field)
{
  gst_structure_set (out, field, G_TYPE_STRING, NULL, NULL);
}

static void
set_box (GstStructure *out, ObBox box)
{
  GValue array = G_VALUE_INIT;
  int pixels[4];

  ob_box_round (box, pixels);
  gst_value_array_init (&array, 4);
  for (int i = 0; i < 4; i++)
    g_value_set_int (append (&array, G_TYPE_INT), pixels[i]);
  gst_structure_take_value (out, "box", &array);
}

static void
set_pair (GstStructure *out, const char *field, ObPoint pair)
{
  GValue array = G_VALUE_INIT;

  gst_value_array_init (&array, 2);
  g_value_set_double (append (&array, G_TYPE_DOUBLE), pair.x);
  g_value_set_double (append (&array, G_TYPE_DOUBLE), pair.y);
  gst_structure_take_value (out, field, &array);
}

static void
set_course (GstStructure *out, const ObObstacle *obstacle)
{
  set_pair (out, "epipole", obstacle->epipole);
  gst_structure_set (out, "crossing_speed", G_TYPE_DOUBLE, obstacle->crossing_speed, NULL);
}

static void
set_pair_if_known (GstStructure *out, const char *field, ObPoint pair)
{
  if (isnan (pair.x))
    set_null (out, field);
  else
    set_pair (out, field, pair);
}

static void
set_track (GstStructure *out, const ObObstacle *obstacle)
{
  if (!(obstacle->box.width > 0))
    set_null (out, "box");
  set_pair_if_known (out, "position", obstacle->position);
  set_pair_if_known (out, "size", obstacle->size);
  set_pair_if_known (out, "velocity", obstacle->velocity);
  gst_structure_set (out, "closing_speed", G_TYPE_DOUBLE, obstacle->closing_speed, "moving",
      G_TYPE_BOOLEAN, obstacle->movement == OB_MOVEMENT_MOVING, NULL);
  if (obstacle->movement == OB_MOVEMENT_UNKNOWN)
    set_null (out, "moving");
}

static void
set_windows (GstStructure *out, const ObDetection *detection)
{
  GValue windows = G_VALUE_INIT;

  gst_value_array_init (&windows, detection->n_windows);
  for (const ObWindow *window = detection->windows;
       window < detection->windows + detection->n_windows; window++) {
    GstStructure *entry = gst_structure_new ("window", "name", G_TYPE_STRING, window->name, "alarm",
        G_TYPE_BOOLEAN, window->alarm, NULL);

    set_box (entry, window->box);
    g_value_take_boxed (append (&windows, GST_TYPE_STRUCTURE), entry);
  }
  gst_structure_take_value (out, "windows", &windows);
}

static GstStructure *
describe_obstacle (const ObDetection *detection, const ObObstacle *obstacle)
{
  GstStructure *out = gst_structure_new ("obstacle", "id", G_TYPE_UINT, obstacle->id, "kind",
      G_TYPE_STRING, gst_obstacle_enum_nick (GST_TYPE_OBSTACLE_LABEL, obstacle->kind), NULL);

  set_box (out, obstacle->box);
  gst_structure_set (out, "confidence", G_TYPE_DOUBLE, obstacle->confidence, "range", G_TYPE_DOUBLE,
      finite_or_nan (obstacle->range), "bearing", G_TYPE_DOUBLE, obstacle->bearing, "ttc",
      G_TYPE_DOUBLE, finite_or_nan (obstacle->ttc), "collision", G_TYPE_BOOLEAN,
      obstacle->collision, NULL);
  if (detection->has_epipoles)
    set_course (out, obstacle);
  if (detection->has_windows)
    gst_structure_set (out, "keeps_pace", G_TYPE_BOOLEAN, obstacle->keeps_pace, NULL);
  if (detection->is_fused)
    set_track (out, obstacle);
  if (detection->is_fused || obstacle->label)
    gst_structure_set (out, "label", G_TYPE_STRING, g_quark_to_string (obstacle->label), NULL);
  return out;
}

static void
set_bins (GstStructure *out, const char *field, const ObScan *scan, const float *bins)
{
  GValue array = G_VALUE_INIT;

  gst_value_array_init (&array, scan->count);
  for (int i = 0; i < scan->count; i++)
    g_value_set_double (
        append (&array, G_TYPE_DOUBLE), finite_or_nan (bins[ob_scan_bin (scan->first + i)]));
  gst_structure_take_value (out, field, &array);
}

static GstStructure *
describe_scan (const ObScan *scan)
{
  GstStructure *out = gst_structure_new ("scan", "angle_min", G_TYPE_DOUBLE, (double) scan->first,
      "angle_step", G_TYPE_DOUBLE, 360.0 / OB_SCAN_BINS, NULL);

  set_bins (out, "ranges", scan, scan->ranges);
  set_bins (out, "seen", scan, scan->seen);
  return out;
}

static GstStructure *
describe_detection (const ObDetection *detection)
{
  GstStructure *out = gst_structure_new (
      "detection", "status", G_TYPE_STRING, status_name (detection->status), NULL);
  GValue obstacles = G_VALUE_INIT;

  gst_value_array_init (&obstacles, detection->obstacles->len);
  for (guint i = 0; i < detection->obstacles->len; i++)
    g_value_take_boxed (append (&obstacles, GST_TYPE_STRUCTURE),
        describe_obstacle (detection, ob_detection_obstacle (detection, i)));
  gst_structure_take_value (out, "obstacles", &obstacles);
  take_structure (out, "scan", describe_scan (&detection->scan));
  if (detection->ground != OB_GROUND_UNTOLD)
    gst_structure_set (
        out, "ground_in_view", G_TYPE_BOOLEAN, detection->ground == OB_GROUND_IN_VIEW, NULL);
  if (detection->has_windows)
    set_windows (out, detection);
  return out;
}

static GstStructure *
describe_detections (const GPtrArray *detections)
{
  GstStructure *out = gst_structure_new_empty ("detectors");

  for (guint i = 0; i < detections->len; i++)
    take_structure (out, ((ObDetection *) detections->pdata[i])->name,
        describe_detection (detections->pdata[i]));
  return out;
}

static GstStructure *
describe_steering (const ObSteering *steering)
{
  return gst_structure_new ("steering", "angle", G_TYPE_DOUBLE, steering->angle, "speed",
      G_TYPE_DOUBLE, steering->speed, "halt", G_TYPE_BOOLEAN, steering->halt != OB_HALT_NONE,
      "reason", G_TYPE_STRING,
      steering->halt ? gst_obstacle_enum_nick (GST_TYPE_OBSTACLE_HALT, steering->halt) : NULL,
      NULL);
}

static gboolean
is_live (GstObstacleRecorder *self, GstPad *sinkpad)
{
  if (!self->knows_liveness) {
    g_autoptr (GstQuery) query = gst_query_new_latency ();

    self->knows_liveness = gst_pad_peer_query (sinkpad, query);
    if (self->knows_liveness)
      gst_query_parse_latency (query, &self->is_live, NULL, NULL);
  }
  return self->is_live;
}

/* When the frame was taken: now, less its age by the pipeline's clock. */
static gint64
find_utc (GstElement *element, GstClockTime running_time)
{
  GstClockTime now = gst_element_get_current_running_time (element);
  gboolean knows_age = GST_CLOCK_TIME_IS_VALID (now) && GST_CLOCK_TIME_IS_VALID (running_time);

  return g_get_real_time () + (knows_age ? GST_CLOCK_DIFF (now, running_time) / GST_USECOND : 0);
}

static char *
format_utc (gint64 microseconds)
{
  g_autoptr (GDateTime) epoch = g_date_time_new_from_unix_utc (0);
  g_autoptr (GDateTime) utc = g_date_time_add (epoch, microseconds);

  return utc ? g_date_time_format (utc, "%Y-%m-%dT%H:%M:%S.%fZ") : NULL;
}

ObStamp *
gst_obstacle_recorder_stamp (
    GstObstacleRecorder *self, GstPad *sinkpad, const GstSegment *segment, GstBuffer *buffer)
{
  GstClockTime pts = GST_BUFFER_PTS (buffer);
  ObStamp *stamp = ob_stamp_new ();

  stamp->frame = self->frames;
  stamp->pts = GST_CLOCK_TIME_IS_VALID (pts) ? (gint64) (pts + self->replay_offset) : -1;
  if (segment->format == GST_FORMAT_TIME && is_live (self, sinkpad))
    stamp->utc = find_utc (
        GST_PAD_PARENT (sinkpad), gst_segment_to_running_time (segment, GST_FORMAT_TIME, pts));
  return stamp;
}

/* A replayed frame keeps its number and its time, and one that has lost its record follows on. */
static GstStructure *
describe_frame (
    GstObstacleRecorder *self, const ObStamp *own, const ObStamp *first, const GstVideoInfo *info)
{
  const ObStamp *stamp = first && first->is_replayed ? first : own;
  gint64 utc = first && first->utc ? first->utc : stamp->utc;
  GstStructure *out = gst_structure_new ("obstacle", "schema", G_TYPE_INT, SCHEMA, "frame",
      G_TYPE_UINT64, stamp->frame, "pts", G_TYPE_DOUBLE,
      stamp->pts >= 0 ? (double) stamp->pts / GST_SECOND : NAN, "width", G_TYPE_INT, info->width,
      "height", G_TYPE_INT, info->height, NULL);

  self->frames = stamp->frame + 1;
  if (stamp->pts >= 0 && own->pts >= 0)
    self->replay_offset += (GstClockTime) stamp->pts - (GstClockTime) own->pts;
  if (utc) {
    g_autofree char *text = format_utc (utc);

    gst_structure_set (out, "utc", G_TYPE_STRING, text, NULL);
  }
  return out;
}

static GstStructure *
describe_flow (ObStatus status)
{
  return gst_structure_new ("flow", "status", G_TYPE_STRING, status_name (status), NULL);
}

GstStructure *
gst_obstacle_recorder_describe (GstObstacleRecorder *self, GstPad *sinkpad,
    const GstSegment *segment, const GstVideoInfo *info, GstBuffer *buffer)
{
  g_auto (GstObstacleResults) results =
      gst_obstacle_results_read (buffer, info->width, info->height);
  ObStamp *own = gst_obstacle_recorder_stamp (self, sinkpad, segment, buffer);
  GstStructure *out = describe_frame (self, own, results.stamp, info);

  ob_result_unref (own);
  if (results.camera)
    take_structure (out, "camera", describe_camera (results.camera));
  if (results.ground)
    take_structure (out, "ground", describe_ground (&results.ground->terrain.pose));
  if (results.motion)
    take_structure (out, "motion", describe_motion (results.motion));
  if (results.flow)
    take_structure (out, "flow", describe_flow (results.flow->status));
  else if (results.stamp && results.stamp->has_flow)
    take_structure (out, "flow", describe_flow (results.stamp->flow_status));
  if (results.detections->len)
    take_structure (out, "detectors", describe_detections (results.detections));
  if (results.steering)
    take_structure (out, "steering", describe_steering (results.steering));
  return out;
}
