/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The steps from labelled cells to obstacles, ids, the scan and alerts, against the geometry of
 * upright boards on level ground. */

#include "detect/extractor.h"
#include "detect/alerts.h"
#include "detect/boxes.h"
#include "support/check.h"

/* In cells, each two pixels wide. The camera is level and 1 m up, so it shows the ground from
 * FOCAL / (HEIGHT - HORIZON) = 1.5 m on. */
#define WIDTH 160
#define HEIGHT 120
#define FOCAL 120.0
#define HORIZON 40

static const ObLens LENS = { FOCAL, FOCAL, WIDTH / 2.0 - 0.5, HORIZON - 0.5 };
static const ObPose POSE = { 1, 0, 0 };
static const ObMotion ONE_CAMERA = { .interval = 0.1 };

/* In metres; `right` and `left` are to the left of the axis. */
typedef struct {
  double ahead, right, left, height;
} Board;

typedef struct {
  ObFrame frame;
  ObMask mask;
  ObPlane *labels, *nearness;
  double max_range;
  const ObMotion *motion;
  ObExtractor extractor;
  ObDetection *detection;
} Scene;

/* Labels the ground from `near` to `far` metres ahead. */
static void
label_ground (Scene *self, double near, double far, ObLabel label)
{
  for (int y = HORIZON; y < HEIGHT; y++) {
    double ahead = FOCAL / (y - LENS.cy);

    if (ahead >= near && ahead < far)
      ob_plane_fill_box (self->labels, 0, y, WIDTH, y + 1, label);
  }
}

static void
empty (Scene *self)
{
  ob_plane_fill (self->labels, OB_LABEL_UNKNOWN);
  label_ground (self, 0, INFINITY, OB_LABEL_GROUND);
}

static Scene
scene_new (void)
{
  Scene self = { .frame = { 2 * WIDTH, 2 * HEIGHT, 1, .duration = 0.1 },
    .labels = ob_plane_new (WIDTH, HEIGHT, 1),
    .nearness = ob_plane_new (WIDTH, HEIGHT, sizeof (float)),
    .max_range = 12 };

  empty (&self);
  return self;
}

static void
scene_clear (Scene *self)
{
  ob_plane_unref (self->labels);
  ob_plane_unref (self->nearness);
  ob_extractor_clear (&self->extractor);
  g_clear_pointer (&self->detection, ob_result_unref);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Scene, scene_clear)

/* In the frame's pixels. */
static ObBox
project (Board board)
{
  double scale = 2 * FOCAL / board.ahead;

  return (ObBox){ WIDTH - board.left * scale, 2 * HORIZON + (1 - board.height) * scale,
    (board.left - board.right) * scale, board.height * scale };
}

/* In front of whatever is there. */
static void
put_up (Scene *self, Board board)
{
  for (int y = 0; y < HEIGHT; y++) {
    for (int x = 0; x < WIDTH; x++) {
      if (ob_box_contains (project (board), 2 * x + 1, 2 * y + 1)) {
        OB_ROW (guint8, self->labels, y)[x] = OB_LABEL_PROTRUSION;
        OB_ROW (float, self->nearness, y)[x] = (float) (1 / board.ahead);
      }
    }
  }
}

static const ObDetection *
extract (Scene *self)
{
  ObEvidence evidence = {
    .labels = { self->labels, 2, 2 },
    .nearness = self->nearness,
    .view = ob_view_new (LENS, POSE, (ObMount){ 0 }),
    .terrain = ob_terrain_flat (POSE),
    .mask = &self->mask,
    .motion = self->motion,
    .max_range = self->max_range,
    .reach = self->max_range,
    .min_height = 0.25,
    .min_cells = 10,
  };

  g_clear_pointer (&self->detection, ob_result_unref);
  self->detection = ob_extractor_run (&self->extractor, &self->frame, &evidence);
  return self->detection;
}

static double
draw (guint32 *seed, double low, double high)
{
  return low + (high - low) * ob_random_below (seed, 1001) / 1000;
}

/* A cell is half a degree wide, and a bin a whole one. */
GST_START_TEST (a_board_is_listed_and_scanned_where_it_stands)
{
  guint32 seed = 0;

  for (int round = 0; round < 40; round++) {
    g_auto (Scene) scene = scene_new ();
    Board board = { .ahead = draw (&seed, 3, 8) };
    const ObObstacle *found;
    const ObScan *scan;
    double right, left;

    board.right = draw (&seed, -1.7, 0.7);
    board.left = board.right + draw (&seed, 0.6, 1);
    board.height = draw (&seed, 0.6, 1.8);
    right = ob_degrees (atan2 (board.right, board.ahead));
    left = ob_degrees (atan2 (board.left, board.ahead));
    put_up (&scene, board);
    scan = &extract (&scene)->scan;
    assert_near (scene.detection->obstacles->len, 1, 0);
    found = ob_detection_obstacle (scene.detection, 0);
    assert_near (found->range, hypot (board.ahead, CLAMP (0, board.right, board.left)), 0.03);
    assert_near (found->bearing, (right + left) / 2, 0.3);
    assert_between (ob_box_overlap (found->box, project (board)), 0.75, 1);
    for (int bearing = -32; bearing <= 32; bearing++) {
      int bin = ob_scan_bin (bearing);
      double range = board.ahead / cos (ob_radians (bearing));

      if (bearing > right && bearing < left) {
        assert_near (scan->ranges[bin], range, 0.01 * range);
        assert_near (scan->seen[bin], range, 0.01 * range);
      } else if (bearing < right - 1 || bearing > left + 1) {
        assert_between (scan->ranges[bin], INFINITY, INFINITY);
        assert_near (scan->seen[bin], 12, 1e-4);
      }
    }
    /* The picture spans atan (80 / 120) = 33.7 degrees to each side. */
    assert_near (scan->first, -33, 0);
    assert_near (scan->count, 67, 0);
    assert_near (scan->blind, 1.5, 0.05);
  }
}
GST_END_TEST

GST_START_TEST (boards_that_touch_in_the_picture_are_parted_by_their_depth)
{
  g_auto (Scene) scene = scene_new ();

  put_up (&scene, (Board){ __i__ ? 6 : 4.05, 0, 1, 1.5 });
  put_up (&scene, (Board){ 4, -1, 0, 1.5 });
  fail_unless_equals_int (extract (&scene)->obstacles->len, 1 + __i__);
  assert_near (ob_detection_obstacle (scene.detection, 0)->range, 4, 0.01);
}
GST_END_TEST

/* A speck of 2 x 2 cells, or a board in an ignored region. */
GST_START_TEST (what_is_too_slight_or_ignored_is_neither_obstacle_nor_ground)
{
  g_auto (Scene) scene = scene_new ();

  put_up (&scene, __i__ ? (Board){ 4, -0.5, 0.5, 1 } : (Board){ 4, -0.03, 0.03, 0.06 });
  scene.mask.given = (ObRegions){ __i__, { { 0.3, 0, 0.4, 0.6 } } };
  fail_unless_equals_int (extract (&scene)->obstacles->len, 0);
  fail_unless_equals_int (ob_byte_at (scene.labels, WIDTH / 2, 69), OB_LABEL_UNKNOWN);
  if (__i__)
    assert_between (scene.detection->scan.seen[0], 0, 4);
}
GST_END_TEST

/* The ray to the ground at `far` passes over `near` at the height 1 - near / far. */
static const struct {
  double near, far, seen;
} gaps[] = { { 3, 3.6, 12 }, { 3, 4.5, 3 }, { 6, 7, 12 }, { 6, 9, 6 }, { 0, 2.5, 0 } };

GST_START_TEST (sight_ends_at_a_gap_that_could_hide_an_obstacle)
{
  g_auto (Scene) scene = scene_new ();

  label_ground (&scene, gaps[__i__].near, gaps[__i__].far, OB_LABEL_UNKNOWN);
  assert_between (extract (&scene)->scan.seen[0], 0.95 * gaps[__i__].seen, gaps[__i__].seen);
}
GST_END_TEST

/* The ground comes into view so near to the end of the range that no gap there is a long one. */
GST_START_TEST (a_short_range_is_not_seen_without_any_ground)
{
  g_auto (Scene) scene = scene_new ();

  scene.max_range = 1.8;
  scene.motion = __i__ ? &ONE_CAMERA : NULL;
  assert_near (extract (&scene)->scan.seen[0], 1.8, 1e-4);
  ob_plane_fill (scene.labels, OB_LABEL_UNKNOWN);
  extract (&scene);
  for (int bin = 0; bin < OB_SCAN_BINS; bin++)
    assert_near (scene.detection->scan.seen[bin], 0, 0);
}
GST_END_TEST

/* Cells are one group if a chain leads from one to the other, by steps of up to one column and
 * three rows. Takes the group of this cell out of the picture. */
static void
erase_group (const ObPlane *labels, int x, int y)
{
  g_autoptr (GArray) queue = g_array_new (FALSE, FALSE, sizeof (int));

  g_array_append_vals (queue, (int[]){ x, y }, 2);
  for (guint next = 0; next < queue->len; next += 2) {
    for (int i = 0; i < 3 * 7; i++) {
      int at[] = { g_array_index (queue, int, next) + i % 3 - 1,
        g_array_index (queue, int, next + 1) + i / 3 - 3 };

      if (ob_byte_at (labels, at[0], at[1])) {
        OB_ROW (guint8, labels, at[1])[at[0]] = OB_LABEL_UNKNOWN;
        g_array_append_vals (queue, at, 2);
      }
    }
  }
}

GST_START_TEST (segments_are_grouped_as_a_flood_fill_would)
{
  g_auto (Scene) scene = scene_new ();
  ObSegments *segments = &scene.extractor.segments;
  guint32 seed = ob_hash (__i__);
  int cells = 0;

  ob_plane_fill (scene.labels, OB_LABEL_UNKNOWN);
  for (int y = 0; y < HEIGHT; y++) {
    for (int x = 0; x < WIDTH; x++) {
      if (ob_random_below (&seed, 100) < 5 + 7 * __i__) {
        OB_ROW (guint8, scene.labels, y)[x] = OB_LABEL_PROTRUSION;
        cells++;
      }
    }
  }
  ob_segments_find (
      segments, &(ObEvidence){ .labels.plane = scene.labels, .nearness = scene.nearness });
  for (int i = 0; i < (int) segments->segments->len; i++) {
    const ObSegment *segment = ob_segments_get (segments, i);
    gboolean is_new = ob_byte_at (scene.labels, segment->x, segment->top) != OB_LABEL_UNKNOWN;

    expect (is_new == (segment->group == i), "segment %d is in group %d", i, segment->group);
    erase_group (scene.labels, segment->x, segment->top);
    cells -= segment->end - segment->top;
  }
  fail_unless_equals_int (cells, 0);
}
GST_END_TEST

GST_START_TEST (one_camera_lists_a_narrow_thing_once_it_has_lasted)
{
  g_auto (Scene) scene = scene_new ();

  scene.motion = &ONE_CAMERA;
  put_up (&scene, (Board){ 5, -0.2, 0.2, 1.5 });
  for (int frame = 0; frame < 3; frame++) {
    fail_unless_equals_int (extract (&scene)->obstacles->len, frame == 2);
    fail_unless_equals_int (isinf (scene.detection->scan.ranges[0]) != 0, frame < 2);
    assert_between (scene.detection->scan.seen[0], 4.7, 5.01);
  }
}
GST_END_TEST

static const struct {
  int missed; /* frames of 0.1 s */
  gboolean is_cut, keeps_id;
} absences[] = { { 0, FALSE, TRUE }, { 3, FALSE, TRUE }, { 6, FALSE, FALSE }, { 0, TRUE, FALSE } };

GST_START_TEST (an_id_outlasts_a_short_absence_but_no_cut)
{
  g_auto (Scene) scene = scene_new ();
  guint id;

  put_up (&scene, (Board){ 5, -0.5, 0.5, 1 });
  id = ob_detection_obstacle (extract (&scene), 0)->id;
  empty (&scene);
  for (int frame = 0; frame < absences[__i__].missed; frame++)
    extract (&scene);
  put_up (&scene, (Board){ 4.5, -0.4, 0.6, 1 });
  scene.frame.follows_cut = absences[__i__].is_cut;
  fail_unless_equals_int (
      ob_detection_obstacle (extract (&scene), 0)->id == id, absences[__i__].keeps_id);
}
GST_END_TEST

/* Four walkers, each 1.6 times as far as the last, cross each other and are listed in any order. */
GST_START_TEST (ids_stay_with_things_that_cross)
{
  g_autoptr (GArray) obstacles = g_array_new (FALSE, FALSE, sizeof (ObObstacle));
  guint32 seed = ob_hash (__i__);
  ObTracker tracker = { 0 };
  double speeds[4];
  guint ids[4] = { 0 };

  for (int i = 0; i < 4; i++)
    speeds[i] = draw (&seed, -2, 2);
  for (int frame = 0; frame < 20; frame++) {
    int first = ob_random_below (&seed, 4);

    g_array_set_size (obstacles, 0);
    for (int i = 0; i < 4; i++) {
      int who = (first + i) % 4;
      double left = speeds[who] * (frame - 10) * 0.1, range = 3 * pow (1.6, who);

      g_array_append_vals (obstacles,
          &(ObObstacle){ .box = project ((Board){ range, left - 0.4, left, 1.7 }), .range = range },
          1);
    }
    ob_tracker_update (&tracker, obstacles, 0.1);
    for (int i = 0; i < 4; i++) {
      const ObObstacle *obstacle = &g_array_index (obstacles, ObObstacle, i);
      guint *id = &ids[(first + i) % 4];

      expect (obstacle->id && (!*id || obstacle->id == *id), "an id changes in frame %d", frame);
      assert_near (obstacle->age, 0.1 * frame, 1e-9);
      *id = obstacle->id;
    }
  }
  ob_tracker_forget (&tracker);
}
GST_END_TEST

/* The box of a board, raised by `lift` pixels. From 60 on, its foot is over the horizon. */
static const struct {
  double lift, given, range;
} boxes[] = {
  { 0, NAN, 4.031 },
  { 0, 7, 7 },
  { 70, NAN, NAN },
  { 0, 600, 600 },
  { 0, INFINITY, NAN },
};

GST_START_TEST (a_box_keeps_its_range_or_takes_that_of_its_foot)
{
  ObDetection *detection = ob_detection_new (2 * WIDTH, 2 * HEIGHT, OB_STATUS_OK);
  ObView view = ob_view_new (ob_lens_scale (LENS, 2, 2), POSE, (ObMount){ 0 });
  ObObstacle obstacle = { .box = project ((Board){ 4, 0.5, 1.5, 1 }), .range = boxes[__i__].given };
  double range = boxes[__i__].range;

  obstacle.box.y -= boxes[__i__].lift;
  g_array_append_val (detection->obstacles, obstacle);
  detection->scan.seen[14] = 1000;
  ob_place_boxes (detection, &view);
  obstacle = *ob_detection_obstacle (detection, 0);
  assert_near (obstacle.bearing, ob_degrees (atan (0.25)), 0.01);
  assert_near (ob_known_or (obstacle.range, -1), ob_known_or (range, -1), 0.01);
  assert_near (detection->scan.seen[14] / ob_known_or (range, 1000), 1, 0.03);
  /* It spans 7.1 to 20.6 degrees. */
  for (int bin = 0; bin < OB_SCAN_BINS; bin++)
    expect (!isinf (detection->scan.ranges[bin]) == (bin >= 7 && bin <= 21 && !isnan (range)),
        "bearing %d has %g", bin, detection->scan.ranges[bin]);
  ob_result_unref (detection);
}
GST_END_TEST

static void
note_alert (const ObAlert *alert, gpointer notes)
{
  g_string_append_printf (
      notes, "[%s %s %g]", alert->is_active ? "on" : "off", alert->side, alert->ttc);
}

/* A character for each frame of 0.1 s: c for a collision, w for a blind spot's alarm. Both have a
 * time of 9 less the frame's number. */
static const struct {
  double bearing;
  const char *frames, *notes;
} warnings[] = {
  { 3, "cc..c....", "[on ahead 9]cc..c..[off ahead 5].." },
  { -40, "c...c", "[on right 9]c..[off right 9].[on right 5]c[off right 5]" },
  { 178, "c", "[on behind 9]c[off behind 9]" },
  { 178, ".ww.", ".[on left 8]ww[off left 7]." },
};

GST_START_TEST (a_warning_starts_and_ends_once)
{
  g_autoptr (GString) notes = g_string_new (NULL);
  ObAlerts alerts = { 0 };

  for (const char *frame = warnings[__i__].frames; *frame; frame++) {
    ObDetection *detection = ob_detection_new (0, 0, OB_STATUS_OK);
    double ttc = 9 - (double) (frame - warnings[__i__].frames), bearing = warnings[__i__].bearing;

    g_array_append_vals (detection->obstacles,
        &(ObObstacle){ .id = 1, .bearing = bearing, .ttc = ttc, .collision = *frame == 'c' }, 1);
    detection->windows[detection->n_windows++] = (ObWindow){
      .name = "left", .alarm = *frame == 'w', .is_blind_spot = TRUE, .bearing = bearing, .ttc = ttc
    };
    ob_alerts_update (&alerts, detection, 0.1, note_alert, notes);
    g_string_append_c (notes, *frame);
    ob_result_unref (detection);
  }
  ob_alerts_end (&alerts, note_alert, notes);
  fail_unless_equals_string (notes->str, warnings[__i__].notes);
}
GST_END_TEST

/* clang-format off */
TESTS (extractor,
    ONCE (a_board_is_listed_and_scanned_where_it_stands);
    tcase_add_loop_test (cases, boards_that_touch_in_the_picture_are_parted_by_their_depth, 0, 2);
    tcase_add_loop_test (cases, what_is_too_slight_or_ignored_is_neither_obstacle_nor_ground, 0, 2);
    EACH (sight_ends_at_a_gap_that_could_hide_an_obstacle, gaps);
    tcase_add_loop_test (cases, a_short_range_is_not_seen_without_any_ground, 0, 2);
    tcase_add_loop_test (cases, segments_are_grouped_as_a_flood_fill_would, 0, 3);
    ONCE (one_camera_lists_a_narrow_thing_once_it_has_lasted);
    EACH (an_id_outlasts_a_short_absence_but_no_cut, absences);
    tcase_add_loop_test (cases, ids_stay_with_things_that_cross, 0, 3);
    EACH (a_box_keeps_its_range_or_takes_that_of_its_foot, boxes);
    EACH (a_warning_starts_and_ends_once, warnings))
/* clang-format on */
