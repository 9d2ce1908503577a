/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Young's simulation: exact flow over flat terrain, or a bump and a pothole, with 5% noise. */

#include "detectors/invariant/reference.h"
#include "support/check.h"
#include "support/mono.h"

#define WIDTH 320
#define HEIGHT 240

static const ObLens LENS = { 230, 230, 159.5, 119.5 };

/* Flat-topped, around points 4 m ahead and a metre to either side. */
static double
terrain (double x, double y, gboolean is_flat)
{
  return is_flat ? 0
                 : 0.45 * CLAMP (3 - 5 * hypot (x - 4, y - 1.1), 0, 1) -
          0.45 * CLAMP (5 - 6 * hypot (x - 4, y + 1.1), 0, 1);
}

static ObVec3
hit_terrain (const ObEye *eye, int x, int y, gboolean is_flat)
{
  ObVec3 ray = ob_mat3_apply (&eye->to_world, ob_lens_ray (&eye->lens, x, y)), point;
  double depth = (0.46 - eye->position.z) / ray.z;

  do
    point = ob_vec3_add (eye->position, ob_vec3_scale (ray, depth += 0.005));
  while (point.z > terrain (point.x, point.y, is_flat));
  return point;
}

static const struct {
  ObVec3 travel;
  double yaw, pitch, roll;
} motions[] = {
  { { 0.15, 0, 0 }, 0, 0, 0 },
  { { -0.15, 0, 0 }, 0, 0, 0 },
  { { 0.12, 0.06, -0.03 }, 0.4, 0.25, -0.5 },
  { { -0.1, -0.1, 0.03 }, -0.3, -0.2, 0.4 },
  { { 0.01, 0.16, 0 }, 0, 0, 0 },
};

typedef struct {
  ObEye now;
  ObFlow *flow;
} Experiment;

static Experiment
make_flow (int index, gboolean is_flat, double noise)
{
  ObView view = ob_view_new (LENS, (ObPose){ 2.5, 38, 0 }, (ObMount){ 0 });
  ObView earlier = ob_view_new (LENS,
      (ObPose){ 2.5 - motions[index].travel.z, 38 - motions[index].pitch, -motions[index].roll },
      (ObMount){ 0 });
  ObEye before = ob_eye_on_vehicle (&earlier,
      (ObPlacement){ -motions[index].travel.x, -motions[index].travel.y, -motions[index].yaw }, 0);
  Experiment self = { ob_eye_on_vehicle (&view, (ObPlacement){ 0 }, 0),
    ob_flow_new (WIDTH, HEIGHT, OB_STATUS_OK) };
  guint32 seed = 0;

  self.flow->u = (ObMap){ ob_plane_new (WIDTH, HEIGHT, 4), 1, 1 };
  self.flow->v = (ObMap){ ob_plane_new (WIDTH, HEIGHT, 4), 1, 1 };
  self.flow->confidence = (ObMap){ ob_plane_new (WIDTH, HEIGHT, 1), 1, 1 };
  ob_plane_fill (self.flow->confidence.plane, 255);
  for (int y = 0; y < HEIGHT; y++) {
    for (int x = 0; x < WIDTH; x++) {
      double from_x, from_y;

      ob_eye_project (&before, hit_terrain (&self.now, x, y, is_flat), &from_x, &from_y);
      OB_ROW (float, self.flow->u.plane, y)
      [x] = (float) ((x - from_x) * (1 + noise * (ob_random_below (&seed, 201) - 100) / 100));
      OB_ROW (float, self.flow->v.plane, y)
      [x] = (float) ((y - from_y) * (1 + noise * (ob_random_below (&seed, 201) - 100) / 100));
    }
  }
  return self;
}

/* With a camera of which nothing is known. */
static ObDetection *
detect_by (ObInvariantMethod method, const Experiment *experiment, ObRegions reference,
    const ObMotion *odometry)
{
  ObInvariantDetector *detector = ob_invariant_detector_new ();
  ObCamera *camera = ob_camera_new (WIDTH, HEIGHT, 1);
  ObDetection *detection = ob_invariant_detector_run (detector,
      &(ObInvariantSettings){ { 0.15, 2, 40 }, 3, reference, 2, { 1.3, 0, 0 }, method },
      &(ObMonoInput){ &(ObFrame){ WIDTH, HEIGHT, 1 }, &(ObStep){ 0 }, experiment->flow, odometry,
          NULL, camera, &(ObMask){ 0 } });

  ob_result_unref (camera);
  ob_invariant_detector_free (detector);
  return detection;
}

static ObDetection *
detect (const Experiment *experiment, ObRegions reference)
{
  return detect_by (OB_INVARIANT_PLANE, experiment, reference, &(ObMotion){ 0 });
}

/* Of the points whose height is between `low` and `high`, the share with this label. */
static double
share_labelled (const Experiment *experiment, const ObDetection *detection, double low, double high,
    ObLabel label)
{
  int count = 0, labelled = 0;

  for (int y = 0; y < HEIGHT; y += 2) {
    for (int x = 0; x < WIDTH; x += 2) {
      double height = hit_terrain (&experiment->now, x, y, FALSE).z;

      count += height > low && height < high;
      labelled += height > low && height < high &&
          OB_ROW (guint8, detection->labels.plane, y / 2)[x / 2] == label;
    }
  }
  return (double) labelled / count;
}

GST_START_TEST (tells_a_bump_from_a_pothole_under_any_motion)
{
  Experiment flat = make_flow (__i__, TRUE, 0.05), rough = make_flow (__i__, FALSE, 0.05);
  ObDetection *nothing = detect (&flat, (ObRegions){ 0 }),
              *found = detect (
                  &rough, __i__ % 2 ? (ObRegions){ 1, { { 0, 0.6, 1, 0.4 } } } : (ObRegions){ 0 });

  fail_unless_equals_int (nothing->status, OB_STATUS_OK);
  fail_unless_equals_int (nothing->obstacles->len, 0);
  assert_between (share_labelled (&rough, found, 0.4, 1, OB_LABEL_PROTRUSION), 0.85, 1);
  assert_between (share_labelled (&rough, found, -1, -0.4, OB_LABEL_DEPRESSION), 0.85, 1);
  assert_between (share_labelled (&rough, found, -0.02, 0.02, OB_LABEL_GROUND), 0.95, 1);
  ob_result_unref (nothing);
  ob_result_unref (found);
  ob_result_unref (flat.flow);
  ob_result_unref (rough.flow);
}
GST_END_TEST

/* Equation 4: along a row the reference is a straight line, and it is the flat terrain's flow. */
GST_START_TEST (reference_is_a_line_through_the_grounds_flow)
{
  Experiment flat = make_flow (2, TRUE, 0), rough = make_flow (2, FALSE, 0);
  ObDetection *found = detect (&rough, (ObRegions){ 0 });
  double flows[3];

  for (int i = 0; i < 3; i++) {
    flows[i] = 2 * (50 - ob_homography_apply (&found->reference.map, (float) (10 + 70 * i), 50).y);
    assert_near (flows[i], ob_flow_at (flat.flow, 20.5 + 140 * i, 100.5, NULL).y, 0.08);
  }
  assert_near (flows[1], (flows[0] + flows[2]) / 2, 0.02);
  ob_result_unref (found);
  ob_result_unref (flat.flow);
  ob_result_unref (rough.flow);
}
GST_END_TEST

/* The camera goes 0.15 m at a height of 2.5 m, and the flow shows a share of that. */
static const struct {
  float shown, expected;
} lags[] = { { 0.35F, 1 }, { 0.85F, 0.85F } };

GST_START_TEST (a_flow_that_lags_far_behind_the_odometer_is_no_reference)
{
  Experiment flat = make_flow (0, TRUE, 0);
  ObView view = ob_view_new (LENS, (ObPose){ 2.5, 38, 0 }, (ObMount){ 0 });
  ObMotion odometry = { .ego = ob_ego_at_rest (
                            ob_mat3_row (&view.to_level, 0), ob_mat3_row (&view.to_level, 2)),
    .interval = 1,
    .knows_attitude = TRUE };
  double truth = ob_flow_at (flat.flow, 160.5, 200.5, NULL).y;
  ObDetection *found;

  odometry.ego.distance = 0.15 / 2.5;
  for (int y = 0; y < HEIGHT; y++) {
    for (int x = 0; x < WIDTH; x++) {
      OB_ROW (float, flat.flow->u.plane, y)[x] *= lags[__i__].shown;
      OB_ROW (float, flat.flow->v.plane, y)[x] *= lags[__i__].shown;
    }
  }
  found = detect_by (OB_INVARIANT_PLANE, &flat, (ObRegions){ 0 }, &odometry);
  assert_near (2 * (100 - ob_homography_apply (&found->reference.map, 80, 100).y),
      lags[__i__].expected * truth, 0.03 * truth);
  ob_result_unref (found);
  ob_result_unref (flat.flow);
}
GST_END_TEST

static double
find_nearest (const ObDetection *detection)
{
  double nearest = INFINITY;

  for (int bearing = -10; bearing <= 10; bearing++)
    nearest = MIN (nearest, detection->scan.ranges[ob_scan_bin (bearing)]);
  return nearest;
}

static void
double_speed (ObMotion *motion)
{
  motion->likely_speed *= 2;
}

/* In the last step the vehicle drives 0.8 m by the odometer, and 0.4 m by the picture. What is
 * remembered is then nearer than what is found, and holds. */
GST_START_TEST (what_was_found_comes_nearer_as_the_vehicle_drives)
{
  g_autoptr (Mono) mono = mono_new (
      (ObScene){ .things = THINGS ({ OB_THING_WALL, 9, 0 }), .speed = 4 }, MONO_INVARIANT);
  double before = find_nearest (mono_run (mono, 6));

  assert_near (before, 7, 1);
  mono->mislead = double_speed;
  assert_near (find_nearest (mono_run (mono, 1)), before - 0.8, 0.1);
}
GST_END_TEST

/* Figures 10 to 12. Rows are fitted beside the two, and columns under them. */
GST_START_TEST (lines_tell_a_bump_from_a_pothole_with_no_motion_known)
{
  const ObRegions level = { 4,
    { { 0, 0.6, 1, 0.4 }, { 0, 0, 0.12, 1 }, { 0.47, 0, 0.04, 1 }, { 0.9, 0, 0.1, 1 } } };
  Experiment flat = make_flow (__i__, TRUE, 0.05), rough = make_flow (__i__, FALSE, 0.05);
  ObDetection *nothing = detect_by (OB_INVARIANT_LINES, &flat, level, NULL),
              *found = detect_by (OB_INVARIANT_LINES, &rough, level, NULL);

  fail_unless_equals_int (nothing->status, OB_STATUS_OK);
  fail_unless_equals_int (nothing->obstacles->len, 0);
  assert_between (share_labelled (&rough, found, 0.4, 1, OB_LABEL_PROTRUSION), 0.85, 1);
  assert_between (share_labelled (&rough, found, -1, -0.4, OB_LABEL_DEPRESSION), 0.85, 1);
  assert_between (share_labelled (&rough, found, -0.02, 0.02, OB_LABEL_GROUND), 0.9, 1);
  assert_near (found->scan.seen[0], 0, 0);
  ob_result_unref (nothing);
  ob_result_unref (found);
  ob_result_unref (flat.flow);
  ob_result_unref (rough.flow);
}
GST_END_TEST

/* Equation 4, against the flow of the flat terrain. */
GST_START_TEST (a_line_is_fitted_past_what_stands_in_its_row)
{
  Experiment flat = make_flow (2, TRUE, 0), rough = make_flow (2, FALSE, 0);
  ObDetection *found =
      detect_by (OB_INVARIANT_LINES, &rough, (ObRegions){ 1, { { 0, 0, 1, 1 } } }, NULL);

  for (int x = 10; x < WIDTH / 2; x += 20)
    assert_near (2 * ob_line_at (OB_ROW (ObLine, found->reference.lines, 0)[50], (float) x),
        ob_flow_at (flat.flow, 2 * x + 0.5, 100.5, NULL).y, 0.08);
  ob_result_unref (found);
  ob_result_unref (flat.flow);
  ob_result_unref (rough.flow);
}
GST_END_TEST

GST_START_TEST (lines_carry_no_id_over_a_cut)
{
  g_autoptr (Mono) mono = mono_new (
      (ObScene){ .things = THINGS ({ OB_THING_CAR, 10, -0.8 }), .speed = 4 }, MONO_INVARIANT);
  guint newest = 0;

  mono->invariant.method = OB_INVARIANT_LINES;
  mono_run (mono, 2);
  for (guint i = 0; i < mono->detection->obstacles->len; i++)
    newest = MAX (newest, ob_detection_obstacle (mono->detection, i)->id);
  drive_next (mono->drive);
  mono->drive->frame.follows_cut = TRUE;
  mono_analyse (mono);
  mono->drive->frame.follows_cut = FALSE;
  fail_unless (newest > 0 && mono_run (mono, 1)->obstacles->len > 0);
  for (guint i = 0; i < mono->detection->obstacles->len; i++)
    assert_between (ob_detection_obstacle (mono->detection, i)->id, newest + 1, INFINITY);
}
GST_END_TEST

/* Experiments 2 and 3, on measured flow: a car on the road, and a row of parked ones. */
GST_START_TEST (lines_find_cars_on_rendered_video)
{
  const ObThing *things[] = { THINGS ({ OB_THING_CAR, 10, -0.8 }),
    THINGS ({ OB_THING_CAR, 9, -3.3 }, { OB_THING_CAR, 14, -3.3 }) };
  g_autoptr (Mono) mono =
      mono_new ((ObScene){ .things = things[__i__], .speed = 4, .bounce = 0.3 }, MONO_INVARIANT);

  mono->invariant.method = OB_INVARIANT_LINES;
  mono->invariant.reference = (ObRegions){ 2, { { 0, 0.75, 1, 0.25 }, { 0, 0.47, 0.4, 0.3 } } };
  mono_run (mono, 5);
  assert_between (drive_share_labelled (
                      mono->drive, mono->detection, OB_LABEL_PROTRUSION, OB_LABEL_PROTRUSION, 12),
      0.6, 1);
  assert_between (
      drive_share_labelled (mono->drive, mono->detection, OB_LABEL_GROUND, OB_LABEL_GROUND, 12),
      0.8, 1);
}
GST_END_TEST

static const int rates[] = { 10, 30, 60 };

GST_START_TEST (a_tilted_plane_returns_to_the_ground_at_any_frame_rate)
{
  ObVec3 up = ob_pose_up ((ObPose){ .pitch = 3 });
  ObReference kerb = { TRUE, .ego.up = ob_pose_up ((ObPose){ .pitch = 3, .roll = 4 }) },
              dashboard = { TRUE, .ego.up = ob_pose_up ((ObPose){ .pitch = 15 }) };

  for (int frame = 0; frame < rates[__i__]; frame++)
    ob_reference_tether (&kerb, up, 1.0 / rates[__i__]);
  fail_unless (kerb.is_known);
  assert_near (ob_degrees (acos (ob_vec3_dot (kerb.ego.up, up))), 4 / G_E, 0.02);
  ob_reference_tether (&dashboard, up, 1.0 / rates[__i__]);
  fail_if (dashboard.is_known);
}
GST_END_TEST

static const double speeds[] = { 4, -4 };

GST_START_TEST (works_on_rendered_video)
{
  g_autoptr (Mono) mono =
      mono_new ((ObScene){ .things = THINGS ({ OB_THING_CAR, 10, -3.3 }, { OB_THING_SHADOW, 7, 0 }),
                    .speed = speeds[__i__],
                    .bounce = 0.3 },
          MONO_INVARIANT);
  const ObDetection *detection = mono_run (mono, 5);

  assert_between (
      drive_share_labelled (mono->drive, detection, OB_LABEL_GROUND, OB_LABEL_GROUND, 12), 0.95, 1);
  assert_between (
      drive_share_labelled (mono->drive, detection, OB_LABEL_PROTRUSION, OB_LABEL_PROTRUSION, 12),
      0.8, 1);
}
GST_END_TEST

/* clang-format off */
TESTS (invariants,
    EACH (tells_a_bump_from_a_pothole_under_any_motion, motions);
    ONCE (reference_is_a_line_through_the_grounds_flow);
    EACH (a_flow_that_lags_far_behind_the_odometer_is_no_reference, lags);
    ONCE (what_was_found_comes_nearer_as_the_vehicle_drives);
    EACH (lines_tell_a_bump_from_a_pothole_with_no_motion_known, motions);
    ONCE (a_line_is_fitted_past_what_stands_in_its_row);
    ONCE (lines_carry_no_id_over_a_cut);
    tcase_add_loop_test (cases, lines_find_cars_on_rendered_video, 0, 2);
    EACH (a_tilted_plane_returns_to_the_ground_at_any_frame_rate, rates);
    EACH (works_on_rendered_video, speeds))
/* clang-format on */
