/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A plane is linear in nearness: with `up` its normal and h the camera's height, a pixel's ray
 * meets it at the nearness -(up . ray) / h. Errors are judged there, where the noise is even. */

#include "detectors/stereo/ground-plane.h"

#include "camera/view.h"

#define SAMPLE_COLUMNS 56
#define SAMPLE_ROWS 56
#define MIN_INLIERS 40
#define TRIALS 48
#define THOROUGH_TRIALS 288

/* The steepest mounting that is told from a wall. */
#define MIN_PITCH (-30)
#define MAX_PITCH 65
#define MAX_ROLL 35

/* In camera heights: the stretch that the plane describes. */
#define PLANE_REACH 12.0

/* A cell on a plane is off it by these pixels of disparity, and by this share of its nearness. */
#define NOISE 0.5
#define UNEVENNESS 0.015F

/* What a cell counts for: against a plane that it lies under, and in the fit if it is out of reach.
 */
#define UNDER_WEIGHT 0.3F
#define FAR_WEIGHT 0.05

/* A new plane needs this many times the support of the expected one. */
#define HYSTERESIS 1.1F

/* The share by which the slope of a cell on a plane may differ from the plane's. */
#define SLOPE_NOISE 0.33F

/* From one frame to the next, in degrees and as a share. A plane that has changed by much more
 * counts for so much. */
#define ROLL_CHANGE 1.5
#define HEIGHT_CHANGE 0.08
#define CHANGED_WEIGHT 0.5

/* In tolerances: what is this far from a plane is not on it. */
#define OFF_PLANE 4

/* The least share of the picture that shows a floor. A camera that is pitched from this far on to
 * the steepest sees ever more of it, up to the second share; a leaning board does not fill that. */
#define MIN_FLOOR_SHARE 0.05
#define STEEP_PITCH 25
#define STEEP_FLOOR_SHARE 0.7

typedef struct {
  float x, y, nearness; /* x and y of the ray at a depth of 1 */
  float slope, weight;
} Sample;

typedef struct {
  Sample *at;
  int count;
  float noise;
} Samples;

/* The nearness at the ray (x, y, 1) is its product with this. */
typedef struct {
  float x, y, z;
} Plane;

static Plane
to_floats (ObVec3 plane)
{
  return (Plane){ (float) plane.x, (float) plane.y, (float) plane.z };
}

/* The cell from `left` to `end` - 1 whose disparity is measured best. */
static int
find_sharpest (const ObDepths *depths, int left, int end, int y)
{
  int best = 0;

  for (int x = left; x < end; x++)
    best = MAX (best, ob_depths_get_contrast (depths, x, y) << 16 | x);
  return best & 0xffff;
}

static Sample
take_sample (const ObDepths *depths, int x, int y, int span)
{
  ObVec3 ray = ob_lens_ray (&depths->lens, x, y);
  double signal = 0.01 + ob_square (ob_depths_get_contrast (depths, x, y));

  /* What lies straight ahead is likelier to be the way than what lies beside it. */
  return (Sample){ (float) ray.x, (float) ray.y, OB_ROW (float, depths->nearness, y)[x],
    ob_depths_get_slope (depths, x, y, span),
    (float) (signal / ((signal + ob_square (OB_FAIR_CONTRAST)) * (1 + 12 * ray.x * ray.x))) };
}

static Samples
take_samples (const ObDepths *depths, ObArray *scratch)
{
  const ObPlane *nearness = depths->nearness;
  Samples samples = { ob_array_reserve (
                          scratch, (gsize) SAMPLE_COLUMNS * SAMPLE_ROWS, sizeof (Sample)),
    0, (float) (NOISE * depths->pixel) };
  int step_x = ob_div_up (nearness->width, SAMPLE_COLUMNS),
      step_y = ob_div_up (nearness->height, SAMPLE_ROWS), span = ob_depths_get_span (depths);

  for (int y = nearness->height - 1 - span; y >= span; y -= step_y) {
    for (int left = 0; left + step_x <= nearness->width; left += step_x) {
      int x = find_sharpest (depths, left, left + step_x, y);

      if (ob_depths_slope_like_ground (depths, x, y, span))
        samples.at[samples.count++] = take_sample (depths, x, y, span);
    }
  }
  return samples;
}

static ObPose
pose_of (ObVec3 plane)
{
  return ob_pose_from_up (ob_vec3_scale (plane, -1), 1 / ob_vec3_length (plane));
}

static ObVec3
plane_of (ObPose pose)
{
  return ob_vec3_scale (ob_pose_up (pose), -1 / pose.height);
}

static gboolean
could_be_ground (ObVec3 plane)
{
  ObPose pose = pose_of (plane);

  return pose.pitch > MIN_PITCH && pose.pitch < MAX_PITCH && fabs (pose.roll) < MAX_ROLL &&
      pose.height > 0.01 && pose.height < 1000;
}

/* In tolerances; positive above the plane. */
static inline float
residual (float noise, const Sample *sample, Plane plane)
{
  return (sample->nearness - plane.x * sample->x - plane.y * sample->y - plane.z) /
      (noise + UNEVENNESS * sample->nearness);
}

/* Cauchy's weight. A plane that only cuts through a wall gains little from it. */
static inline float
compare_slopes (const Sample *sample, Plane plane)
{
  float noise = SLOPE_NOISE * plane.y, off = sample->slope - plane.y;

  return noise * noise / (noise * noise + off * off);
}

/* Much may stand on the ground, but little lies under it. */
static float
support (const Samples *samples, ObVec3 plane)
{
  Plane coefficients = to_floats (plane);
  float sum = 0;

  for (int i = 0; i < samples->count; i += 2) {
    float off = residual (samples->noise, &samples->at[i], coefficients), closeness = 1 - off * off;

    sum += samples->at[i].weight *
        (compare_slopes (&samples->at[i], coefficients) * 0.5F * (closeness + fabsf (closeness)) -
            UNDER_WEIGHT * (float) (off < -OFF_PLANE));
  }
  return sum;
}

static void
add_sample (ObLeastSquares *system, const Sample *sample, double weight)
{
  ob_least_squares_add (
      system, (const double[OB_MAX_UNKNOWNS]){ sample->x, sample->y, 1 }, sample->nearness, weight);
}

static gboolean
solve_plane (const ObLeastSquares *system, ObVec3 *plane)
{
  double x[3];

  if (!ob_least_squares_solve (system, x))
    return FALSE;
  *plane = (ObVec3){ x[0], x[1], x[2] };
  return could_be_ground (*plane);
}

/* A vehicle pitches quickly, but it rolls and heaves slowly. */
static float
weigh_change (const ObPose *from, ObPose to)
{
  double change = from ? ob_square ((to.roll - from->roll) / ROLL_CHANGE) +
          ob_square ((to.height / from->height - 1) / HEIGHT_CHANGE)
                       : 0;

  return (float) (CHANGED_WEIGHT + (1 - CHANGED_WEIGHT) / (1 + change));
}

/* RANSAC, with the expected plane as the one to beat. */
static gboolean
search_plane (const Samples *samples, const ObPose *expected, int trials, ObVec3 *best)
{
  float most = 0;
  guint32 seed = 1;

  if (expected) {
    *best = plane_of (*expected);
    most = MAX (HYSTERESIS * support (samples, *best), 0);
  }
  for (int trial = 0; trial < trials; trial++) {
    ObLeastSquares system = { .n = 3 };
    ObVec3 plane;
    float score;

    /* Samples run from the bottom row up, so this favours the near ground. */
    for (int i = 0; i < 3; i++)
      add_sample (&system, &samples->at[ob_random_below (&seed, samples->count / (1 + i % 2))], 1);
    if (solve_plane (&system, &plane) &&
        (score = weigh_change (expected, pose_of (plane)) * support (samples, plane)) > most) {
      most = score;
      *best = plane;
    }
  }
  return most > 0;
}

/* One round of least squares with Tukey's weights. */
static gboolean
refine_plane (const Samples *samples, ObVec3 *plane)
{
  Plane coefficients = to_floats (*plane);
  double farthest = ob_vec3_length (*plane) / PLANE_REACH;
  ObLeastSquares system = { .n = 3 };
  int inliers = 0;

  for (const Sample *sample = samples->at; sample < samples->at + samples->count; sample++) {
    double off = residual (samples->noise, sample, coefficients) / 2;

    if (fabs (off) < 1) {
      add_sample (&system, sample,
          compare_slopes (sample, coefficients) * sample->weight * ob_square (1 - off * off) *
              (sample->nearness > farthest ? 1 : FAR_WEIGHT));
      inliers++;
    }
  }
  return inliers >= MIN_INLIERS && solve_plane (&system, plane);
}

static gboolean
fit_plane (const Samples *samples, const ObPose *expected, int trials, ObPose *found)
{
  ObVec3 plane = { 0 };

  if (samples->count < MIN_INLIERS || !search_plane (samples, expected, trials, &plane))
    return FALSE;
  for (int round = 0; round < 3; round++)
    if (!refine_plane (samples, &plane))
      return FALSE;
  *found = pose_of (plane);
  return TRUE;
}

gboolean
ob_ground_plane_find (const ObDepths *depths, ObArray *scratch, const ObPose *expected,
    gboolean thorough, ObPose *found)
{
  Samples samples = take_samples (depths, scratch);

  return fit_plane (&samples, expected, thorough ? THOROUGH_TRIALS : TRIALS, found);
}

/* The floor is the lowest surface, so it comes first in a column unless something stands in front
 * of it. Returns the cells that speak for the plane, less those that come before it and lie lower;
 * or none if there is another level among those. */
static int
weigh_column (const ObDepths *depths, int x, Plane plane)
{
  int span = ob_depths_get_span (depths), on = 0, under = 0, level_under = 0;

  for (int y = depths->nearness->height - 1 - span; y >= span; y--) {
    Sample sample = take_sample (depths, x, y, span);
    float off = residual ((float) (NOISE * depths->pixel), &sample, plane);
    gboolean is_sloped = ob_depths_slope_like_ground (depths, x, y, span),
             is_before = on < span && sample.nearness > 0 && off < -OFF_PLANE;

    on += fabsf (off) < 2 && is_sloped;
    under += is_before;
    level_under += is_before && is_sloped;
  }
  return 4 * level_under > 3 * under && level_under > 2 * span ? 0 : on - under;
}

static gboolean
is_floor (const ObDepths *depths, ObPose pose)
{
  const ObPlane *nearness = depths->nearness;
  int step = ob_div_up (nearness->width, SAMPLE_COLUMNS), cells = 0;

  for (int x = step / 2; x < nearness->width; x += step)
    cells += step * weigh_column (depths, x, to_floats (plane_of (pose)));
  return cells >
      MAX (MIN_FLOOR_SHARE, STEEP_FLOOR_SHARE * ob_ramp (pose.pitch, STEEP_PITCH, MAX_PITCH)) *
      nearness->width * nearness->height;
}

gboolean
ob_ground_plane_find_floor (const ObDepths *depths, ObArray *scratch, ObPose *pose)
{
  Plane upper = to_floats (plane_of (*pose));
  Samples all, lower;

  if (is_floor (depths, *pose))
    return TRUE;
  all = lower = take_samples (depths, scratch);
  lower.count = 0;
  for (int i = 0; i < all.count; i++)
    if (residual (all.noise, &all.at[i], upper) < -OFF_PLANE)
      lower.at[lower.count++] = all.at[i];
  return fit_plane (&lower, NULL, THOROUGH_TRIALS, pose) && is_floor (depths, *pose);
}
