/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/warp/traffic.h"

#include "tracking/sweep.h"

/* Seconds over which a corner's steps are summed, and for which it must have been followed. */
#define SUMMING 0.3
#define MIN_AGE 0.12

/* Pixels: the noise of those sums, how far a corner must have moved in the picture not to be on the
 * vehicle itself, and how far it must have come our way to count after it has stopped. */
#define NOISE 1.5F
#define ALIVE 1.5F
#define ARRIVED 8

/* What falls back less than this share as fast as the ground behind it travels our way, if it
 * strays off its line by less than this share. */
#define PACE 0.5F
#define STRAY 0.5F

/* Depths a second by which it must beat that while we stand. Less comes of a camera that shakes, on
 * the vehicle's own body above all. */
#define MIN_RATE 0.1F

/* Radians over the horizon up to which a vehicle is looked for. If this share of the corners above
 * that gain, we may be reversing. */
#define MAX_RISE 0.1
#define REVERSING_SHARE 0.7

/* A corner counts if, within these radians, this many more agree with it than do not. */
#define COMPANY 0.06F
#define MIN_COMPANY 3

/* A swept match counts if, within these radians, this many more agree with its rate to within this
 * share than fall back. */
#define SAME_THING 0.3
#define MIN_AGREEING 5
#define AGREEMENT 0.25F

/* Of a corner, in pixels. Back is the way that scenery moves as we drive forwards. */
typedef struct {
  guint id;
  ObPoint birth;
  float age, seconds;        /* the second fades as the sums do */
  float back, aside, ground; /* fading sums: its own steps, and those of the ground behind it */
  float lead;                /* how far it has come our way since it last fell back */
  float last_step;
  gboolean is_alive;
  ObPoint at;
  float rate;
  int verdict; /* 1 if it travels our way, -1 if it does not, and 0 if that does not show */
} History;

typedef struct {
  ObLens lens;
  ObEgoMotion ego;
  ObHomography distant, ground;
  float interval, kept, least_rate;
  gboolean counts_leads;
} Job;

/* A step with the rotation taken out. */
typedef struct {
  float back, aside, ground;
  float scale; /* pixels for a travel of one depth */
} Step;

static Job
job_new (const ObMotion *motion, const ObLens *lens)
{
  Job job = { *lens, motion->ego };

  if (!ob_motion_is_known_or_coasts (motion))
    job.ego.distance = motion->least_distance;
  job.distant = ob_ego_distant_map (&job.ego, lens);
  job.ground = ob_ego_ground_map (&job.ego, lens);
  job.least_rate = ob_motion_is_moving (motion) ? 0 : MIN_RATE;
  job.interval = (float) motion->interval;
  job.kept = expf (-job.interval / (float) SUMMING);
  return job;
}

static Step
measure_step (const Job *job, ObPoint now, ObPoint before)
{
  ObPoint far = ob_homography_apply (&job->distant, now.x, now.y),
          near = ob_homography_apply (&job->ground, now.x, now.y),
          line = ob_ego_find_line (job->ego.heading, &job->lens, far);
  float scale = sqrtf (line.x * line.x + line.y * line.y) + 1e-3F, x = line.x / scale,
        y = line.y / scale;

  return (Step){ (before.x - far.x) * x + (before.y - far.y) * y,
    (before.y - far.y) * x - (before.x - far.x) * y,
    ob_maxf ((near.x - far.x) * x + (near.y - far.y) * y, 0), scale };
}

static gboolean
is_high (const Job *job, const ObTrack *track)
{
  return ob_vec3_dot (job->ego.up, ob_lens_ray (&job->lens, track->now.x, track->now.y)) > MAX_RISE;
}

/* In reverse all the scenery gains, and would seem to have arrived when we stop. */
static gboolean
may_reverse (const Job *job, const ObTracks *tracks)
{
  int count = 0, gaining = 0;

  for (const ObTrack *track = tracks->at; track < tracks->at + tracks->count; track++) {
    if (is_high (job, track)) {
      count++;
      gaining += measure_step (job, track->now, track->before).back < 0;
    }
  }
  return gaining >= REVERSING_SHARE * count;
}

static void
add_step (History *self, const Job *job, const ObTrack *track)
{
  Step step = measure_step (job, track->now, track->before);
  /* A corner that a passing edge has dragged along stops at once. */
  gboolean has_jumped = self->age > 0 &&
      fabsf (step.back - self->last_step) > 2 * NOISE + fabsf (self->last_step) / 2;
  float margin;

  if (has_jumped)
    *self = (History){ self->id, track->now };
  self->at = track->now;
  self->age += job->interval;
  self->last_step = step.back;
  self->back = self->back * job->kept + step.back;
  self->seconds = self->seconds * job->kept + job->interval;
  self->rate = -self->back / step.scale / self->seconds;
  self->aside = self->aside * job->kept + step.aside;
  self->ground = self->ground * job->kept + step.ground;
  self->is_alive |=
      fabsf (track->now.x - self->birth.x) + fabsf (track->now.y - self->birth.y) > ALIVE;
  margin = PACE * self->ground - self->back;
  if (margin < -NOISE ||
      fabsf (self->aside) > NOISE + STRAY * ob_maxf (fabsf (self->back), self->ground)) {
    self->lead = 0;
    self->verdict = -1;
    return;
  }
  margin -= job->least_rate * step.scale * self->seconds;
  if (job->counts_leads && margin > 0)
    self->lead += PACE * step.ground - step.back;
  self->verdict = self->age > MIN_AGE && self->is_alive && (margin > NOISE || self->lead > ARRIVED);
}

/* Reflections in parked cars and in wet roads lag behind the ground too, and corners slide along
 * lines, but singly, and among others that do not. */
static gboolean
has_company (const History *histories, int count, const History *one, float reach)
{
  int votes = 0;

  for (const History *other = histories; other < histories + count; other++)
    if (fabsf (other->at.x - one->at.x) < reach && fabsf (other->at.y - one->at.y) < reach)
      votes += other->verdict;
  return votes >= MIN_COMPANY;
}

void
ob_traffic_find (ObTraffic *self, const ObMonoInput *input, const ObLens *lens)
{
  const ObTracks *tracks = input->motion->tracks;
  ObArray spare = self->histories[1];
  const History *past = self->histories[0].data, *end = past + self->count;
  History *history = ob_array_reserve (&spare, tracks->count, sizeof (History));
  Job job = job_new (input->motion, lens);

  job.counts_leads = ob_motion_is_known_or_coasts (input->motion) || !may_reverse (&job, tracks);
  if (!self->found)
    self->found = g_array_new (FALSE, FALSE, sizeof (ObTraveller));
  g_array_set_size (self->found, 0);
  if (input->step->serial_before != self->serial)
    end = past;
  self->serial = input->step->serial;
  self->histories[1] = self->histories[0];
  self->histories[0] = spare;
  self->count = 0;
  for (const ObTrack *track = tracks->at; track < tracks->at + tracks->count; track++) {
    History *own = &history[self->count];

    if (is_high (&job, track))
      continue;
    while (past < end && past->id < track->id)
      past++;
    *own = past < end && past->id == track->id ? *past : (History){ track->id, track->before };
    self->count++;
    add_step (own, &job, track);
  }
  for (const History *own = history; own < history + self->count; own++) {
    ObTraveller point = { own->at, own->rate, own->back < -NOISE };

    if (own->verdict > 0 && has_company (history, self->count, own, COMPANY * (float) lens->fx))
      g_array_append_val (self->found, point);
  }
}

void
ob_traffic_sweep (ObTraffic *self, const ObMonoInput *input, const ObLens *lens, ObBox box)
{
  Job job = job_new (input->motion, lens);
  ObMatch matches[OB_MAX_SWEPT];
  float rates[OB_MAX_SWEPT];
  int count = ob_sweep_match (input->step, input->mask, &job.ego, lens, box, matches);

  for (int i = 0; i < count; i++) {
    Step step = measure_step (&job, matches[i].now, matches[i].before);

    rates[i] = -step.back / step.scale / job.interval;
  }
  for (int i = 0; i < count; i++) {
    int votes = 0;

    for (int j = 0; j < count; j++)
      if (hypotf (matches[j].now.x - matches[i].now.x, matches[j].now.y - matches[i].now.y) <
          SAME_THING * lens->fx)
        votes += (fabsf (rates[j] - rates[i]) < AGREEMENT * rates[i]) - (rates[j] < 0);
    if (votes >= MIN_AGREEING)
      g_array_append_vals (self->found, &(ObTraveller){ matches[i].now, rates[i], TRUE }, 1);
  }
}

void
ob_traffic_clear (ObTraffic *self)
{
  g_clear_pointer (&self->found, g_array_unref);
  ob_array_clear (&self->histories[0]);
  ob_array_clear (&self->histories[1]);
  *self = (ObTraffic){ 0 };
}
