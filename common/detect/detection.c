/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/detection.h"

void
ob_scan_init (ObScan *self)
{
  self->first = self->count = 0;
  self->blind = self->max_range = 0;
  self->reach = INFINITY;
  for (int i = 0; i < OB_SCAN_BINS; i++) {
    self->ranges[i] = self->hidden[i] = INFINITY;
    self->seen[i] = 0;
    self->gaits[i] = OB_GAIT_STILL;
    self->is_remembered[i] = FALSE;
  }
}

void
ob_scan_find_span (ObScan *self, double yaw)
{
  int facing = (int) lround (ob_wrap_degrees (yaw));

  self->first = self->count = 0;
  for (int bearing = facing - OB_SCAN_BINS / 2; bearing < facing + OB_SCAN_BINS / 2; bearing++) {
    if (self->seen[ob_scan_bin (bearing)] > 0 || isfinite (self->ranges[ob_scan_bin (bearing)])) {
      self->first = self->count ? self->first : bearing;
      self->count = bearing - self->first + 1;
    }
  }
}

void
ob_scan_add_remembered (ObScan *self, const float *ranges, ObGait gait)
{
  for (int bin = 0; bin < OB_SCAN_BINS; bin++) {
    if (ranges[bin] * OB_SAME_RANGE < self->ranges[bin]) {
      self->hidden[bin] = ob_scan_get_shown (self, bin);
      self->ranges[bin] = ranges[bin];
      self->seen[bin] = MIN (self->seen[bin], ranges[bin]);
      self->gaits[bin] = gait;
      self->is_remembered[bin] = TRUE;
    }
  }
}

static gboolean
vouches_for_anything (const ObScan *scan)
{
  for (int bin = 0; bin < OB_SCAN_BINS; bin++)
    if (scan->seen[bin] > 0)
      return TRUE;
  return FALSE;
}

guint
ob_detections_find_first (const GPtrArray *detections)
{
  for (guint i = detections->len; i-- > 0;)
    if (((const ObDetection *) detections->pdata[i])->is_fused)
      return i;
  return 0;
}

const ObDetection *
ob_detections_find_fused (const GPtrArray *detections)
{
  const ObDetection *first =
      detections->len ? detections->pdata[ob_detections_find_first (detections)] : NULL;

  return first && first->is_fused ? first : NULL;
}

ObScan
ob_scan_merge (const GPtrArray *detections)
{
  float doubted[OB_SCAN_BINS], reach = 0;
  ObScan merged;

  ob_scan_init (&merged);
  ob_ranges_clear (doubted);
  for (guint i = ob_detections_find_first (detections); i < detections->len; i++) {
    const ObScan *scan = &((const ObDetection *) detections->pdata[i])->scan;

    for (int bin = 0; bin < OB_SCAN_BINS; bin++) {
      merged.hidden[bin] = MIN (merged.hidden[bin], ob_scan_get_shown (scan, bin));
      if (scan->ranges[bin] < merged.ranges[bin]) {
        merged.ranges[bin] = scan->ranges[bin];
        merged.gaits[bin] = scan->gaits[bin];
        merged.is_remembered[bin] = scan->is_remembered[bin];
      }
      merged.seen[bin] = MAX (merged.seen[bin], scan->seen[bin]);
    }
    if (!vouches_for_anything (scan))
      continue;
    for (int bearing = scan->first; bearing < scan->first + scan->count; bearing++) {
      int bin = ob_scan_bin (bearing);

      if (!ob_scan_is_open (scan, bin))
        doubted[bin] = MIN (doubted[bin], scan->seen[bin]);
    }
    merged.blind = MAX (merged.blind, scan->blind);
    merged.max_range = MAX (merged.max_range, scan->max_range);
    reach = MAX (reach, scan->reach);
  }
  for (int bin = 0; bin < OB_SCAN_BINS; bin++)
    merged.seen[bin] = MIN (merged.seen[bin], doubted[bin]);
  merged.reach = reach > 0 ? reach : INFINITY;
  ob_scan_find_span (&merged, 0);
  return merged;
}

void
ob_detection_read_labels (const ObDetection *self, int y, guint8 *out)
{
  const guint8 *row = OB_ROW (guint8, self->labels.plane, ob_map_row (&self->labels, y));

  for (int x = 0; x < self->result.width; x++)
    out[x] = row[ob_map_column (&self->labels, x)];
}

/* Whatever has a time comes before what has only a range, and that before what has neither. */
static double
get_rank (const ObObstacle *obstacle)
{
  const double last = 1e6;

  return ob_known_or (obstacle->ttc, last + ob_known_or (obstacle->range, last));
}

static int
by_urgency (gconstpointer first, gconstpointer second)
{
  const ObObstacle *a = first, *b = second;
  double difference = get_rank (a) - get_rank (b);

  if (a->collision != b->collision)
    return b->collision - a->collision;
  return (difference > 0) - (difference < 0);
}

void
ob_obstacles_sort (GArray *obstacles)
{
  g_array_sort (obstacles, by_urgency);
}

void
ob_obstacles_scale (GArray *obstacles, double scale_x, double scale_y)
{
  for (guint i = 0; i < obstacles->len; i++) {
    ObObstacle *obstacle = &g_array_index (obstacles, ObObstacle, i);

    obstacle->box = ob_box_scale (obstacle->box, scale_x, scale_y);
    obstacle->epipole = (ObPoint){ (obstacle->epipole.x + 0.5F) * (float) scale_x - 0.5F,
      (obstacle->epipole.y + 0.5F) * (float) scale_y - 0.5F };
  }
}

static void
rescale (gpointer copy, double scale_x, double scale_y)
{
  ObDetection *self = copy;

  if (self->name)
    g_ref_string_acquire (self->name);
  if (self->element)
    g_ref_string_acquire (self->element);
  ob_map_rescale (&self->labels, scale_x, scale_y);
  ob_map_rescale (&self->probabilities, scale_x, scale_y);
  if (self->reference.lines)
    ob_plane_ref (self->reference.lines);
  self->obstacles = g_array_copy (self->obstacles);
  ob_obstacles_scale (self->obstacles, scale_x, scale_y);
  for (int i = 0; i < self->n_windows; i++)
    self->windows[i].box = ob_box_scale (self->windows[i].box, scale_x, scale_y);
}

static void
clear (gpointer data)
{
  ObDetection *self = data;

  g_clear_pointer (&self->name, g_ref_string_release);
  g_clear_pointer (&self->element, g_ref_string_release);
  g_array_unref (self->obstacles);
  ob_plane_clear (&self->reference.lines);
  ob_plane_clear (&self->labels.plane);
  ob_plane_clear (&self->probabilities.plane);
}

ObDetection *
ob_detection_new (int width, int height, ObStatus status)
{
  static const ObResultClass klass = { sizeof (ObDetection), rescale, clear };
  ObDetection *self = ob_result_new (&klass, width, height);

  self->status = status;
  self->obstacles = g_array_new (FALSE, FALSE, sizeof (ObObstacle));
  ob_scan_init (&self->scan);
  return self;
}

ObDetection *
ob_detection_new_blind (int width, int height, ObStatus status, const char *reason)
{
  ObDetection *self = ob_detection_new (width, height, status);

  self->reason = reason;
  return self;
}
