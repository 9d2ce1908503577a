/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The verdict on scores with known peaks, and on the strips of a ground with a known speed. */

#include "motion/speed-votes.h"

#include "motion/strips.h"
#include "support/check.h"

#define AHEAD 270
#define BEHIND 130

GST_START_TEST (a_peak_against_the_known_direction_is_no_runner_up)
{
  ObSpeedVotes votes = { 0 };
  float scores[OB_SPEED_BINS] = { [AHEAD] = 8, [BEHIND] = 9 };
  ObSpeedVerdict open, forwards;

  ob_speed_votes_add (&votes, scores, 0.1, 0);
  open = ob_speed_votes_count (&votes, 0);
  assert_near (open.speed, ob_speed_of_bin (BEHIND), 1e-6);
  assert_near (open.lead, 1, 1e-6);
  forwards = ob_speed_votes_count (&votes, 1);
  assert_near (forwards.speed, ob_speed_of_bin (AHEAD), 1e-6);
  assert_near (forwards.lead, 8, 1e-6);
  assert_near (ob_speed_votes_count (&votes, -1).lead, 9, 1e-6);
}
GST_END_TEST

GST_START_TEST (scaling_moves_the_peak)
{
  ObSpeedVotes votes = { 0 };
  float scores[OB_SPEED_BINS] = { [AHEAD - 1] = 4, [AHEAD] = 8, [AHEAD + 1] = 4 };

  ob_speed_votes_add (&votes, scores, 0.1, 0);
  ob_speed_votes_scale (&votes, 0.6);
  assert_near (ob_speed_votes_count (&votes, 0).speed / ob_speed_of_bin (AHEAD), 0.6, 0.006);
}
GST_END_TEST

/* A level camera at a height of 1, `travel` along a floor of random grey tiles. */
static void
draw_floor (ObPlane *picture, const ObLens *lens, double travel)
{
  for (int y = (int) lens->cy + 1; y < picture->height; y++) {
    guint8 *row = OB_ROW (guint8, picture, y);
    double depth = lens->fy / (y - lens->cy);
    guint32 along = (guint32) lround (5 * (depth + travel));

    for (int x = 0; x < picture->width; x++) {
      guint32 across = (guint32) lround (5 * depth * (x - lens->cx) / lens->fx);

      row[x] = 100 + ob_hash (ob_hash (along) + across) % 32;
    }
  }
}

static const double speeds[] = { 3, 10, -5 };

GST_START_TEST (the_strips_find_the_speed_of_a_floor)
{
  ObStripView view = { ob_lens_from_fov (70, 320, 240, 1), { 0, 0, 1 }, { 0, -1, 0 }, NAN };
  ObMat3 straight = ob_mat3_identity ();
  ObStep step = { { .width = 320, .height = 240 }, .factor = 1, .now.levels = 1 };
  ObStrips strips = { 0 };
  ObSpeedVotes votes = { 0 };
  ObSpeedVerdict verdict;
  float scores[OB_SPEED_BINS];

  for (int i = 0; i < 6; i++) {
    step.before = step.now;
    step.now.grey[0] = ob_plane_new (320, 240, 1);
    draw_floor (step.now.grey[0], &view.lens, speeds[__i__] * 0.04 * i);
    if (i > 0 && ob_strips_advance (&strips, &step, &(ObMask){ 0 }, &straight, 0.04)) {
      ob_strips_score (&strips, NULL, &view, scores);
      ob_speed_votes_add (&votes, scores, 0.04, 0);
    }
    ob_plane_clear (&step.before.grey[0]);
  }
  verdict = ob_speed_votes_count (&votes, 0);
  assert_near (verdict.speed / speeds[__i__], 1, 0.05);
  assert_between (verdict.lead, 5, INFINITY);
  ob_plane_unref (step.now.grey[0]);
  ob_strips_clear (&strips);
}
GST_END_TEST

/* clang-format off */
TESTS (speed_votes,
    ONCE (a_peak_against_the_known_direction_is_no_runner_up);
    ONCE (scaling_moves_the_peak);
    EACH (the_strips_find_the_speed_of_a_floor, speeds))
/* clang-format on */
