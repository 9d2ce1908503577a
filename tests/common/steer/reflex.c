/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The steering against values worked out from Badal et al., sections 4.1, 4.2 and 5.3. */

#include "steer/reflex.h"
#include "support/check.h"

/* The paper's constants in its own unit, feet, for a vehicle 6 wide. */
static const ObReflexSettings PAPER = { .vehicle_width = 6,
  .max_range = 100,
  .max_angle = 20,
  .max_speed = 10,
  .halt_range = 5,
  .range_steps = 10,
  .angle_steps = 40,
  .max_level = 5,
  .range_weight = 0.6 };

typedef struct {
  int first, last;
  float range;
} Wall;

/* A detector that sees from -45 to 45 degrees as far as `seen`. */
static ObDetection *
detect (float seen, Wall wall)
{
  ObDetection *detection = ob_detection_new (0, 0, seen > 0 ? OB_STATUS_OK : OB_STATUS_LOW_TEXTURE);

  for (int bearing = -45; bearing <= 45; bearing++)
    detection->scan.seen[ob_scan_bin (bearing)] = seen;
  ob_scan_find_span (&detection->scan, 0);
  for (int bearing = wall.first; bearing <= wall.last && wall.range > 0; bearing++)
    detection->scan.ranges[ob_scan_bin (bearing)] = wall.range;
  return detection;
}

static ObSteering
steer (const ObReflexSettings *settings, ObDetection *first, ObDetection *second)
{
  g_autoptr (GPtrArray) detections = g_ptr_array_new_with_free_func (ob_result_unref);
  ObSteering *result, copy;

  g_ptr_array_add (detections, first);
  g_ptr_array_add (detections, second);
  result =
      ob_reflex_steer (&(ObReflex){ 0 }, settings, &(ObReflexInput){ detections, { NAN, NAN } });
  copy = *result;
  ob_result_unref (result);
  return copy;
}

static const struct {
  Wall walls[2];
  ObHalt halt;
  double angle, speed;
} situations[] = {
  /* Nothing in view, or nothing within 100 feet: w = 1. */
  { { { 0 } }, OB_HALT_NONE, 0, 10 },
  { { { -45, 45, 101 } }, OB_HALT_NONE, 0, 10 },
  /* A post at 40 feet is widened by asin (3 / 40) = 4.3 degrees: w = 0.6 + 0.4 (15 / 20)^2. */
  { { { 0, 0, 40 } }, OB_HALT_NONE, 5, 8.25 },
  { { { 2, 2, 40 } }, OB_HALT_NONE, -3, 8.89 },
  /* Ring 8 all round gives t = 2, and the near wall pushes the way to 10 degrees: w = 0.484. */
  { { { -45, 45, 85 }, { -45, 5, 40 } }, OB_HALT_NONE, 10, 4.84 },
  /* The farthest horizon wins over the smaller turn. */
  { { { -12, 45, 95 } }, OB_HALT_NONE, -15, 6.25 },
  /* Ring 5 is t = tau, the last that passes: w = 0.6 / 4 + 0.4. Ring 4 is past it. */
  { { { -45, 45, 51 } }, OB_HALT_NONE, 0, 5.5 },
  { { { -45, 45, 49 } }, OB_HALT_BLOCKED, 0, 0 },
  /* A gap that is narrower than the vehicle. */
  { { { -45, -3, 40 }, { 3, 45, 40 } }, OB_HALT_BLOCKED, 0, 0 },
  { { { 44, 44, 4.9F } }, OB_HALT_TOO_CLOSE, 0, 0 },
  /* What is behind does not stop a vehicle that drives forwards. */
  { { { 170, 190, 1 } }, OB_HALT_NONE, 0, 10 },
};

GST_START_TEST (follows_the_papers_law)
{
  ObSteering steering = steer (
      &PAPER, detect (200, situations[__i__].walls[0]), detect (200, situations[__i__].walls[1]));

  fail_unless_equals_int (steering.halt, situations[__i__].halt);
  assert_near (steering.angle, situations[__i__].angle, 1e-9);
  assert_near (steering.speed, situations[__i__].speed, 1e-9);
}
GST_END_TEST

GST_START_TEST (halts_only_if_every_detector_is_blind)
{
  fail_unless_equals_int (
      steer (&PAPER, detect (0, (Wall){ 0 }), detect (0, (Wall){ 0 })).halt, OB_HALT_BLIND);
  fail_unless_equals_int (
      steer (&PAPER, detect (0, (Wall){ 0 }), detect (200, (Wall){ 0 })).halt, OB_HALT_NONE);
}
GST_END_TEST

static ObDetection *
detect_between (int first, int last)
{
  ObDetection *detection = detect (200, (Wall){ 0 });

  for (int bearing = -45; bearing <= 45; bearing++)
    detection->scan.seen[ob_scan_bin (bearing)] = bearing >= first && bearing <= last ? 200 : 0;
  return detection;
}

/* Two widths ahead, half the vehicle spans asin (1 / 4) = 14.5 degrees. */
GST_START_TEST (steers_only_where_its_whole_width_was_seen)
{
  assert_near (steer (&PAPER, detect_between (-45, 1), detect (0, (Wall){ 0 })).angle, -13, 0);
  fail_unless_equals_int (
      steer (&PAPER, detect_between (-45, -7), detect (0, (Wall){ 0 })).halt, OB_HALT_BLIND);
  fail_unless_equals_int (
      steer (&PAPER, detect_between (-3, 3), detect (0, (Wall){ 0 })).halt, OB_HALT_BLIND);
}
GST_END_TEST

/* It stops from 10 within the 45 feet from ring 5 to the halt range, so v^2 = 100 s / 45. */
GST_START_TEST (the_more_doubtful_detection_sets_the_speed)
{
  ObDetection *short_sighted = detect (14, (Wall){ 0 });

  assert_near (
      steer (&PAPER, detect (200, (Wall){ 0 }), detect (14, (Wall){ 0 })).speed, sqrt (20), 1e-6);
  fail_unless_equals_int (
      steer (&PAPER, detect (200, (Wall){ 0 }), detect_between (30, 45)).halt, OB_HALT_BLIND);
  /* One that sees as far as it can has no doubt about what lies beyond. */
  short_sighted->scan.reach = 14;
  assert_near (steer (&PAPER, detect (200, (Wall){ 0 }), short_sighted).speed, 10, 1e-6);
}
GST_END_TEST

GST_START_TEST (chosen_corridor_is_free_in_random_scenes)
{
  guint32 seed = 0;
  int driven = 0;

  for (int round = 0; round < 500; round++) {
    Wall walls[2];
    ObSteering steering;

    for (int i = 0; i < 2; i++) {
      walls[i].first = ob_random_below (&seed, 70) - 40;
      walls[i].last = walls[i].first + ob_random_below (&seed, 15);
      walls[i].range = (float) (6 + ob_random_below (&seed, 100));
    }
    steering = steer (&PAPER, detect (200, walls[0]), detect (200, walls[1]));
    driven += !steering.halt;
    for (int i = 0; i < 2 && !steering.halt; i++)
      for (int bearing = walls[i].first; bearing <= walls[i].last && walls[i].range < 50; bearing++)
        assert_between (
            walls[i].range * fabs (sin (ob_radians (bearing - steering.angle))), 3, 200);
  }
  assert_between (driven, 300, 500);
}
GST_END_TEST

static ObSteering
step (ObReflex *reflex, const ObReflexSettings *settings, ObDetection *detection, double distance)
{
  g_autoptr (GPtrArray) detections = g_ptr_array_new_with_free_func (ob_result_unref);
  ObSteering *result, copy;

  g_ptr_array_add (detections, detection);
  result = ob_reflex_steer (reflex, settings, &(ObReflexInput){ detections, { distance, 0 }, 0.1 });
  copy = *result;
  ob_result_unref (result);
  return copy;
}

GST_START_TEST (keeps_to_the_goal_and_can_stop_in_what_it_sees)
{
  ObReflexSettings settings = PAPER;

  settings.goal_angle = -12;
  assert_near (step (&(ObReflex){ 0 }, &settings, detect (100, (Wall){ 0 }), 0).angle, -12, 0);
  settings.goal_angle = 0;
  settings.deceleration = 2;
  /* v^2 = 2 a s, with s = 14 - 5. */
  assert_near (step (&(ObReflex){ 0 }, &settings, detect (14, (Wall){ 0 }), 0).speed, 6, 1e-6);
}
GST_END_TEST

static ObDetection *
detect_traffic (void)
{
  ObDetection *detection = detect (40, (Wall){ -45, 45, 40 });

  memset (detection->scan.gaits, OB_GAIT_PACING, sizeof detection->scan.gaits);
  return detection;
}

/* A step takes 0.1 s. */
GST_START_TEST (follows_what_keeps_pace_and_brakes_for_what_it_cannot_avoid)
{
  ObReflexSettings settings = PAPER;

  settings.min_ttc = 1.5;
  fail_unless_equals_int (
      step (&(ObReflex){ 0 }, &settings, detect_traffic (), 2).halt, OB_HALT_NONE);
  fail_unless_equals_int (
      step (&(ObReflex){ 0 }, &settings, detect_traffic (), 3).halt, OB_HALT_BLOCKED);
  fail_unless_equals_int (
      step (&(ObReflex){ 0 }, &settings, detect (100, (Wall){ 0, 0, 40 }), 7).halt, OB_HALT_NONE);
  fail_unless_equals_int (
      step (&(ObReflex){ 0 }, &settings, detect (100, (Wall){ 0, 0, 40 }), 9).halt,
      OB_HALT_COLLISION);
}
GST_END_TEST

GST_START_TEST (creeps_on_trust_for_a_while_only)
{
  ObReflexSettings settings = PAPER;
  ObReflex reflex = { 0 };
  int frames = 0;

  settings.creep_speed = 1;
  fail_unless_equals_int (
      step (&reflex, &settings, detect (0, (Wall){ 0 }), NAN).halt, OB_HALT_BLIND);
  assert_near (
      step (&reflex, &settings, ob_detection_new (0, 0, OB_STATUS_NO_MOTION), 0).speed, 1, 0);
  while (frames < 100 && !step (&reflex, &settings, detect (0, (Wall){ 0 }), NAN).halt)
    frames++;
  assert_between (frames, 20, 30);
}
GST_END_TEST

GST_START_TEST (a_long_vehicle_steers_harder)
{
  ObReflexSettings settings = PAPER;

  /* At 40 feet the path has reached 1 - (1 - 1 / e^2) / 2 = 0.57 of the angle; 4.8 / 0.57 = 8.5. */
  settings.wheelbase = 20;
  assert_near (step (&(ObReflex){ 0 }, &settings, detect (100, (Wall){ 0, 0, 40 }), 0).angle, 9, 0);
}
GST_END_TEST

GST_START_TEST (does_not_dither)
{
  ObReflexSettings settings = PAPER;
  ObReflex reflex = { 0 };

  settings.hysteresis = 8 * __i__;
  fail_unless (step (&reflex, &settings, detect (100, (Wall){ 1, 1, 40 }), 0).angle < 0);
  fail_unless_equals_int (
      step (&reflex, &settings, detect (100, (Wall){ -1, -1, 40 }), 0).angle < 0, __i__);
}
GST_END_TEST

GST_START_TEST (remembers_what_turns_unknown_but_not_what_has_left)
{
  ObReflexSettings settings = PAPER;
  ObReflex reflex = { 0 };

  settings.memory = 60;
  step (&reflex, &settings, detect (100, (Wall){ 0, 0, 40 }), 0);
  fail_unless (step (&reflex, &settings, detect (30, (Wall){ 0 }), 10).angle != 0);
  assert_near (step (&reflex, &settings, detect (100, (Wall){ 0 }), 1).angle, 0, 0);
  ob_reflex_clear (&reflex);
}
GST_END_TEST

static const struct {
  Wall wall;
  gboolean is_remembered;
  ObHalt halt;
} surroundings[] = {
  { { -2, 2, 4 }, FALSE, OB_HALT_TOO_CLOSE },
  { { -2, 2, 4 }, TRUE, OB_HALT_BLOCKED },
  /* Within the halt range, but 3.9 aside of a way that is 6 wide. */
  { { 60, 120, 4.5F }, FALSE, OB_HALT_NONE },
  { { 35, 40, 4.5F }, FALSE, OB_HALT_TOO_CLOSE },
  { { 170, 190, 1 }, FALSE, OB_HALT_NONE },
};

/* The detection before it would block the way. */
GST_START_TEST (a_fused_scan_takes_the_place_of_the_others_and_halts_for_what_is_in_the_way)
{
  ObDetection *fused = detect (100, surroundings[__i__].wall);

  fused->is_fused = TRUE;
  memset (fused->scan.is_remembered, surroundings[__i__].is_remembered, OB_SCAN_BINS);
  fail_unless_equals_int (
      steer (&PAPER, detect (100, (Wall){ -45, 45, 10 }), fused).halt, surroundings[__i__].halt);
}
GST_END_TEST

GST_START_TEST (what_is_remembered_hides_nothing_that_is_seen)
{
  ObDetection *detection = detect (100, (Wall){ 40, 40, 4.8F });
  float remembered[OB_SCAN_BINS];

  ob_ranges_clear (remembered);
  remembered[40] = 1;
  ob_scan_add_remembered (&detection->scan, remembered, OB_GAIT_STILL);
  fail_unless_equals_int (
      steer (&PAPER, detection, detect (100, (Wall){ 0 })).halt, OB_HALT_TOO_CLOSE);
}
GST_END_TEST

/* Someone who starts 30 ahead and 6 to the right, after `frame` steps of 1. */
static ObObstacle
place_walker (int frame, double leftwards)
{
  double x = 30 - frame, y = -6 + 0.1 * frame * leftwards;

  return (ObObstacle){ .id = 1,
    .kind = OB_LABEL_PROTRUSION,
    .box = { 40, 0, 10, 10 },
    .confidence = 1,
    .range = hypot (x, y),
    .bearing = ob_degrees (atan2 (y, x)),
    .ttc = NAN };
}

/* Eight such steps. The fifth range is too long by the share `jitter`. */
static ObSteering
approach_walker (
    ObReflex *reflex, ObReflexSettings *settings, double min_ttc, double leftwards, double jitter)
{
  ObSteering steering;

  settings->memory = 60;
  settings->min_ttc = min_ttc;
  for (int frame = 0; frame < 8; frame++) {
    ObDetection *detection = detect (100, (Wall){ 0 });
    ObObstacle walker = place_walker (frame, leftwards);

    walker.range *= 1 + (frame == 4) * jitter;
    detection->result.width = 100;
    g_array_append_val (detection->obstacles, walker);
    steering = step (reflex, settings, detection, 1);
  }
  return steering;
}

/* The vehicle needs 3 s to get there: who walks in at 2 a second from 6 aside will be met. */
GST_START_TEST (gives_way_to_someone_who_will_cross_its_path)
{
  const double leftwards = (const double[]){ 2, 0, -2 }[__i__ % 3], jitter = __i__ < 3 ? 0 : 0.2;
  ObReflexSettings settings = PAPER;
  ObReflex reflex = { 0 };

  fail_unless_equals_int (approach_walker (&reflex, &settings, 1.5, leftwards, jitter).halt,
      leftwards > 0 ? OB_HALT_COLLISION : OB_HALT_NONE);
  ob_reflex_clear (&reflex);
}
GST_END_TEST

/* The first ranges are a third short, as when a box takes in a shadow. Who stands is then no more
 * given way to than otherwise, and who walks in no less. */
GST_START_TEST (wrong_first_ranges_leave_no_wrong_course)
{
  ObReflexSettings settings = PAPER;
  ObReflex reflex = { 0 };
  ObHalt halt = OB_HALT_NONE;

  settings.memory = 60;
  settings.min_ttc = 1.5;
  for (int frame = 0; frame < 12; frame++) {
    ObDetection *detection = detect (100, (Wall){ 0 });
    ObObstacle walker = place_walker (frame, 2 * __i__);

    walker.range *= frame < 2 ? 2.0 / 3 : 1;
    detection->result.width = 100;
    g_array_append_val (detection->obstacles, walker);
    halt = step (&reflex, &settings, detection, 1).halt;
  }
  fail_unless_equals_int (halt, __i__ ? OB_HALT_COLLISION : OB_HALT_NONE);
  ob_reflex_clear (&reflex);
}
GST_END_TEST

/* They are 4.6 to the right, and leave a path that is 6 wide after 3.8 s. Nothing is seen any
 * more, or all is seen to be free. */
GST_START_TEST (waits_for_someone_whom_it_has_lost_sight_of)
{
  gboolean is_hidden = __i__;
  ObReflexSettings settings = PAPER;
  ObReflex reflex = { 0 };

  approach_walker (&reflex, &settings, 1.5, 2, 0);
  for (int frame = 1; frame <= 40; frame++) {
    ObHalt halt = step (&reflex, &settings, detect (is_hidden ? 0 : 100, (Wall){ 0 }), 0).halt;

    if (frame != 38)
      fail_unless_equals_int (halt == OB_HALT_COLLISION, is_hidden && frame < 38);
  }
  ob_reflex_clear (&reflex);
}
GST_END_TEST

static const struct {
  double leftwards;
  gboolean reaches_edge;
  float seen;
  gboolean gives_way;
} exits[] = {
  { 2, TRUE, 15, TRUE },   /* they walk on unseen */
  { 0, TRUE, 15, FALSE },  /* they stand */
  { 2, TRUE, 100, FALSE }, /* their place is seen to be free */
  { 2, FALSE, 15, FALSE }, /* a box that just vanishes was a phantom */
};

/* The vehicle gives way from 2.5 * 0.78 s at 10 a second, that is from 19.5 ahead, in the twelfth
 * frame. The ninth is the last with a box. */
GST_START_TEST (gives_way_to_someone_who_has_left_by_the_edge)
{
  ObReflexSettings settings = PAPER;
  ObReflex reflex = { 0 };

  approach_walker (&reflex, &settings, 0.78, exits[__i__].leftwards, 0);
  for (int frame = 8; frame <= 12; frame++) {
    ObDetection *detection = detect (exits[__i__].seen, (Wall){ 0 });
    ObObstacle walker = place_walker (frame, exits[__i__].leftwards);

    walker.box.x = 90;
    detection->result.width = 100;
    if (frame == 8 && exits[__i__].reaches_edge)
      g_array_append_val (detection->obstacles, walker);
    fail_unless_equals_int (step (&reflex, &settings, detection, 1).halt == OB_HALT_COLLISION,
        exits[__i__].gives_way && frame >= 11);
  }
  ob_reflex_clear (&reflex);
}
GST_END_TEST

/* A post at 40 has sent the vehicle 5 degrees to the left. Then the sight ends, and only `wall` is
 * found. */
static const struct {
  double interval;
  Wall wall;
  int held;
  ObHalt then;
} dropouts[] = {
  { 0.1, { 0 }, 2, OB_HALT_BLIND },
  { 1.0 / 32, { 0 }, 4, OB_HALT_BLIND },
  { 0.1, { 0, 0, 40 }, 2, OB_HALT_BLOCKED },
  { 0.1, { 7, 7, 40 }, 0, OB_HALT_BLOCKED },
};

GST_START_TEST (holds_its_way_over_one_odd_picture_if_that_is_free)
{
  ObReflex reflex = { 0 };
  ObSteering seeing = step (&reflex, &PAPER, detect (100, (Wall){ 0, 0, 40 }), 1);
  g_autoptr (GPtrArray) detections = g_ptr_array_new_with_free_func (ob_result_unref);

  g_ptr_array_add (detections, detect (0, dropouts[__i__].wall));
  for (int frame = 0; frame <= dropouts[__i__].held; frame++) {
    gboolean holds = frame < dropouts[__i__].held;
    ObSteering *steering = ob_reflex_steer (
        &reflex, &PAPER, &(ObReflexInput){ detections, { 1, 0 }, dropouts[__i__].interval, TRUE });

    fail_unless_equals_int (steering->halt, holds ? OB_HALT_NONE : dropouts[__i__].then);
    assert_near (steering->angle, holds ? 5 : 0, 0);
    assert_near (steering->speed, holds ? seeing.speed : 0, 0);
    ob_result_unref (steering);
  }
  ob_reflex_clear (&reflex);
}
GST_END_TEST

/* clang-format off */
TESTS (reflex,
    EACH (follows_the_papers_law, situations);
    ONCE (keeps_to_the_goal_and_can_stop_in_what_it_sees);
    ONCE (a_long_vehicle_steers_harder);
    tcase_add_loop_test (cases, does_not_dither, 0, 2);
    EACH (a_fused_scan_takes_the_place_of_the_others_and_halts_for_what_is_in_the_way,
        surroundings);
    ONCE (what_is_remembered_hides_nothing_that_is_seen);
    ONCE (remembers_what_turns_unknown_but_not_what_has_left);
    tcase_add_loop_test (cases, gives_way_to_someone_who_will_cross_its_path, 0, 6);
    tcase_add_loop_test (cases, wrong_first_ranges_leave_no_wrong_course, 0, 2);
    tcase_add_loop_test (cases, waits_for_someone_whom_it_has_lost_sight_of, 0, 2);
    EACH (gives_way_to_someone_who_has_left_by_the_edge, exits);
    EACH (holds_its_way_over_one_odd_picture_if_that_is_free, dropouts);
    ONCE (halts_only_if_every_detector_is_blind);
    ONCE (steers_only_where_its_whole_width_was_seen);
    ONCE (the_more_doubtful_detection_sets_the_speed);
    ONCE (follows_what_keeps_pace_and_brakes_for_what_it_cannot_avoid);
    ONCE (creeps_on_trust_for_a_while_only);
    ONCE (chosen_corridor_is_free_in_random_scenes))
/* clang-format on */
