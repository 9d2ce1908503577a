/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Optical flow against the exact flow of rendered scenes. */

#include "support/check.h"
#include "support/mono.h"

#define STREET \
  THINGS ({ OB_THING_CAR, 16, -3.3 }, { OB_THING_BOX, 12, 2 }, { OB_THING_SHADOW, 9, 0 })

/* The share of the still points within 15 m whose flow is off by more than a pixel and 5%. */
static double
share_wrong (const Mono *mono, gboolean confident_only)
{
  int count = 0, wrong = 0;

  fail_unless_equals_int (mono->flow->status, OB_STATUS_OK);
  for (int y = 0; y < mono->drive->frame.height; y += 3) {
    for (int x = 0; x < mono->drive->frame.width; x += 3) {
      float confidence;
      ObPoint truth, found = ob_flow_at (mono->flow, x, y, &confidence);
      ObHit hit;

      if (mono_true_flow (mono, x, y, &hit, &truth) && hit.depth < 15 &&
          (!confident_only || confidence > 0.5)) {
        count++;
        wrong += hypotf (found.x - truth.x, found.y - truth.y) >
            MAX (1, 0.05 * hypotf (truth.x, truth.y));
      }
    }
  }
  return count > 1000 ? (double) wrong / count : 1;
}

static const struct {
  double speed, curvature;
  ObFlowPreset preset;
  double most_wrong, bounce;
} drives[] = {
  { 3, 0, OB_FLOW_BALANCED, 0.02, 0.3 },
  { 3, 0, OB_FLOW_FAST, 0.05, 0.3 },
  { 3, 0, OB_FLOW_ACCURATE, 0.02, 0.3 },
  { 4, 0.06, OB_FLOW_BALANCED, 0.03, 0.3 },
  { -3, 0, OB_FLOW_BALANCED, 0.03, 0.3 },
  { 0, 0, OB_FLOW_BALANCED, 0.001, 0 },
  /* A rocking camera moves level edges, along which no flow can be seen. */
  { 0, 0, OB_FLOW_BALANCED, 0.02, 0.3 },
  /* The near road moves by 60 pixels and stretches to twice its length. */
  { 14, 0, OB_FLOW_BALANCED, 0.06, 0.3 },
};

GST_START_TEST (is_right_from_the_first_pair_on)
{
  g_autoptr (Mono) mono = mono_new ((ObScene){ .things = STREET,
                                        .speed = drives[__i__].speed,
                                        .curvature = drives[__i__].curvature,
                                        .bounce = drives[__i__].bounce },
      MONO_FLOW);

  mono->preset = drives[__i__].preset;
  mono_run (mono, 2);
  assert_between (share_wrong (mono, FALSE), 0, drives[__i__].most_wrong);
  mono_run (mono, 2);
  assert_between (share_wrong (mono, FALSE), 0, drives[__i__].most_wrong);
  assert_between (share_wrong (mono, TRUE), 0, drives[__i__].most_wrong);
}
GST_END_TEST

static void
flicker (Drive *drive)
{
  guint8 *pixels = (guint8 *) drive->views[0].channels[0];

  for (gssize i = 0;
       i < drive->views[0].stride * drive->frame.height && lround (10 * drive->frame.time) % 2; i++)
    pixels[i] = (guint8) (pixels[i] * 3 / 4 + 25);
}

GST_START_TEST (tolerates_a_change_of_exposure)
{
  g_autoptr (Mono) mono = mono_new ((ObScene){ .things = STREET, .speed = 4 }, MONO_FLOW);

  mono->retouch = flicker;
  mono_run (mono, 3);
  assert_between (share_wrong (mono, FALSE), 0, 0.03);
}
GST_END_TEST

/* A deep shade over the upper third, in which the noise outweighs the texture. */
static void
shade (Drive *drive)
{
  guint8 *pixels = (guint8 *) drive->views[0].channels[0];
  gssize stride = drive->views[0].stride;
  guint32 seed = (guint32) lround (1000 * drive->frame.time);

  for (gssize i = 0; i < stride * (drive->frame.height / 3); i++)
    pixels[i] = (guint8) (pixels[i] / 8 + ob_random_below (&seed, 9));
}

/* The jolt brings more into view, whose flow rightly comes from outside the picture. A camera
 * that goes on straight ahead has no such flow. */
GST_START_TEST (forgets_a_jolt_where_nothing_refutes_it)
{
  g_autoptr (Mono) mono = mono_new ((ObScene){ .things = STREET, .speed = 3 }, MONO_FLOW);
  const ObFrame *frame = &mono->drive->frame;
  int from_outside = 0;

  mono->retouch = shade;
  mono_run (mono, 3);
  mono->drive->settings.pose.pitch -= 5;
  mono_run (mono, 5);
  fail_unless_equals_int (mono->flow->status, OB_STATUS_OK);
  for (int x = 0; x < frame->width; x++)
    from_outside += ob_flow_at (mono->flow, x, 12, NULL).y > 12;
  assert_between ((double) from_outside / frame->width, 0, 0.1);
}
GST_END_TEST

static ObStatus
next_status (Mono *mono)
{
  mono_run (mono, 1);
  return mono->flow->status;
}

GST_START_TEST (status_is_honest_at_every_break)
{
  g_autoptr (Mono) mono = mono_new ((ObScene){ .things = STREET, .speed = 3 }, MONO_FLOW);
  Drive *drive = mono->drive;

  fail_unless_equals_int (next_status (mono), OB_STATUS_WARMING_UP);
  fail_unless_equals_int (next_status (mono), OB_STATUS_OK);

  /* A picture can stand for one more frame, and not for two. */
  drive->frame.time += 0.1;
  mono_analyse (mono);
  fail_unless_equals_int (mono->flow->status, OB_STATUS_OK);
  fail_unless_equals_int (next_status (mono), OB_STATUS_OK);
  assert_near (mono->flow->interval, 0.2, 1e-9);
  for (int i = 0; i < 2; i++) {
    drive->frame.time += 0.1;
    mono_analyse (mono);
  }
  fail_unless_equals_int (mono->flow->status, OB_STATUS_NO_INPUT);
  fail_unless_equals_int (next_status (mono), OB_STATUS_WARMING_UP);
  fail_unless_equals_int (next_status (mono), OB_STATUS_OK);

  drive->frame.time += 1;
  fail_unless_equals_int (next_status (mono), OB_STATUS_WARMING_UP);
  fail_unless_equals_int (next_status (mono), OB_STATUS_OK);

  drive->frame.follows_cut = TRUE;
  fail_unless_equals_int (next_status (mono), OB_STATUS_WARMING_UP);
  drive->frame.follows_cut = FALSE;

  /* A cut that nothing announces. */
  drive->settings.seed = 5;
  drive->settings.pose = (ObPose){ 2, 25, 0 };
  fail_unless_equals_int (next_status (mono), OB_STATUS_WARMING_UP);
  fail_unless_equals_int (next_status (mono), OB_STATUS_OK);

  drive->frame.width = 333;
  fail_unless_equals_int (next_status (mono), OB_STATUS_WARMING_UP);
  fail_unless_equals_int (next_status (mono), OB_STATUS_OK);

  drive_paint_over (drive, 0, drive->frame.height, 16);
  mono_analyse (mono);
  fail_unless_equals_int (mono->flow->status, OB_STATUS_LOW_TEXTURE);
}
GST_END_TEST

GST_START_TEST (homography_inverts_and_scales)
{
  ObHomography map = { { 1.1F, 0.05F, -3, 0.02F, 1.3F, 7, 1e-4F, 2e-3F, 1 } },
               back = ob_homography_invert (&map), doubled = ob_homography_scale (&map, 2);
  ObPoint there = ob_homography_apply (&map, 40, 90);

  assert_near (ob_homography_apply (&back, there.x, there.y).x, 40, 1e-3);
  assert_near (ob_homography_apply (&back, there.x, there.y).y, 90, 1e-3);
  assert_near (ob_homography_apply (&doubled, 80.5F, 180.5F).y, 2 * there.y + 0.5, 1e-3);
}
GST_END_TEST

/* clang-format off */
TESTS (flow,
    EACH (is_right_from_the_first_pair_on, drives);
    ONCE (tolerates_a_change_of_exposure);
    ONCE (forgets_a_jolt_where_nothing_refutes_it);
    ONCE (status_is_honest_at_every_break);
    ONCE (homography_inverts_and_scales))
/* clang-format on */
