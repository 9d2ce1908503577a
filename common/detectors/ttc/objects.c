/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/ttc/objects.h"

/* How far the rate wanders in a second: as a share of it, and in itself. */
#define RATE_DRIFT 0.4
#define LEAST_DRIFT 0.01

/* Seconds in which an object follows its measurements, and in which it gives up a part that they
 * neither prove nor refute. */
#define FOLLOWING 0.15
#define GIVING_UP 2.0

/* The uprightness from which a thing can be hit. Under 0 it is flat. */
#define UPRIGHT 0.5

/* The intrusion from which a thing is followed. */
#define NEAR_THE_WAY (-1.5)

/* One object is part of another if this share of it lies in that, and their rates differ by less
 * than this share. */
#define SAME_AREA 0.5
#define SAME_RATE 0.4

/* Between the parts of one collision, in widths of the vehicle. */
#define MAX_GAP 0.6

/* The share of its remaining time that a step can take before a thing has arrived. */
#define ARRIVING 0.5

static ObPoint
middle_of (ObBox box)
{
  return (ObPoint){ (float) (box.x + box.width / 2 - 0.5), (float) (box.y + box.height / 2 - 0.5) };
}

static double
area_of (ObBox box)
{
  return MAX (box.width, 0) * box.height;
}

static ObBox
blend (ObBox a, ObBox b, double share_of_b)
{
  return (ObBox){ a.x + share_of_b * (b.x - a.x), a.y + share_of_b * (b.y - a.y),
    a.width + share_of_b * (b.width - a.width), a.height + share_of_b * (b.height - a.height) };
}

/* The window is the part that is nearest to the way, and at most as large. Of a wall, only what
 * lies around that is followed. */
static void
aim (ObSearch *search, ObBox way)
{
  ObBox box = search->reach;
  double width = MIN (way.width, box.width), height = MIN (way.height, box.height);

  search->window = (ObBox){ CLAMP (way.x, box.x, box.x + box.width - width),
    CLAMP (way.y, box.y, box.y + box.height - height), width, height };
  search->reach = ob_box_intersect (box, ob_box_widen (search->window, way.width / 2));
}

static ObBox
carry_box (ObBox box, const ObExpansion *expansion, const ObSpan *step)
{
  double growth = ob_expansion_get_scale (expansion, -step->seconds);
  ObPoint middle = ob_expansion_look_back (expansion, middle_of (box), -step->seconds);

  middle = ob_homography_apply (&step->from_picture, middle.x, middle.y);
  return (ObBox){ middle.x + 0.5 - box.width * growth / 2, middle.y + 0.5 - box.height * growth / 2,
    box.width * growth, box.height * growth };
}

/* Over one step, at constant speeds. */
static void
predict (ObObject *object, const ObSpan *step)
{
  ObSearch *search = &object->search;
  ObExpansion last = ob_expansion_move_centre (&search->expansion, middle_of (search->window));
  float growth = ob_expansion_get_scale (&last, -step->seconds);

  object->proven = carry_box (object->proven, &last, step);
  search->reach = carry_box (search->reach, &last, step);
  search->window = carry_box (search->window, &last, step);
  search->expansion = (ObExpansion){ middle_of (search->window),
    { last.velocity.x * growth * growth, last.velocity.y * growth * growth }, last.rate * growth,
    hypot (last.rate_error * growth,
        hypot (RATE_DRIFT * last.rate * growth, LEAST_DRIFT) * sqrt (step->seconds)) };
}

/* The rate's is a Kalman filter's update. Spans overlap, so each measurement is only partly new. */
static void
correct (ObObject *object, const ObTtcInput *input, const ObMeasurement *measurement)
{
  ObSearch *search = &object->search;
  ObExpansion measured = measurement->expansion;
  double interval = input->step->interval, share = -expm1 (-interval / FOLLOWING);
  double span =
      ob_measurement_choose_span (&measured, measurement->seconds, &input->model->view.lens);

  measured.rate_error *= sqrt (measurement->seconds / interval);
  search->expansion = ob_expansion_combine (&search->expansion, &measured);
  search->expansion.velocity = measured.velocity;
  search->reach = blend (blend (search->reach, measurement->extent.possible, share),
      measurement->extent.proven, -expm1 (-interval / GIVING_UP));
  search->seconds += share * (span - search->seconds);
  object->proven = blend (object->proven, measurement->extent.proven, share);
  object->uprightness =
      ob_known_or (object->uprightness + share * (measurement->uprightness - object->uprightness),
          measurement->uprightness);
}

/* Only what is proven of it can be in the way. `support` is in tiles. */
static void
assess (ObObject *object, const ObCollisionModel *model, double support)
{
  ObAssessment *assessment = &object->assessment;
  guint id = assessment->obstacle.id;

  *assessment = ob_collision_assess (
      model, &(ObCluster){ object->proven, (int) support, object->search.expansion });
  assessment->obstacle.id = id;
  aim (&object->search, assessment->way);
  assessment->obstacle.box = object->search.reach;
  object->is_upright = object->uprightness > UPRIGHT || object->confirmation.is_confirmed;
  if (!(object->uprightness > 0)) {
    assessment->intrusion = -INFINITY;
    assessment->is_ahead = assessment->is_converging = FALSE;
  }
}

static gboolean
is_near_the_way (const ObAssessment *assessment)
{
  return assessment->intrusion > NEAR_THE_WAY || assessment->is_ahead || assessment->is_converging;
}

static void
update (ObTiles *tiles, const ObTtcInput *input, ObObject *object)
{
  ObObstacle *obstacle = &object->assessment.obstacle;
  double interval = input->step->interval;
  ObMeasurement measurement = { 0 };
  gboolean is_found = ob_measurement_make (&measurement, input, &object->search, tiles);

  if (is_found)
    correct (object, input, &measurement);
  assess (object, input->model, measurement.extent.support);
  ob_confirmation_update (&object->confirmation,
      &(ObApproach){ obstacle->ttc, object->search.expansion.rate_error * obstacle->ttc,
          object->assessment.intrusion, is_found && object->is_upright },
      interval);
  obstacle->collision = object->confirmation.is_confirmed;
  object->unseen = is_found ? 0 : object->unseen + interval;
  object->aside = is_near_the_way (&object->assessment) ? 0 : object->aside + interval;
}

static gboolean
grow_alike (const ObSearch *first, const ObSearch *second)
{
  const ObExpansion *a = &first->expansion, *b = &second->expansion;

  return fabs (a->rate - b->rate) <
      SAME_RATE * MAX (fabs (a->rate), fabs (b->rate)) + 2 * hypot (a->rate_error, b->rate_error);
}

static gboolean
is_part (const ObSearch *part, const ObSearch *whole)
{
  return grow_alike (part, whole) &&
      area_of (ob_box_intersect (part->reach, whole->reach)) > SAME_AREA * area_of (part->reach);
}

/* A vehicle's bumper and its pillars can be found apart, but they are one collision. */
static gboolean
hit_together (const ObObject *a, const ObObject *b)
{
  double gap = MAX (a->assessment.way.width, b->assessment.way.width) * MAX_GAP;

  return a->is_upright && b->is_upright &&
      MIN (a->assessment.intrusion, b->assessment.intrusion) > 0 &&
      grow_alike (&a->search, &b->search) &&
      area_of (ob_box_intersect (ob_box_widen (a->search.reach, gap), b->search.reach)) > 0;
}

static gboolean
are_one (const ObObject *a, const ObObject *b)
{
  return is_part (&a->search, &b->search) || is_part (&b->search, &a->search) ||
      hit_together (a, b);
}

/* The larger goes on, with the id and the confirmation of the one that is further on in that, or
 * else of the older. */
static void
merge (ObObject *older, const ObObject *younger)
{
  const ObObject *named = younger->confirmation.seconds > older->confirmation.seconds &&
          !older->confirmation.is_confirmed
      ? younger
      : older;
  ObObject whole =
      area_of (younger->search.reach) > area_of (older->search.reach) ? *younger : *older;

  if (isnan (whole.assessment.obstacle.ttc) && named->confirmation.is_confirmed)
    whole = *named;
  if (hit_together (older, younger))
    whole.search.reach = ob_box_unite (older->search.reach, younger->search.reach);
  whole.confirmation = named->confirmation;
  whole.assessment.obstacle.id = named->assessment.obstacle.id;
  whole.assessment.obstacle.collision = named->assessment.obstacle.collision;
  whole.is_upright |= named->is_upright;
  *older = whole;
}

typedef struct {
  ObObjects *self;
  const ObTtcInput *input;
} Job;

static void
follow_object (gpointer data, int index, int worker)
{
  const Job *job = data;

  update (&job->self->tiles[worker], job->input, &job->self->at[index]);
}

/* Drops what has arrived, and carries the rest on. Spans are made when they are first asked for,
 * which must not happen in several threads. */
static void
predict_all (ObObjects *self, const ObTtcInput *input)
{
  ObObject *end = self->at;

  for (ObObject *object = self->at; object < self->at + self->count; object++) {
    if (object->search.expansion.rate * input->step->interval > ARRIVING)
      continue;
    predict (object, ob_past_get_span (input->past, 0));
    ob_past_get_span (input->past, object->search.seconds);
    *end++ = *object;
  }
  self->count = (int) (end - self->at);
}

void
ob_objects_follow (ObObjects *self, const ObTtcInput *input)
{
  ObObject *end = self->at;

  predict_all (self, input);
  ob_workers_run (input->workers, self->count, follow_object, &(Job){ self, input });
  for (ObObject *object = self->at; object < self->at + self->count; object++) {
    ObObject *same = self->at;

    if (MAX (object->unseen, object->aside) > OB_HOLDING)
      continue;
    while (same < end && !are_one (same, object))
      same++;
    if (same < end)
      merge (same, object);
    else
      *end++ = *object;
  }
  self->count = (int) (end - self->at);
}

gboolean
ob_objects_claim (const ObObjects *self, const ObMatch *corner, double seconds)
{
  for (const ObObject *object = self->at; object < self->at + self->count; object++)
    if (ob_match_lies_in (corner, object->search.reach) &&
        ob_expansion_fits (&object->search.expansion, corner, seconds))
      return TRUE;
  return FALSE;
}

/* 0 for what is in the way, and less the farther from it. */
static double
rank (const ObAssessment *assessment)
{
  if (assessment->obstacle.collision || assessment->is_ahead)
    return 0;
  return CLAMP (assessment->intrusion, assessment->is_converging ? NEAR_THE_WAY : -INFINITY, 0);
}

/* A free place, or that of the object with the lowest rank if that is under `least`. */
static ObObject *
find_room (ObObjects *self, double least)
{
  ObObject *idlest = NULL;

  if (self->count < OB_MAX_OBJECTS)
    return &self->at[self->count];
  for (ObObject *object = self->at; object < self->at + self->count; object++) {
    if (rank (&object->assessment) < least) {
      idlest = object;
      least = rank (&object->assessment);
    }
  }
  return idlest;
}

gboolean
ob_objects_adopt (ObObjects *self, const ObTtcInput *input, const ObCluster *cluster,
    const ObAssessment *assessment, ObTracker *tracker)
{
  ObObject object = { .search.reach = cluster->box, .uprightness = NAN }, *room;

  aim (&object.search, assessment->way);
  object.proven = object.search.reach;
  object.search.expansion =
      ob_expansion_move_centre (&cluster->expansion, middle_of (object.search.window));
  object.search.seconds =
      ob_measurement_choose_span (&cluster->expansion, 0, &input->model->view.lens);
  for (int i = 0; i < self->count; i++)
    if (is_part (&object.search, &self->at[i].search))
      return TRUE;
  if (!is_near_the_way (assessment) || !(room = find_room (self, rank (assessment))))
    return FALSE;
  /* The measurement counts the same corners again. */
  object.search.expansion.rate_error = INFINITY;
  update (self->tiles, input, &object);
  if (!is_near_the_way (&object.assessment))
    return FALSE;
  object.assessment.obstacle.id = ob_tracker_hand_over (tracker, &assessment->obstacle);
  self->count += room == self->at + self->count;
  *room = object;
  return TRUE;
}

void
ob_objects_clear (ObObjects *self)
{
  for (int i = 0; i < OB_MAX_WORKERS; i++)
    ob_tiles_clear (&self->tiles[i]);
  self->count = 0;
}
