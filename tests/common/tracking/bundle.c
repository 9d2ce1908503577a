/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Bundle adjustment against points projected through known lenses. */

#include "tracking/bundle.h"
#include "support/check.h"

#define PIXEL (1.0 / 450)

static double
uniform (guint32 *seed, double low, double high)
{
  return low + (high - low) * ob_random_below (seed, 10000) / 10000;
}

/* With a third of a pixel of noise. The bend is undone by iterating. */
static ObPoint
project (ObVec3 point, const double *lens, guint32 *seed)
{
  double x = exp (lens[OB_LENS_ZOOM]) * point.x / point.z,
         y = exp (lens[OB_LENS_ZOOM]) * point.y / point.z, share = 1;

  for (int i = 0; i < 50; i++)
    share = (share + 1 / (1 + lens[OB_LENS_BEND] * share * share * (x * x + y * y))) / 2;
  if (point.z < 0.1 || fabs (x * share) > 0.7 || fabs (y * share) > 0.4)
    return (ObPoint){ NAN, NAN };
  return (ObPoint){ (float) (x * share + uniform (seed, -0.5, 0.5) * PIXEL),
    (float) (y * share + uniform (seed, -0.5, 0.5) * PIXEL) };
}

/* A drive of `length` along an arc of `turn` degrees, in which every tenth point moves by itself.
 * The poses that the fit starts from go straight, and turn as the assumed lens would have it. */
static void
drive (ObBundle *bundle, const double *lens, double turn, double length, guint32 seed)
{
  static const double times[OB_BUNDLE_VIEWS] = { -0.5, -0.25, 0.25, 0.5 };

  *bundle = (ObBundle){ { 0 } };
  while (bundle->count < OB_BUNDLE_POINTS) {
    ObVec3 point = { uniform (&seed, -15, 15), uniform (&seed, -4, 1.3), uniform (&seed, 4, 40) };
    ObBundlePoint *seen = &bundle->points[bundle->count];
    double own_speed = bundle->count % 10 ? 0 : 2;

    seen->reference = project (point, lens, &seed);
    for (int view = 0; view < OB_BUNDLE_VIEWS; view++) {
      double time = times[view], angle = ob_radians (turn) * time;
      ObMat3 rotation = ob_mat3_rotation ((ObVec3){ 0, -angle, 0 });
      ObVec3 place = { length * time * sin (angle / 2), own_speed * time,
        length * time * cos (angle / 2) };

      seen->at[view] = project (ob_mat3_apply (&rotation, ob_vec3_sub (point, place)), lens, &seed);
      bundle->poses[view] =
          (ObBundlePose){ ob_mat3_rotation ((ObVec3){ 0, -angle * exp (lens[OB_LENS_ZOOM]), 0 }),
            { 0, 0, -2 * time } };
    }
    bundle->count += !isnan (seen->reference.x);
  }
}

GST_START_TEST (an_arc_or_a_turn_on_the_spot_shows_any_lens)
{
  guint32 seed = 1000 * __i__;
  double lens[] = { uniform (&seed, -0.4, 0.4), uniform (&seed, 0, 0.4) }, errors[OB_LENS_TERMS];
  ObBundle bundle;

  drive (&bundle, lens, __i__ % 2 ? 25 : -25, __i__ % 3 ? 6 : 0, seed);
  fail_unless (ob_bundle_adjust (&bundle, PIXEL, errors));
  for (int term = 0; term < OB_LENS_TERMS; term++)
    assert_near (bundle.lens[term], lens[term], MIN (0.05, 5 * errors[term]));
}
GST_END_TEST

GST_START_TEST (the_gentler_the_turn_the_greater_the_error)
{
  const double lens[OB_LENS_TERMS] = { 0 };
  double sharp[OB_LENS_TERMS], gentle[OB_LENS_TERMS];
  ObBundle bundle;

  drive (&bundle, lens, 24, 6, 1);
  fail_unless (ob_bundle_adjust (&bundle, PIXEL, sharp));
  drive (&bundle, lens, 3, 6, 1);
  fail_unless (ob_bundle_adjust (&bundle, PIXEL, gentle));
  assert_between (gentle[OB_LENS_ZOOM] / sharp[OB_LENS_ZOOM], 3, 12);
}
GST_END_TEST

GST_START_TEST (points_that_were_seen_once_give_no_fit)
{
  ObBundle bundle = { .count = OB_BUNDLE_POINTS };
  double errors[OB_LENS_TERMS];

  for (int i = 0; i < OB_BUNDLE_POINTS * OB_BUNDLE_VIEWS; i++)
    bundle.points[i / OB_BUNDLE_VIEWS].at[i % OB_BUNDLE_VIEWS].x = NAN;
  fail_if (ob_bundle_adjust (&bundle, PIXEL, errors));
}
GST_END_TEST

/* clang-format off */
TESTS (bundle,
    tcase_add_loop_test (cases, an_arc_or_a_turn_on_the_spot_shows_any_lens, 0, 24);
    ONCE (the_gentler_the_turn_the_greater_the_error);
    ONCE (points_that_were_seen_once_give_no_fit))
/* clang-format on */
