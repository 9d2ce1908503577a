/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What is and is not the world, on rendered drives with things painted over them. */

#include "support/check.h"
#include "support/mono.h"

static const ObBox DASHBOARD = { 0, 0.55, 1, 0.45 }, CLOCK = { 0.66, 0.86, 0.28, 0.07 },
                   WATERMARK = { 0.78, 0.05, 0.18, 0.1 }, DIRT = { 0.3, 0.72, 0.04, 0.07 };

static void
paint (Drive *drive, ObBox part, guint32 seed)
{
  g_autoptr (ObPlane) texture = noise_plane (drive->frame.width, drive->frame.height, seed, 2);
  int box[4];

  ob_box_round (ob_box_scale (part, drive->frame.width, drive->frame.height), box);
  for (gssize y = box[1]; y < box[1] + box[3]; y++)
    for (gssize x = box[0]; x < box[0] + box[2]; x++)
      memset ((guint8 *) drive->views[0].channels[0] + y * drive->views[0].stride + 4 * x,
          OB_ROW (guint8, texture, y)[x], 3);
}

/* Less a margin of `inset` pixels. */
static double
share_covered (const Mono *mono, ObBox part, double inset)
{
  double dx = inset / mono->drive->frame.width, dy = inset / mono->drive->frame.height;
  int covered = 0;

  for (int column = 0; column < 40; column++)
    for (int row = 0; row < 40; row++)
      covered += ob_mask_covers (&mono->motion->mask,
          part.x + dx + (part.width - 2 * dx) * (column + 0.5) / 40,
          part.y + dy + (part.height - 2 * dy) * (row + 0.5) / 40);
  return covered / 1600.0;
}

static void
assert_no_tracks_in (const Mono *mono, ObBox part)
{
  const ObTracks *tracks = mono->motion->tracks;

  assert_between (tracks->count, 100, INFINITY);
  for (const ObTrack *track = tracks->at; track < tracks->at + tracks->count; track++)
    fail_if (ob_regions_contain (&(ObRegions){ 1, { part } },
        (track->now.x + 0.5) / mono->drive->frame.width,
        (track->now.y + 0.5) / mono->drive->frame.height));
}

static void
add_dashboard (Drive *drive)
{
  paint (drive, DASHBOARD, 1);
}

static const MonoDetector detectors[] = { MONO_TEMPLATE, MONO_INVARIANT, MONO_WARP, MONO_TTC };

GST_START_TEST (a_dashboard_over_half_the_frame_is_no_part_of_the_world)
{
  g_autoptr (Mono) mono = mono_new ((ObScene){ .things = NO_THINGS, .speed = 8 }, detectors[__i__]);
  const ObBox inside = { 0, 0.58, 1, 0.42 };
  const ObMap *labels;

  mono->drive->settings.pose.pitch = 12;
  mono->retouch = add_dashboard;
  labels = &mono_run (mono, 10)->labels;
  assert_near (share_covered (mono, inside, 0), 1, 0);
  assert_near (share_covered (mono, (ObBox){ 0, 0, 1, 0.5 }, 0), 0, 0.01);
  assert_no_tracks_in (mono, inside);
  assert_near (mono->motion->speed, 8, 0.4);
  fail_unless_equals_int (mono->detection->status, OB_STATUS_OK);
  for (int bearing = -15; bearing <= 15; bearing++)
    assert_between (mono->detection->scan.ranges[ob_scan_bin (bearing)], 15, INFINITY);
  for (int y = 190; y < 320 && labels->plane; y++)
    for (int x = 0; x < labels->plane->width; x++)
      assert_near (OB_ROW (guint8, labels->plane, ob_map_row (labels, y))[x], OB_LABEL_UNKNOWN, 0);
}
GST_END_TEST

/* With the ground hidden, only the trees say that the camera moves. */
static void
add_dashboard_and_fog (Drive *drive)
{
  drive_paint_over (drive, drive->frame.height * 42 / 100, drive->frame.height, 90);
  paint (drive, (ObBox){ 0, 0.7, 1, 0.3 }, 1);
}

GST_START_TEST (is_found_without_the_ground_and_forgotten_at_a_cut)
{
  g_autoptr (Mono) mono = mono_new ((ObScene){ .things = NO_THINGS, .speed = 8 }, MONO_MOTION);
  const ObBox inside = { 0, 0.73, 1, 0.27 };

  mono->retouch = add_dashboard_and_fog;
  fail_unless_equals_int (mono_run_for (mono, 0.8)->status, OB_STATUS_LOW_TEXTURE);
  assert_near (share_covered (mono, inside, 0), 1, 0);

  mono->retouch = NULL;
  mono->drive->frame.follows_cut = __i__;
  if (!mono->drive->frame.follows_cut) {
    mono->drive->settings.seed = 5;
    mono->drive->settings.pose = (ObPose){ 2, 25, 0 };
  }
  mono_run (mono, 1);
  mono->drive->frame.follows_cut = FALSE;
  mono_run (mono, 1);
  assert_near (share_covered (mono, inside, 0), 0, 0);
}
GST_END_TEST

static void
add_stamps (Drive *drive)
{
  paint (drive, CLOCK, 1);
  paint (drive, (ObBox){ 0.92, CLOCK.y, 0.02, CLOCK.height }, 2 + (guint32) drive->frame.time);
  paint (drive, WATERMARK, 1);
  paint (drive, DIRT, 1);
}

/* The cells that a part touches, and those next to them. */
static double
area_with_margin (const Mono *mono, ObBox part)
{
  const ObPlane *cells = mono->motion->mask.cells;

  return (part.width + 4.0 / cells->width) * (part.height + 4.0 / cells->height);
}

GST_START_TEST (covers_a_clock_a_watermark_and_dirt)
{
  g_autoptr (Mono) mono =
      mono_new ((ObScene){ .things = NO_THINGS, .speed = 8, .curvature = 0.01 }, MONO_MOTION);

  mono->retouch = add_stamps;
  mono_run_for (mono, 1.8);
  assert_between (share_covered (mono, CLOCK, 4), 0.9, 1);
  assert_between (share_covered (mono, WATERMARK, 4), 0.9, 1);
  assert_between (share_covered (mono, DIRT, 4), 0.9, 1);
  assert_between (share_covered (mono, (ObBox){ 0, 0, 1, 1 }, 0), 0,
      area_with_margin (mono, CLOCK) + area_with_margin (mono, WATERMARK) +
          area_with_margin (mono, DIRT));
}
GST_END_TEST

static void
add_bars (Drive *drive)
{
  drive_paint_over (drive, 0, 40, 16);
  drive_paint_over (drive, 280, 320, 16);
}

GST_START_TEST (covers_bars_from_the_first_frame)
{
  g_autoptr (Mono) mono = mono_new ((ObScene){ .things = NO_THINGS }, MONO_MOTION);

  mono->retouch = add_bars;
  mono_run (mono, 1);
  assert_near (share_covered (mono, (ObBox){ 0, 0, 1, 0.125 }, 0), 1, 0);
  assert_near (share_covered (mono, (ObBox){ 0, 0.875, 1, 0.125 }, 0), 1, 0);
  assert_near (share_covered (mono, (ObBox){ 0, 0.16, 1, 0.68 }, 0), 0, 0);
}
GST_END_TEST

static const struct {
  ObThing thing;
  double curvature;
} leaders[] = {
  { { OB_THING_CAR, 6, 0, 8, 0 }, 0 },
  { { OB_THING_VAN, 6, 0, 8, 0 }, 0 },
  { { OB_THING_CAR, 14, 0, 8, 0 }, 0.01 },
  { { OB_THING_VAN, 9, 0, 8, 0 }, 0.01 },
  { { OB_THING_CAR, 7, 3.2, 8, 0 }, 0 },
};

/* Not a pixel of it moves, which no real vehicle manages. */
GST_START_TEST (never_covers_a_vehicle_that_keeps_pace)
{
  g_autoptr (Mono) mono = mono_new ((ObScene){ .things = THINGS (leaders[__i__].thing),
                                        .speed = 8,
                                        .curvature = leaders[__i__].curvature },
      MONO_MOTION);
  int count = 0, covered = 0;

  mono->drive->settings.flaws = OB_FLAW_BONNET | OB_FLAW_SMOOTH_ROAD;
  mono_run_for (mono, 2);
  for (int y = 0; y < 255; y += 2) {
    for (int x = 0; x < 560; x += 2) {
      ObHit hit = ob_stage_probe (mono->drive->truth, x, y);

      if (hit.solid && hit.solid->thing == 0) {
        count++;
        covered += ob_mask_covers (&mono->motion->mask, x / 560.0, y / 320.0);
      }
    }
  }
  assert_between (count, 300, INFINITY);
  assert_near (covered, 0, 0);
  assert_between (share_covered (mono, (ObBox){ 0, 0.92, 1, 0.08 }, 0), 0.95, 1);
}
GST_END_TEST

GST_START_TEST (tracking_obeys_an_ignored_region)
{
  g_autoptr (Mono) mono = mono_new ((ObScene){ .things = NO_THINGS, .speed = 5 }, MONO_MOTION);

  mono->ignored = (ObRegions){ 1, { { 0.55, 0, 0.45, 1 } } };
  assert_near (mono_run_for (mono, 0.6)->speed, 5, 0.25);
  assert_no_tracks_in (mono, mono->ignored.boxes[0]);
}
GST_END_TEST

/* clang-format off */
TESTS (mask,
    EACH (a_dashboard_over_half_the_frame_is_no_part_of_the_world, detectors);
    tcase_add_loop_test (cases, is_found_without_the_ground_and_forgotten_at_a_cut, 0, 2);
    ONCE (covers_a_clock_a_watermark_and_dirt);
    ONCE (covers_bars_from_the_first_frame);
    EACH (never_covers_a_vehicle_that_keeps_pace, leaders);
    ONCE (tracking_obeys_an_ignored_region))
/* clang-format on */
