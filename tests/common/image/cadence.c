/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Repeated, frozen and unevenly shown pictures, on a texture that slides by a known amount. */

#include "image/step.h"
#include "support/check.h"
#include "support/drive.h"

#define WIDTH 160
#define HEIGHT 96

typedef struct {
  ObStepper stepper;
  ObWarnings warnings;
  ObPlane *world, *view;
  ObStep *step;
  double rate;
  int frames;
} Player;

static Player
player_new (double rate)
{
  return (Player){ .world = noise_plane (WIDTH + 400, HEIGHT, 3, 2),
    .view = ob_plane_new (WIDTH, HEIGHT, 1),
    .rate = rate };
}

static void
player_clear (Player *self)
{
  ob_stepper_clear (&self->stepper);
  ob_warnings_clear (&self->warnings);
  ob_plane_unref (self->world);
  ob_plane_unref (self->view);
  ob_result_unref (self->step);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Player, player_clear)

/* Shows the world from column `place` on, with noise of up to 2 grey levels unless the seed is 0.
 */
static void
compose (Player *self, int place, guint32 seed)
{
  guint32 state = ob_hash (seed);

  for (int y = 0; y < HEIGHT; y++)
    for (int x = 0; x < WIDTH; x++)
      OB_ROW (guint8, self->view, y)
  [x] = OB_ROW (guint8, self->world, y)[place + x] + (seed ? ob_random_below (&state, 5) - 2 : 0);
}

/* Returns whether the frame gave a new step. */
static gboolean
play (Player *self)
{
  ObPixels pixels = ob_pixels_of_plane (self->view);
  ObStep *step = ob_stepper_advance (&self->stepper,
      &(ObFrame){ WIDTH, HEIGHT, 1, self->frames / self->rate, 1 / self->rate,
          .warnings = &self->warnings },
      &pixels, 1);
  gboolean is_new = step != self->step;

  self->frames++;
  g_clear_pointer (&self->step, ob_result_unref);
  self->step = step;
  return is_new;
}

static gboolean
show (Player *self, int place, guint32 seed)
{
  compose (self, place, seed);
  return play (self);
}

static const struct {
  int taken, shown;
} conversions[] = { { 25, 30 }, { 25, 60 }, { 24, 30 }, { 30, 60 }, { 10, 15 }, { 10, 60 },
  { 30, 30 } };

GST_START_TEST (a_converted_rate_gives_the_pictures_as_they_were_taken)
{
  int taken = conversions[__i__].taken, shown = conversions[__i__].shown;

  for (guint32 is_recoded = 0; is_recoded < 2; is_recoded++) {
    g_auto (Player) player = player_new (shown);

    for (int frame = 0; frame < 2 * shown; frame++) {
      int picture = frame * taken / shown;
      gboolean is_new = show (&player, 3 * picture, is_recoded * (frame + 1));

      /* Until something has changed, coding noise cannot be told from a sensor's. */
      if (frame > shown / 4)
        expect (is_new == (picture != (frame - 1) * taken / shown), "frame %d", frame);
      if (frame > shown) {
        fail_unless_equals_int (player.step->status, OB_STATUS_OK);
        assert_near (player.step->interval * taken, 1, 0.02);
      }
    }
  }
}
GST_END_TEST

static const int rates[] = { 5, 10, 25, 30, 60 };

/* The encoder touches the frozen picture up once, and then only repeats it. */
GST_START_TEST (a_frozen_camera_is_noticed_within_300_ms)
{
  g_auto (Player) player = player_new (rates[__i__]);

  for (int frame = 0; frame <= 6; frame++)
    show (&player, 3 * frame, frame + 1);
  for (int frame = 1; frame <= 2 * player.rate; frame++) {
    show (&player, 18, frame < player.rate ? 100 : 101);
    if ((frame + 1) / player.rate > 0.3)
      fail_unless_equals_int (player.step->status, OB_STATUS_NO_INPUT);
    if (frame / player.rate < 0.15)
      fail_unless_equals_int (player.step->status, OB_STATUS_OK);
  }
  show (&player, 60, 1);
  fail_unless_equals_int (player.step->status, OB_STATUS_WARMING_UP);
  show (&player, 63, 2);
  fail_unless_equals_int (player.step->status, OB_STATUS_OK);
}
GST_END_TEST

GST_START_TEST (a_sudden_stop_is_no_frozen_camera)
{
  g_auto (Player) player = player_new (rates[__i__]);

  for (int frame = 0; frame < 8 + player.rate; frame++) {
    gboolean is_new = show (&player, 3 * MIN (frame, 6), frame + 1);

    if (frame > 0 && player.rate >= 10)
      fail_unless_equals_int (player.step->status, OB_STATUS_OK);
    if (frame > 8 + player.rate / 2)
      expect (is_new && player.step->status == OB_STATUS_OK, "frame %d", frame);
  }
}
GST_END_TEST

GST_START_TEST (a_small_thing_that_moves_on_makes_a_new_picture)
{
  g_auto (Player) player = player_new (30);

  for (int frame = 0; frame < 12; frame++) {
    compose (&player, 3 * MIN (frame, 6), frame + 1);
    for (int y = 40; y < 56; y++)
      memcpy (OB_ROW (guint8, player.view, y) + 70,
          OB_ROW (guint8, player.world, y) + 300 + (gssize) 3 * frame, 16);
    expect (play (&player), "frame %d", frame);
  }
}
GST_END_TEST

/* clang-format off */
TESTS (cadence,
    EACH (a_converted_rate_gives_the_pictures_as_they_were_taken, conversions);
    EACH (a_frozen_camera_is_noticed_within_300_ms, rates);
    EACH (a_sudden_stop_is_no_frozen_camera, rates);
    ONCE (a_small_thing_that_moves_on_makes_a_new_picture))
/* clang-format on */
