/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Fusion behind the real detectors, against the geometry of rendered scenes. */

#include "detect/fusion/fuser.h"
#include "support/check.h"
#include "support/mono.h"
#include "support/rig.h"

static const ObFusionSettings SETTINGS = { 40, 15, 1.8, 30 };

typedef struct {
  ObFuser *fuser;
  GPtrArray *detections;
  GArray *boxes;
  ObDetection *world;
} Fusion;

static Fusion
fusion_new (void)
{
  return (Fusion){ ob_fuser_new (), g_ptr_array_new (),
    g_array_new (FALSE, FALSE, sizeof (ObObstacle)) };
}

static void
fusion_clear (Fusion *self)
{
  ob_fuser_free (self->fuser);
  g_ptr_array_unref (self->detections);
  g_array_unref (self->boxes);
  g_clear_pointer (&self->world, ob_result_unref);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Fusion, fusion_clear)

static void
fuse (Fusion *self, const Drive *drive, const ObDetection *detection, ObShot shot)
{
  g_ptr_array_set_size (self->detections, 0);
  g_ptr_array_add (self->detections, (gpointer) detection);
  shot.frame = &drive->frame;
  shot.time = shot.present = drive->frame.time;
  shot.pixels = drive->views;
  shot.camera = drive->camera;
  shot.detections = self->detections;
  shot.boxes = self->boxes;
  ob_fuser_add_shot (self->fuser, &SETTINGS, 0, &shot);
  g_clear_pointer (&self->world, ob_result_unref);
  self->world = ob_fuser_report (self->fuser, &SETTINGS);
}

static void
fuse_pairs (Fusion *self, Rig *rig, int frames)
{
  for (int i = 0; i < frames; i++) {
    const ObDetection *detection;

    drive_next (rig->drive);
    detection = rig_detect (rig);
    fuse (self, rig->drive, detection,
        (ObShot){ .ground = rig->results.ground, .disparity = rig->results.disparity });
  }
}

static void
fuse_pictures (Fusion *self, Mono *mono, int frames)
{
  for (int i = 0; i < frames; i++) {
    const ObDetection *detection = mono_run (mono, 1);
    ObTerrain terrain =
        ob_terrain_flat (mono->motion->knows_attitude ? ob_pose_from_up (mono->motion->ego.up, 1.3)
                                                      : (ObPose){ 1.3 });

    fuse (self, mono->drive, detection,
        (ObShot){ .ground = &(ObGround){ .terrain = terrain },
            .flow = mono->flow,
            .motion = mono->motion,
            .step = mono->step });
  }
}

/* The object whose middle is nearest to a place, which must be within `reach` of it. */
static const ObObstacle *
find_near (const Fusion *self, double x, double y, double reach)
{
  const ObObstacle *nearest = NULL;

  for (guint i = 0; i < self->world->obstacles->len; i++) {
    const ObObstacle *obstacle = ob_detection_obstacle (self->world, i);

    if (hypot (obstacle->position.x - x, obstacle->position.y - y) < reach) {
      reach = hypot (obstacle->position.x - x, obstacle->position.y - y);
      nearest = obstacle;
    }
  }
  expect (nearest, "there is nothing at %.1f, %.1f", x, y);
  return nearest;
}

static const struct {
  double speed, curvature, yaw;
} drives[] = { { 3, 0, 0 }, { 12, 0.01, 0 }, { 0, 0, 0 }, { 4, -0.03, 180 }, { 2, 0, 90 } };

GST_START_TEST (two_cameras_find_their_own_motion)
{
  g_auto (Rig) rig = rig_new (THINGS ({ OB_THING_VAN, 7, 1.5, 3, 0 }));
  g_auto (Fusion) fusion = fusion_new ();
  double speed = drives[__i__].speed;
  ObMotion *motion;

  rig.drive->scene.speed = speed;
  rig.drive->scene.curvature = drives[__i__].curvature;
  rig.drive->scene.camera_yaw = drives[__i__].yaw;
  fuse_pairs (&fusion, &rig, 3);
  motion = ob_fuser_get_motion (fusion.fuser);
  fail_unless_equals_int (motion->status, speed ? OB_STATUS_OK : OB_STATUS_NO_MOTION);
  assert_near (motion->speed, speed, 0.05 * speed);
  assert_near (motion->turn_rate.z, ob_degrees (speed * drives[__i__].curvature), 0.5);
  ob_result_unref (motion);
}
GST_END_TEST

/* The cars are 4.3 m long and 0.9 m apart, and the walker is on a collision course. */
GST_START_TEST (two_cameras_tell_parked_cars_apart_and_time_a_walker)
{
  g_auto (Rig) rig = rig_new (THINGS ({ OB_THING_CAR, 10, -2.6 }, { OB_THING_CAR, 15.2, -2.6 },
      { OB_THING_PERSON, 9, 4.2, 0, -1.4 }));
  g_auto (Fusion) fusion = fusion_new ();
  const ObObstacle *nearer, *farther, *walker;
  double t, x, y;

  rig.drive->frame.duration = 0.1;
  fuse_pairs (&fusion, &rig, 10);
  t = rig.drive->frame.time;
  nearer = find_near (&fusion, 9 - 3 * t, -2.6, 1.2);
  farther = find_near (&fusion, 14.2 - 3 * t, -2.3, 1.5);
  assert_near (nearer->range, hypot (7.85 - 3 * t, 1.72), 0.2);
  assert_near (nearer->size.y, 1.45, 0.15);
  assert_near (farther->range, hypot (13.05 - 3 * t, 1.72), 0.5);
  fail_unless (nearer->movement == OB_MOVEMENT_STILL && farther->movement == OB_MOVEMENT_STILL);
  fail_if (nearer->collision || farther->collision);

  x = 9 - 3 * t;
  y = 4.2 - 1.4 * t;
  walker = find_near (&fusion, x, y, 0.4);
  fail_unless_equals_int (walker->movement, OB_MOVEMENT_MOVING);
  assert_near (walker->velocity.x, 0, 0.3);
  assert_near (walker->velocity.y, -1.4, 0.2);
  assert_near (walker->closing_speed, hypot (3, 1.4), 0.3);
  assert_near (walker->ttc, 3 - t, 0.25);
  assert_near (walker->size.y, 1.74, 0.15);
  fail_unless (walker->collision);
}
GST_END_TEST

GST_START_TEST (what_has_left_the_view_stays_in_the_scan)
{
  g_auto (Rig) rig = rig_new (THINGS ({ OB_THING_BOX, 6, -2 }));
  g_auto (Fusion) fusion = fusion_new ();
  double x;
  int bin;

  rig.drive->frame.duration = 0.2;
  fuse_pairs (&fusion, &rig, 11);
  x = 5.6 - 3 * rig.drive->frame.time;
  bin = ob_scan_bin (ob_degrees (atan2 (-1.9, x)));
  fail_unless (x < 0);
  assert_near (fusion.world->scan.ranges[bin], 1.6 * hypot (x, 1.9) / 1.9, 0.2);
  fail_unless (fusion.world->scan.is_remembered[bin] && fusion.world->scan.seen[bin] == 0);
}
GST_END_TEST

/* On smooth asphalt too, whose flow seems to keep pace as the van does. */
GST_START_TEST (one_camera_tells_a_van_that_keeps_pace_from_a_parked_car)
{
  ObScene scene = { .things = THINGS ({ OB_THING_VAN, 12, 2, 5, 0 }, { OB_THING_CAR, 17, -3 }),
    .speed = 5,
    .smoothness = 0.6 * __i__ };
  g_autoptr (Mono) mono = mono_new (scene, MONO_TEMPLATE);
  g_auto (Fusion) fusion = fusion_new ();
  const ObObstacle *van, *car;
  double x;

  fuse_pictures (&fusion, mono, 16);
  x = 14.85 - 5 * mono->drive->frame.time;
  van = find_near (&fusion, 11.5, 2, 2.5);
  fail_unless_equals_int (van->movement, OB_MOVEMENT_MOVING);
  assert_near (van->range / 9.55, 1, 0.18);
  assert_near (van->velocity.x, 5, 0.7);
  assert_near (van->closing_speed, 0, 0.7);
  fail_if (van->collision);
  car = find_near (&fusion, x + 1, -3, 1.5);
  fail_unless_equals_int (car->movement, OB_MOVEMENT_STILL);
  assert_near (car->range, hypot (x, 2.1), 0.7);
}
GST_END_TEST

/* clang-format off */
TESTS (fusion,
    EACH (two_cameras_find_their_own_motion, drives);
    ONCE (two_cameras_tell_parked_cars_apart_and_time_a_walker);
    ONCE (what_has_left_the_view_stays_in_the_scan);
    tcase_add_loop_test (cases, one_camera_tells_a_van_that_keeps_pace_from_a_parked_car, 0, 2))
/* clang-format on */
