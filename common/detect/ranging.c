/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/ranging.h"

#define MAX_SAMPLES 16

/* Of a vector that is triangulated: its confidence, and how far it may leave its epipolar line, in
 * cells and as a share of its parallax. */
#define MIN_CONFIDENCE 0.15F
#define OFF_LINE 0.2F

/* The flow is drawn towards the ground's, so a surface is as near as its nearer samples. */
#define SAMPLE_QUANTILE 0.7

/* A run stands still if its flow puts it within these factors of the nearness of its foot, or
 * within the last if its foot is out of view. */
#define FARTHEST_STILL 0.7
#define NEAREST_STILL 1.6
#define NEAREST_CUT 4

/* The cells of parallax by which a thing must stand out to show, and the share by which its foot is
 * therefore nearer than its run's end at the most. */
#define UNSEEN_PARALLAX 0.25
#define MAX_UNSEEN_SHARE 0.25

/* Down to this rise, pixels show something that lags behind the ground. */
#define LAGGING (-0.2)

/* Of the ground's grey: that under a vehicle. A reflection or a glare only adds light. */
#define DARK_FOOT 0.65

/* Of the ground's parallax at its foot: the most that something keeping pace has. */
#define PACING 0.3F

/* Of the camera's height: what something that moves rises to. A travelling shadow does not. */
#define MOVER_HEIGHT 0.4
#define MOVER_HEIGHT_IF_STANDING 0.3

/* Of the lower half of a stixel: the least that has odds of its own, if it moves, and the most that
 * looks like the ground. */
#define MIN_FILLED 0.35
#define MAX_HOLLOW 0.33
#define FILLING_ODDS 0.5F

/* A standing camera cannot check a foot against parallax, and wheels and shoes hardly show in the
 * flow. So the lowest motion is taken to lie this share of the camera's height above the ground. */
#define STANDING_CLEARANCE 0.2

/* A hole's flow puts it this far at the most, as a share of the nearness of its near rim. */
#define DEEPEST 0.6

/* For the flow's noise, its nearness may be this share of that. It is under this share of the
 * ground's halfway between the rims. */
#define DEEPEST_SLACK 0.9
#define SHALLOWEST 0.95

/* In 1 / metres, as all nearnesses here. */
typedef struct {
  const ObClues *clues;
  int x;
  ObStixel *stixel;
  double foot, beyond; /* the ground's at its two ends */
  double still;        /* its own if it stands still; NaN if it evidently does not */
  double rise;
} Run;

/* The parallax that a cell has for each unit of nearness; none at the focus of expansion. */
static float
get_leverage (const ObParallaxField *field, int x, int y)
{
  return fabsf (ob_float_at (field->along, x, y)) /
      (fabsf (ob_float_at (field->nearness, x, y)) + 1e-9F);
}

static double
triangulate (const ObClues *clues, int x, int top, int end)
{
  const ObParallaxField *field = clues->field;
  int stride = 1 + (end - top) / MAX_SAMPLES, count = 0;
  float samples[MAX_SAMPLES], least;
  double nearness, lag;

  if (!field)
    return NAN;
  least = get_leverage (field, x, end - 1) / 2;
  for (int y = end - 1; y >= top && count < MAX_SAMPLES; y -= stride)
    if (ob_float_at (field->confidence, x, y) > MIN_CONFIDENCE &&
        ob_float_at (clues->odds, x, y) > 0 && get_leverage (field, x, y) >= least &&
        fabsf (ob_float_at (field->across, x, y)) <
            OFF_LINE * (1 + fabsf (ob_float_at (field->along, x, y))))
      samples[count++] = ob_float_at (field->nearness, x, y);
  if (count < 2)
    return NAN;
  nearness = ob_quantile (samples, count, SAMPLE_QUANTILE);
  /* The field's sums reach back farther than one step of their length would. */
  lag = (field->ego.distance - clues->evidence.motion->ego.distance) / 2;
  return nearness / MAX (1 - nearness * lag, 0.5) / clues->evidence.view.height;
}

/* The row under the lowest cell of the run's lower half that is dark enough, or 0. */
static int
find_dark_foot (const Run *run)
{
  const ObClues *clues = run->clues;
  int under = run->stixel->end + 2, end = clues->ends[run->x];
  float before = ob_byte_at (clues->test->grey, run->x, MIN (under, end - 1)),
        ground = under < end || isnan (clues->ground_grey) ? fminf (clues->ground_grey, before)
                                                           : clues->ground_grey;

  for (int y = MIN (under, end) - 1; y >= (run->stixel->top + run->stixel->end) / 2; y--)
    if (ob_byte_at (clues->test->grey, run->x, y) < DARK_FOOT * ground &&
        ob_byte_at (clues->open, run->x, y))
      return y + 1;
  return 0;
}

/* How high the run's top stands if it is at `nearness`, in camera heights. */
static double
get_height (const Run *run, double nearness)
{
  return 1 - run->beyond / nearness;
}

static gboolean
is_filled (const Run *run)
{
  int end = run->stixel->end, top = (run->stixel->top + end) / 2, count = 0;

  for (int y = top; y < end; y++)
    count += ob_float_at (run->clues->odds, run->x, y) > FILLING_ODDS;
  return count >= MIN_FILLED * (end - top);
}

/* With an error in the motion, a line on the ground seems to float above it. */
static gboolean
is_hollow (const Run *run)
{
  const ObClues *clues = run->clues;
  int end = ob_clues_row_under (clues, run->x, run->stixel->nearness), count = 0,
      top = MAX (run->stixel->top, ob_clues_row_under (clues, run->x, run->stixel->nearness / 2));

  for (int y = top; y < end; y++)
    count += ob_clues_look_like_ground (clues, run->x, y);
  return end > top && count > MAX_HOLLOW * (end - top);
}

/* One that is dark is left to ObHoles, since a travelling shadow looks the same from here. */
static gboolean
is_hole (const Run *run)
{
  return !run->stixel->is_open && run->rise < OB_RISING && run->beyond > DEEPEST * run->foot &&
      run->still > DEEPEST_SLACK * DEEPEST * run->foot &&
      run->still < SHALLOWEST * (run->foot + run->beyond) / 2 &&
      !(run->clues->test && find_dark_foot (run));
}

/* A line that runs along the way hardly moves in the picture, and with a slight error in the
 * heading it fits any surface better than the ground. It is brighter than the ground on both sides
 * of it. */
static gboolean
is_line (const Run *run)
{
  const ObClues *clues = run->clues;
  int x = run->x, end = run->stixel->end, top = (run->stixel->top + end) / 2, count = 0;

  for (int y = top; y < end; y++) {
    int width = (int) ob_clues_get_line_width (clues, y);

    count += (float) ob_byte_at (clues->test->grey, x, y) > clues->ground_grey &&
        ob_clues_look_like_ground (clues, MAX (x - width, 0), y) &&
        ob_clues_look_like_ground (clues, MIN (x + width, clues->odds->width - 1), y);
  }
  return 2 * count > end - top;
}

/* Whether the parallax agrees with a foot above the first ground that shows under the run. */
static gboolean
stands_still (const Run *run)
{
  const ObClues *clues = run->clues;
  int y = run->stixel->end;

  /* The flow takes the tip of a travelling shadow for something low. The pixels do not. */
  if (get_height (run, run->foot) < MOVER_HEIGHT && run->rise < 0)
    return FALSE;
  if (!(run->still > FARTHEST_STILL * run->foot))
    return run->rise > (clues->field ? OB_RISING : 0) && !is_line (run);
  if (y == clues->ends[run->x])
    return run->still < NEAREST_CUT * run->foot;
  while (clues->test && y < clues->ends[run->x] &&
      !ob_clues_show_ground (clues, run->x, y, ob_clues_ground_nearness (clues, run->x, y)))
    y++;
  return run->still < NEAREST_STILL * ob_clues_ground_nearness (clues, run->x, y - 0.5);
}

/* The lowest part of a wall moves so much like the ground that it drags the speed along. If blank
 * ground begins within two of the speed's errors farther down, the foot is there. */
static double
reach_down (const Run *run, double nearness)
{
  const ObClues *clues = run->clues;
  double share = MIN (2 * clues->evidence.motion->distance_error, MAX_UNSEEN_SHARE);
  int end = ob_clues_row_under (clues, run->x, nearness / (1 - share));

  for (int y = ob_clues_row_under (clues, run->x, nearness); y < end; y++)
    if (ob_clues_look_like_ground (clues, run->x, y))
      return MAX (nearness, ob_clues_ground_nearness (clues, run->x, y - 1));
  return nearness;
}

static gboolean
range_still (const Run *run)
{
  const ObClues *clues = run->clues;
  ObStixel *stixel = run->stixel;
  double parallax =
             clues->field ? fabsf (ob_float_at (clues->field->ground, run->x, stixel->end - 1)) : 0,
         least = 0;

  if (stixel->end == clues->ends[run->x])
    least = run->foot;
  else if (run->rise > OB_RISING || !clues->field)
    least = run->foot * (1 + MIN (UNSEEN_PARALLAX / (parallax + 1e-9), MAX_UNSEEN_SHARE));
  stixel->gait = OB_GAIT_STILL;
  stixel->nearness = (float) reach_down (run, fmax (run->still, least));
  return get_height (run, stixel->nearness) * clues->evidence.view.height >=
      clues->limits->min_height;
}

static gboolean
keeps_pace (const Run *run)
{
  const ObParallaxField *field = run->clues->field;
  int top = run->stixel->top, end = run->stixel->end, count = 0;

  for (int y = top; y < end && field; y++) {
    float ground = ob_float_at (field->ground, run->x, end - 1);

    count += ob_float_at (field->along, run->x, y) < PACING * ground &&
        fabsf (ob_float_at (field->across, run->x, y)) < ground;
  }
  return 2 * count > end - top;
}

/* Something that drives our way has the very parallax of something farther off with its reflection
 * in the ground. Only its dark foot tells them apart. */
static gboolean
range_mover (const Run *run)
{
  const ObClues *clues = run->clues;
  ObStixel *stixel = run->stixel;
  int end;

  if (get_height (run, run->foot) < MOVER_HEIGHT || !is_filled (run))
    return FALSE;
  if (!clues->test)
    return TRUE;
  end = find_dark_foot (run);
  if (end && keeps_pace (run))
    stixel->gait = OB_GAIT_PACING;
  if (!(isnan (run->still) ? run->rise < LAGGING : run->still < run->foot))
    return TRUE;
  if (end) {
    stixel->end = end;
    stixel->nearness = (float) ob_clues_ground_nearness (clues, run->x, end - 0.5);
  } else {
    stixel->gait = OB_GAIT_STILL;
    stixel->nearness = (float) ob_known_or (run->still, 0);
    stixel->end = MIN (stixel->end, ob_clues_row_under (clues, run->x, stixel->nearness));
  }
  return stixel->end > stixel->top;
}

gboolean
ob_range_stixel (const ObClues *clues, int x, ObStixel *stixel)
{
  Run run = { clues, x, stixel, MAX (ob_clues_ground_nearness (clues, x, stixel->end - 0.5), 1e-6),
    ob_clues_ground_nearness (clues, x, stixel->top) };
  gboolean is_obstacle = TRUE;

  stixel->kind = OB_LABEL_PROTRUSION;
  stixel->gait = OB_GAIT_MOVING;
  stixel->nearness = (float) run.foot;
  if (ob_clues_stand (clues)) {
    stixel->nearness /= 1 - STANDING_CLEARANCE;
    is_obstacle = get_height (&run, run.foot) >= MOVER_HEIGHT_IF_STANDING && is_filled (&run);
  } else {
    /* With no flow the rise alone tells what stands still, and high up that fits no surface. */
    int top = clues->field ? stixel->top : (stixel->top + 2 * stixel->end) / 3;

    run.still = triangulate (clues, x, stixel->top, stixel->end);
    run.rise = ob_clues_measure_rise (clues, x, top, stixel->end);
    if (is_hole (&run)) {
      stixel->kind = OB_LABEL_DEPRESSION;
      stixel->gait = OB_GAIT_STILL;
    } else {
      is_obstacle =
          (stands_still (&run) ? range_still (&run) : range_mover (&run)) && !is_hollow (&run);
    }
  }
  return is_obstacle && stixel->nearness * clues->limits->max_range >= 1;
}
