/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/warp/windows.h"

#include "detectors/warp/zones.h"

#define HOLD_SECONDS 0.35

/* Points that must travel our way in a window or a box, and of those, stand in a zone to raise its
 * alarm. */
#define MIN_TRAVELLERS 4
#define MIN_FEET 3

/* Radians across within which points are over each other, and on one thing. */
#define SAME_COLUMN 0.06
#define SAME_THING 0.4

/* A vehicle hides the ground this many times as far out as its zone reaches. A shadow, our own
 * above all, does not. */
#define TALL 1.2
#define MIN_TALL 2 /* points */

/* The rates of one thing's points differ by up to this share, and this much a second. */
#define RATE_SPREAD 0.5
#define RATE_NOISE 0.15

/* Frame pixels. */
#define MIN_SIZE 4

#define MAX_POINTS 256

typedef struct {
  const ObMonoInput *input;
  ObDetection *detection;
  ObView view; /* with its lens in pixels of level 0 */
  const ObTraveller *points;
  int count;
} Job;

static gboolean
lies_in (const Job *job, ObPoint at, ObBox box)
{
  double factor = job->input->step->factor;

  return ob_box_contains (box, (at.x + 0.5) * factor, (at.y + 0.5) * factor);
}

static gboolean
has_failed (const Job *job, ObPoint at)
{
  const ObMap *labels = &job->detection->labels;
  double factor = job->input->step->factor;

  return labels->plane &&
      ob_byte_at (labels->plane, ob_map_column (labels, (at.x + 0.5) * factor),
          ob_map_row (labels, (at.y + 0.5) * factor)) == OB_LABEL_PROTRUSION;
}

/* Section 3.4: failures are summed along each row, and a peak is a vehicle's level edge. */
static double
peak_row_share (const ObMap *labels, ObBox box)
{
  int left = ob_map_column (labels, box.x), right = ob_map_column (labels, box.x + box.width - 1),
      most = 0;

  for (int y = ob_map_row (labels, box.y); y <= ob_map_row (labels, box.y + box.height - 1); y++) {
    int sum = 0;

    for (int x = left; x <= right; x++)
      sum += OB_ROW (guint8, labels->plane, y)[x] == OB_LABEL_PROTRUSION;
    most = MAX (most, sum);
  }
  return (double) most / MAX (right - left + 1, 1);
}

/* A point that only keeps pace is believed where the prediction failed, or once the alarm is on. */
static int
gather (const Job *job, ObBox box, gboolean is_on, const ObTraveller **inside)
{
  int count = 0;

  for (const ObTraveller *point = job->points;
       point < job->points + job->count && count < MAX_POINTS; point++)
    if (lies_in (job, point->at, box) &&
        (is_on || point->gains || !job->detection->labels.plane || has_failed (job, point->at)))
      inside[count++] = point;
  return count;
}

static gboolean
gain_alike (float a, float b)
{
  return fabsf (a - b) < RATE_SPREAD * MAX (fabsf (a), fabsf (b)) + RATE_NOISE;
}

/* The points whose ground is in the zone are at its distance or nearer. Leaves out those over one
 * whose ground is nearer, as on a vehicle that follows us. And those with nothing tall over them.
 * Returns how many are left. */
static int
keep_feet (const Job *job, const ObZone *zone, const ObTraveller **points, int count)
{
  ObVec3 places[MAX_POINTS];
  float columns[MAX_POINTS], rates[MAX_POINTS];
  gboolean follows[MAX_POINTS] = { FALSE };
  int kept = 0;

  for (int i = 0; i < count; i++) {
    places[i] = ob_zone_locate (zone, &job->view, points[i]->at);
    rates[i] = points[i]->rate;
    columns[i] = points[i]->at.x / (float) job->view.lens.fx;
  }
  for (int i = 0; i < count; i++)
    for (int j = 0; j < count && places[i].y < zone->inner; j++)
      follows[j] |= places[i].z <= places[j].z && fabsf (columns[j] - columns[i]) < SAME_COLUMN;
  for (int i = 0; i < count; i++) {
    int tall = 0;

    if (follows[i] || places[i].y > zone->outer || places[i].x < zone->rear ||
        places[i].x > zone->front)
      continue;
    for (int j = 0; j < count; j++)
      tall += !follows[j] && places[j].y > TALL * zone->outer &&
          fabsf (columns[j] - columns[i]) < SAME_THING && gain_alike (rates[i], rates[j]);
    if (tall >= MIN_TALL)
      points[kept++] = points[i];
  }
  return kept;
}

/* Until the points draw level with the camera; NaN unless they are behind it and gain. */
static double
find_time (const Job *job, const ObTraveller **points, int count)
{
  float times[MAX_POINTS];
  int n = 0;

  for (int i = 0; i < count; i++) {
    times[n] = (float) -ob_vec3_dot (job->input->motion->ego.heading,
                   ob_lens_ray (&job->view.lens, points[i]->at.x, points[i]->at.y)) /
        points[i]->rate;
    n += points[i]->gains && points[i]->rate > 0 && times[n] > 0;
  }
  return 2 * n > count ? ob_quantile (times, n, 0.5) : NAN;
}

/* Of the listed obstacle that most of the points lie on, or 0. */
static guint
find_id (const Job *job, const ObTraveller **points, int count)
{
  guint id = 0;
  int most = 0;

  for (guint i = 0; i < job->detection->obstacles->len; i++) {
    const ObObstacle *obstacle = ob_detection_obstacle (job->detection, i);
    int on = 0;

    for (int j = 0; j < count; j++)
      on += lies_in (job, points[j]->at, obstacle->box);
    id = on > most ? obstacle->id : id;
    most = MAX (most, on);
  }
  return id;
}

/* The share of a window's width that the points span. */
static double
find_spread (const Job *job, const ObTraveller **points, int count, ObBox box)
{
  float left = INFINITY, right = -INFINITY;

  for (int i = 0; i < count; i++) {
    left = MIN (left, points[i]->at.x);
    right = MAX (right, points[i]->at.x);
  }
  return (right - left) * job->input->step->factor / box.width;
}

/* With all that can stand in it, in frame pixels. */
static ObBox
extend_upwards (ObBox box)
{
  return (ObBox){ box.x, 0, box.width, box.y + box.height };
}

/* Whether a vehicle that travels our way is in the window, and in its zone unless that is NULL. */
static gboolean
watch_traffic (
    const Job *job, const ObZone *zone, double row_share, gboolean is_on, ObWindow *window)
{
  const ObMap *labels = &job->detection->labels;
  const ObTraveller *points[MAX_POINTS];
  int count = gather (job, zone ? extend_upwards (window->box) : window->box, is_on, points);

  if (count < MIN_TRAVELLERS ||
      (!is_on &&
          (labels->plane ? peak_row_share (labels, window->box)
                         : find_spread (job, points, count, window->box)) < row_share) ||
      (zone && (count = keep_feet (job, zone, points, count)) < (is_on ? 1 : MIN_FEET)))
    return FALSE;
  window->id = find_id (job, points, count);
  window->ttc = find_time (job, points, count);
  return TRUE;
}

/* Whether anything at all is in the window. */
static gboolean
watch_obstacles (const Job *job, double row_share, ObWindow *window)
{
  const ObMap *labels = &job->detection->labels;

  for (guint i = job->detection->obstacles->len; i-- > 0;)
    if (ob_box_overlap (ob_detection_obstacle (job->detection, i)->box, window->box) > 0)
      window->id = ob_detection_obstacle (job->detection, i)->id;
  return labels->plane && peak_row_share (labels, window->box) >= row_share;
}

/* Sets the zone of each default window. */
static void
place_windows (const Job *job, const ObWatchSettings *settings, ObZone zones[2])
{
  static const char *const numbers[OB_MAX_REGIONS] = { "1", "2", "3", "4", "5", "6", "7", "8" };
  ObDetection *detection = job->detection;
  int width = detection->result.width, height = detection->result.height,
      count =
          settings->chosen.count ? 0 : ob_zones_find (&job->view, settings->vehicle_width, zones);
  ObView view = job->view;

  view.lens = job->input->camera->lens;
  detection->has_windows = TRUE;
  for (int i = 0; i < settings->chosen.count; i++)
    detection->windows[detection->n_windows++] =
        (ObWindow){ numbers[i], ob_box_scale (settings->chosen.boxes[i], width, height) };
  for (int i = 0; i < count; i++) {
    ObBox box = ob_zone_project (&zones[i], &view, width, height);

    zones[detection->n_windows] = zones[i];
    if (box.width > MIN_SIZE && box.height > MIN_SIZE)
      detection->windows[detection->n_windows++] = (ObWindow){ zones[i].name, box };
  }
  for (ObWindow *window = detection->windows; window < detection->windows + detection->n_windows;
       window++) {
    ObVec3 middle =
        ob_view_point (&view, window->box.x + window->box.width / 2, view.lens.cy, OB_FAR_AWAY);

    window->is_blind_spot = ob_zones_are_blind_spots (&view.mount);
    window->bearing = ob_mount_to_polar (&view.mount, middle).bearing;
    window->ttc = NAN;
  }
}

static void
find_traffic (ObWatch *self, Job *job)
{
  const ObMonoInput *input = job->input;
  const ObLens *lens = &job->view.lens;

  ob_traffic_find (&self->traffic, input, lens);
  for (int i = 0; i < job->detection->n_windows && job->detection->windows[i].is_blind_spot; i++) {
    ObBox box = ob_box_scale (
        job->detection->windows[i].box, 1 / input->step->factor, 1 / input->step->factor);

    ob_traffic_sweep (&self->traffic, input, lens, box);
  }
  job->points = (const ObTraveller *) self->traffic.found->data;
  job->count = (int) self->traffic.found->len;
}

void
ob_watch_run (ObWatch *self, const ObWatchSettings *settings, const ObMonoInput *input,
    ObDetection *detection)
{
  const ObMotion *motion = input->motion;
  double scale = 1 / input->step->factor;
  Job job = { input, detection,
    ob_view_new (ob_lens_scale (input->camera->lens, scale, scale),
        ob_pose_from_up (motion->ego.up, motion->height), input->camera->mount) };
  /* In reverse the scenery catches up too, and all of it is in our way. */
  gboolean reverses = ob_motion_has_distance (motion) && motion->ego.distance < 0;
  const ObTraveller *points[MAX_POINTS];
  ObZone zones[2];

  if (input->step->is_cut || input->frame->follows_cut)
    ob_watch_clear (self);
  place_windows (&job, settings, zones);
  if (motion->knows_rotation && !reverses)
    find_traffic (self, &job);
  for (int i = 0; i < detection->n_windows; i++) {
    ObWindow *window = &detection->windows[i];
    gboolean is_taken = window->is_blind_spot && !reverses
        ? watch_traffic (&job, settings->chosen.count ? NULL : &zones[i], settings->row_share,
              self->held[i] > 0, window)
        : watch_obstacles (&job, settings->row_share, window);

    self->held[i] -= ob_known_or (motion->interval, INFINITY);
    if (is_taken && (self->was_taken[i] || self->held[i] > 0 || !window->is_blind_spot))
      self->held[i] = HOLD_SECONDS;
    self->was_taken[i] = is_taken;
    window->alarm = self->held[i] > 0;
  }
  for (guint i = 0; i < detection->obstacles->len; i++) {
    ObObstacle *obstacle = ob_detection_obstacle (detection, i);

    obstacle->keeps_pace = gather (&job, obstacle->box, FALSE, points) >= MIN_TRAVELLERS;
  }
}

void
ob_watch_clear (ObWatch *self)
{
  ob_traffic_clear (&self->traffic);
  *self = (ObWatch){ 0 };
}
