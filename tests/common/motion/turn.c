/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A step's rotation from matches that are worked out from the scene. */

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

/* clang-format off */
TESTS (turn,
    ONCE (a_known_heading_takes_the_false_turn_out_of_a_step))
/* clang-format on */
