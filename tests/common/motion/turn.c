/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The keyframes, and the motion since them, from tracks that are worked out from the scene. */

#include "motion/turn.h"

#include "support/check.h"

#define WALL_DEPTH 4.0
#define TRAVEL 0.08

/* Driving straight at a wall looks almost like driving a little aside while turning the other way.
 */
GST_START_TEST (a_known_heading_takes_the_false_turn_out_of_a_step)
{
  ObLens lens = ob_lens_from_fov (60, 640, 480, 1);
  ObVec3 ahead = { 0, 0, 1 }, turn;
  double aside = 0.1, false_turn = aside * TRAVEL / WALL_DEPTH,
         shrinking = WALL_DEPTH / (WALL_DEPTH + TRAVEL);
  ObTurn measured = { .ego = { ob_mat3_rotation ((ObVec3){ 0, -false_turn, 0 }),
                          ob_vec3_unit ((ObVec3){ aside, 0, 1 }), TRAVEL, { 0, -1, 0 } } };
  ObEgoMotion step;

  for (int y = 20; y < 480; y += 40)
    for (int x = 20; x < 640; x += 40)
      measured.step_matches[measured.count++] = (ObMatch){ { (float) x, (float) y },
        { (float) (lens.cx + (x - lens.cx) * shrinking),
            (float) (lens.cy + (y - lens.cy) * shrinking) },
        { 1, 0, 1 } };
  step = ob_turn_hold_heading (&measured, &lens, ahead);
  turn = ob_mat3_to_rotation_vector (&step.rotation);
  assert_near (turn.y, 0, 0.05 * false_turn);
  assert_near (ob_ego_tangent (&step).x, 0, 1e-6);
}
GST_END_TEST

#define POINTS 192

/* A camera among still points 5 to 12 away, with every step in its keyframes. */
typedef struct {
  ObLens lens;
  ObVec3 points[POINTS]; /* in its axes */
  ObKeyframes keyframes;
  const ObTracks *tracks; /* the latest; the keyframes hold them */
} Walk;

static Walk
walk_new (void)
{
  Walk self = { ob_lens_from_fov (70, 640, 480, 1) };
  guint32 state = 0;

  for (int i = 0; i < POINTS; i++) {
    int x = 20 + i % 16 * 40, y = 20 + i / 16 * 40;

    self.points[i] =
        ob_vec3_scale (ob_lens_ray (&self.lens, x, y), 5 + ob_random_below (&state, 8));
  }
  return self;
}

static void
walk_clear (Walk *self)
{
  ob_keyframes_clear (&self->keyframes);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Walk, walk_clear)

static ObPoint
project (const ObLens *lens, ObVec3 point)
{
  return (ObPoint){ (float) (lens->cx + lens->fx * point.x / point.z),
    (float) (lens->cy + lens->fy * point.y / point.z) };
}

static void
free_tracks (gpointer tracks)
{
  g_free (((ObTracks *) tracks)->at);
}

/* Begins a step that goes `distance` straight ahead, and then turns `yaw` radians to the right. */
static void
walk_on (Walk *self, double distance, double yaw, double interval)
{
  static const ObResultClass klass = { sizeof (ObTracks), NULL, free_tracks };
  ObTracks *tracks = ob_result_new (&klass, 640, 480);

  tracks->at = g_new (ObTrack, POINTS);
  tracks->count = POINTS;
  for (int i = 0; i < POINTS; i++) {
    ObVec3 before = self->points[i];
    double ahead = before.z - distance;

    self->points[i] = (ObVec3){ before.x * cos (yaw) - ahead * sin (yaw), before.y,
      before.x * sin (yaw) + ahead * cos (yaw) };
    tracks->at[i] =
        (ObTrack){ i + 1, project (&self->lens, self->points[i]), project (&self->lens, before) };
  }
  ob_keyframes_begin_step (&self->keyframes, &(ObStep){ .interval = interval }, tracks);
  self->tracks = tracks;
  ob_result_unref (tracks);
}

static void
end_step (Walk *self, double distance, double yaw, double interval)
{
  ObMat3 rotation = ob_mat3_rotation ((ObVec3){ 0, yaw, 0 });

  ob_keyframes_end_step (&self->keyframes, &rotation, 0, distance, interval);
}

static void
measure (const Walk *walk, ObTurn *turn)
{
  ObEgoMotion rest = ob_ego_at_rest ((ObVec3){ 0, 0, 1 }, (ObVec3){ 0, -1, 0 });

  ob_turn_measure (
      turn, &walk->keyframes, walk->tracks, &rest, rest.heading, &walk->lens, 0, FALSE);
}

static const struct {
  double distance, yaw;
  int direction;
} steps[] = { { 0.2, 0, 1 }, { 0.2, 0.02, 1 }, { -0.2, -0.01, -1 }, { 0, 0.02, 0 }, { 0, 0, 0 } };

GST_START_TEST (tracks_give_the_turn_and_the_direction)
{
  g_auto (Walk) walk = walk_new ();
  ObTurn turn = { 0 };

  walk_on (&walk, steps[__i__].distance, steps[__i__].yaw, 0.1);
  measure (&walk, &turn);
  fail_unless_equals_int (
      turn.verdict, steps[__i__].direction ? OB_TRACKS_STREAM : OB_TRACKS_STAND);
  fail_unless_equals_int (turn.direction, steps[__i__].direction);
  assert_near (
      ob_mat3_to_rotation_vector (turn.direction ? &turn.ego.rotation : &turn.rotation_if_standing)
          .y,
      steps[__i__].yaw, 2e-4);
  /* Every point is farther than a corner is taken to be, so the least distance falls short. */
  assert_between (turn.ego.distance * turn.direction, 0.4 * fabs (steps[__i__].distance),
      fabs (steps[__i__].distance));
}
GST_END_TEST

/* The last of four steps is half as long: 0.05 against their mean of 0.0875. */
GST_START_TEST (the_pace_shows_braking)
{
  g_auto (Walk) walk = walk_new ();
  ObTurn turn = { 0 };

  for (int i = 0; i < 3; i++) {
    walk_on (&walk, 0.1, 0, 0.08);
    end_step (&walk, 0.1, 0, 0.08);
  }
  walk_on (&walk, 0.05, 0, 0.08);
  measure (&walk, &turn);
  assert_near (turn.key->age, 0.32, 1e-9);
  assert_near (turn.pace, 0.05 / 0.0875, 0.005);
}
GST_END_TEST

static const int rates[] = { 1, 10, 30, 240 };

GST_START_TEST (each_keyframe_holds_the_motion_since_it)
{
  g_auto (Walk) walk = walk_new ();
  const ObKeyframes *keys = &walk.keyframes;
  double interval = 1.0 / rates[__i__], speed = 1, yaw_rate = 0.1;

  for (int i = 0; i < 2 * rates[__i__]; i++) {
    walk_on (&walk, speed * interval, yaw_rate * interval, interval);
    end_step (&walk, speed * interval, yaw_rate * interval, interval);
    assert_between (keys->count, 1, OB_MAX_KEYFRAMES);
  }
  assert_near (keys->at[0].age, interval, 0);
  assert_between (keys->at[keys->count - 1].age, 0.3, MAX (0.55, interval));
  for (const ObKeyframe *key = keys->at; key < keys->at + keys->count; key++) {
    assert_near (key->travel, speed * key->age, 1e-9);
    assert_near (ob_mat3_to_rotation_vector (&key->rotation).y, yaw_rate * key->age, 1e-9);
  }
  assert_between (ob_keyframes_find (keys, 0.1)->age, 0.1, MAX (0.2, interval));
}
GST_END_TEST

/* The chord of an arc lies half way round its turn. */
GST_START_TEST (a_step_extends_along_its_arc_and_back)
{
  ObKeyframe key = { .age = 0.3, .rotation = ob_mat3_rotation ((ObVec3){ 0, 0.2, 0 }) };
  ObEgoMotion step = { ob_mat3_rotation ((ObVec3){ 0, 0.1, 0 }), { sin (0.05), 0, cos (0.05) }, 0.5,
    { 0, -1, 0 } };
  ObEgoMotion whole = ob_keyframe_extend (&key, &step, 0.1),
              back = ob_keyframe_shorten (&key, &whole, 0.1);

  assert_near (whole.distance, 1.5, 1e-9);
  assert_near (ob_mat3_to_rotation_vector (&whole.rotation).y, 0.3, 1e-9);
  assert_near (whole.heading.x, sin (0.15), 1e-9);
  assert_near (back.distance, 0.5, 1e-9);
  assert_near (ob_mat3_to_rotation_vector (&back.rotation).y, 0.1, 1e-9);
  assert_near (back.heading.x, sin (0.05), 1e-9);
}
GST_END_TEST

/* clang-format off */
TESTS (turn,
    ONCE (a_known_heading_takes_the_false_turn_out_of_a_step);
    EACH (tracks_give_the_turn_and_the_direction, steps);
    ONCE (the_pace_shows_braking);
    EACH (each_keyframe_holds_the_motion_since_it, rates);
    ONCE (a_step_extends_along_its_arc_and_back))
/* clang-format on */
