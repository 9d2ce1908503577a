/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "motion/speed-votes.h"

#include <string.h>

/* A bin's speed is EVEN_UP_TO sinh (STEP n), where n counts from the bin of zero. */
#define STEP 0.03
#define EVEN_UP_TO 0.6
#define ZERO_BIN ((OB_SPEED_BINS - 1) / 2.0)

/* Seconds in which a score fades to 1 / e. */
#define LASTING 1.0
#define RECENT 0.15

/* A peak reaches down to this share of its height, and on for as long as it falls. */
#define SHOULDER 0.7F

/* Its middle is far surer than it is wide. */
#define ERROR_IN_WIDTHS 0.15

double
ob_speed_of_bin (double bin)
{
  double growth = exp (STEP * (bin - ZERO_BIN));

  return EVEN_UP_TO * (growth - 1 / growth) / 2;
}

/* Each speed takes over the best sum of those that it can have come from. */
static void
spread (float *sums, double change)
{
  float before[OB_SPEED_BINS];

  memcpy (before, sums, sizeof before);
  for (int bin = 0; bin < OB_SPEED_BINS; bin++) {
    double reach = change / (STEP * hypot (ob_speed_of_bin (bin), EVEN_UP_TO));

    for (int side = -1; side <= 1; side += 2) {
      for (int i = 0;
           i < reach && bin + side * (i + 1) >= 0 && bin + side * (i + 1) < OB_SPEED_BINS; i++) {
        float near = before[bin + side * i], far = before[bin + side * (i + 1)];

        sums[bin] = MAX (sums[bin], near + (far - near) * (float) MIN (reach - i, 1));
      }
    }
  }
}

static void
accumulate (float *sums, double *variance, const float *scores, double kept)
{
  for (int bin = 0; bin < OB_SPEED_BINS; bin++)
    sums[bin] = (float) kept * sums[bin] + scores[bin];
  *variance = kept * kept * *variance + 1;
}

void
ob_speed_votes_add (ObSpeedVotes *self, const float *scores, double interval, double change)
{
  memcpy (self->latest, scores, sizeof self->latest);
  spread (self->lasting, change);
  accumulate (self->lasting, &self->lasting_variance, scores, exp (-interval / LASTING));
  accumulate (self->recent, &self->recent_variance, scores, exp (-interval / RECENT));
}

static void
scale (float *sums, double factor)
{
  float before[OB_SPEED_BINS];

  memcpy (before, sums, sizeof before);
  for (int bin = 0; bin < OB_SPEED_BINS; bin++) {
    double from = ZERO_BIN + asinh (ob_speed_of_bin (bin) / factor / EVEN_UP_TO) / STEP;
    int low = (int) ob_clamp (from, 0, OB_SPEED_BINS - 2);

    sums[bin] = before[low] + (before[low + 1] - before[low]) * (float) CLAMP (from - low, 0, 1);
  }
}

void
ob_speed_votes_scale (ObSpeedVotes *self, double factor)
{
  scale (self->lasting, factor);
  scale (self->recent, factor);
}

void
ob_speed_votes_fade (ObSpeedVotes *self, double share)
{
  for (int bin = 0; bin < OB_SPEED_BINS; bin++)
    self->lasting[bin] *= (float) share;
  self->lasting_variance *= share * share;
}

static int
find_shoulder (const float *sums, int peak, int side)
{
  int bin = peak, end = side < 0 ? 0 : OB_SPEED_BINS - 1;

  while (bin != end && sums[bin + side] > SHOULDER * sums[peak])
    bin += side;
  return bin;
}

static double
measure_width (const float *sums, int peak)
{
  return ob_speed_of_bin (find_shoulder (sums, peak, 1) + 0.5) -
      ob_speed_of_bin (find_shoulder (sums, peak, -1) - 0.5);
}

/* The best sum beyond the valley on one side of the peak. */
static float
find_runner_up (const float *sums, int peak, int side)
{
  int bin = find_shoulder (sums, peak, side), end = side < 0 ? 0 : OB_SPEED_BINS - 1;
  float runner_up = 0;

  while (bin != end && sums[bin + side] <= sums[bin])
    bin += side;
  while (bin != end) {
    bin += side;
    runner_up = MAX (runner_up, sums[bin]);
  }
  return runner_up;
}

ObSpeedVerdict
ob_speed_votes_count (const ObSpeedVotes *self, int direction)
{
  float sums[OB_SPEED_BINS];
  double offset = 0, curvature, width;
  int peak = 0;
  float runner_up;

  for (int bin = 0; bin < OB_SPEED_BINS; bin++) {
    sums[bin] = direction * (bin - ZERO_BIN) < 0 ? 0 : self->lasting[bin];
    peak = sums[bin] > sums[peak] ? bin : peak;
  }
  if (!(sums[peak] > 0) || peak == 0 || peak == OB_SPEED_BINS - 1)
    return (ObSpeedVerdict){ NAN, INFINITY, 0, 0 };
  runner_up = ob_maxf (find_runner_up (sums, peak, -1), find_runner_up (sums, peak, 1));
  curvature = 2 * sums[peak] - sums[peak - 1] - sums[peak + 1];
  if (curvature > 0)
    offset = (sums[peak + 1] - sums[peak - 1]) / (2 * curvature);
  /* Allowing for acceleration has widened the lasting peak. */
  width = measure_width (sums, peak);
  if (self->recent[peak] > 0)
    width = fmin (width, measure_width (self->recent, peak));
  return (ObSpeedVerdict){ ob_speed_of_bin (peak + offset), ERROR_IN_WIDTHS * width,
    (sums[peak] - runner_up) / sqrt (self->lasting_variance),
    self->recent[peak] / sqrt (self->recent_variance), self->latest[peak] };
}
