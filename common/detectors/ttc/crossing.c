/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/ttc/crossing.h"

#include "tracking/sweep.h"

/* Close is within this many widths of the vehicle. */
#define CLOSE_WIDTHS 3

/* Its time is that in which it covers its own distance from us, and must be under this. */
#define MAX_SECONDS 2.0

/* Seconds: over which corners are measured, from which before it enters the way it counts, that
 * confirm it, and for which a blank flank may show nothing. */
#define SPAN 0.06
#define LEAD 0.5
#define CONFIRMING 0.15
#define HOLDING 0.4

/* In camera heights a second; a slower vehicle counts as standing. */
#define CREEPING 0.5

/* The points of one thing cross at the same pace to within this ratio, in each third of the way
 * from its foot to the horizon. Those of a shadow do so in proportion to their drop. */
#define PACE_RATIO 1.25
#define MIN_POINTS 5

#define MAX_POINTS 512

/* The points that move across. */
typedef struct {
  ObMatch at[MAX_POINTS];
  float paces[MAX_POINTS]; /* radians a second to the right */
  float drops[MAX_POINTS]; /* under the horizon */
  int count;
} Movers;

static void
add_mover (Movers *self, const ObView *view, const ObMatch *match, double seconds)
{
  double across = match->now.x - match->before.x, pace = across / seconds / view->lens.fx;

  if (self->count < MAX_POINTS && fabs (pace) * MAX_SECONDS > 1 &&
      fabs (across) > 2 * fabsf (match->now.y - match->before.y)) {
    self->at[self->count] = *match;
    self->paces[self->count] = (float) pace;
    self->drops[self->count++] = (float) -ob_view_ray (view, match->now.x, match->now.y).z;
  }
}

static void
find_movers (Movers *self, const ObTtcInput *input)
{
  const ObView *view = &input->model->view;
  const ObPlane *picture = input->step->now.grey[0];
  const ObSpan *span = ob_past_get_span (input->past, SPAN),
               *step = ob_past_get_span (input->past, 0);
  ObEgoMotion across = { input->model->motion->ego.rotation, { 1, 0, 0 } };
  int top =
      ob_horizon_find_top (ob_view_get_up (view), &view->lens, picture->width, picture->height);
  ObMatch swept[OB_MAX_SWEPT];
  int count = ob_sweep_match (input->step, input->mask, &across, &view->lens,
      (ObBox){ 0, top, picture->width, picture->height }, swept);

  self->count = 0;
  for (ObMatch *match = swept; match < swept + count; match++) {
    match->before = ob_homography_apply (&step->from_picture, match->before.x, match->before.y);
    add_mover (self, view, match, step->seconds);
  }
  for (int i = 0; i < span->count; i++)
    add_mover (self, view, &span->corners[i], span->seconds);
}

static gboolean
keep_pace (double a, double b)
{
  return a / b > 1 / PACE_RATIO && a / b < PACE_RATIO;
}

/* The pace of what crosses close by, or NaN unless half of that has one. */
static double
find_close_pace (const Movers *movers, const ObCollisionModel *model)
{
  double close = CLOSE_WIDTHS * model->settings->vehicle_width;
  float paces[MAX_POINTS], best = NAN;
  int count = 0, most = 0;

  for (int i = 0; i < movers->count; i++)
    if (movers->drops[i] * close > OB_FOOT_BIAS * model->view.height)
      paces[count++] = movers->paces[i];
  for (int i = 0; i < count; i++) {
    int agreeing = 0;

    for (int j = 0; j < count; j++)
      agreeing += keep_pace (paces[j], paces[i]);
    if (agreeing > most) {
      most = agreeing;
      best = paces[i];
    }
  }
  return most >= MIN_POINTS && 2 * most >= count ? best : NAN;
}

/* Sets `found` to what crosses close by. Returns whether that is upright and enters the way. */
static gboolean
look (const ObTtcInput *input, ObObstacle *found)
{
  const ObCollisionModel *model = input->model;
  ObCluster thing = { .expansion.rate_error = INFINITY };
  ObAssessment assessment;
  double pace, lowest = 0;
  Movers movers;
  int thirds[3] = { 0 };

  find_movers (&movers, input);
  pace = find_close_pace (&movers, model);
  for (int i = 0; i < movers.count; i++) {
    if (keep_pace (movers.paces[i], pace)) {
      lowest = MAX (lowest, movers.drops[i]);
      movers.drops[thing.count] = movers.drops[i];
      movers.at[thing.count++] = movers.at[i];
    }
  }
  for (int i = 0; i < thing.count; i++)
    thirds[(int) CLAMP (3 * movers.drops[i] / lowest, 0, 2)]++;
  if (MIN (thirds[0], MIN (thirds[1], thirds[2])) < MIN_POINTS)
    return FALSE;
  thing.box = ob_corners_bound (movers.at, thing.count);
  assessment = ob_collision_assess (model, &thing);
  *found = assessment.obstacle;
  found->ttc = 1 / fabs (pace);
  found->crossing_speed = -pace * assessment.depth * ob_mount_get_axes (&model->view.mount).m[1][1];
  return ob_collision_is_ahead (
      model, ob_box_sweep (thing.box, pace * LEAD * model->view.lens.fx), assessment.depth);
}

void
ob_crossing_update (ObCrossing *self, const ObTtcInput *input)
{
  const ObMotion *motion = input->model->motion;
  gboolean is_flagged = self->obstacle.collision,
           stands = ob_motion_is_known (motion) && fabs (motion->speed) < CREEPING * motion->height;
  ObObstacle found;

  self->unseen += input->step->interval;
  if ((stands || is_flagged) && look (input, &found)) {
    double kept = self->seen > 0 ? exp (-self->unseen / CONFIRMING) : 0;

    found.ttc += kept * (self->obstacle.ttc - found.ttc);
    found.crossing_speed += kept * (self->obstacle.crossing_speed - found.crossing_speed);
    found.id = self->obstacle.id;
    found.collision = self->seen > CONFIRMING;
    *self = (ObCrossing){ found, self->seen + input->step->interval, 0 };
  } else if (self->unseen > (is_flagged ? HOLDING : CONFIRMING)) {
    *self = (ObCrossing){ 0 };
  }
}
