/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The verdict on scores with known peaks. */

#include "motion/speed-votes.h"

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

/* clang-format off */
TESTS (speed_votes,
    ONCE (a_peak_against_the_known_direction_is_no_runner_up))
/* clang-format on */
