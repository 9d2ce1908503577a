/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A plane is linear in nearness: with `up` its normal and h the camera's height, a pixel's ray
 * meets it at the nearness -(up . ray) / h. Errors are judged there, where the noise is even. */

#include "detectors/stereo/ground-fit.h"

#include "camera/view.h"

#define SAMPLE_COLUMNS 56
#define SAMPLE_ROWS 56
#define MIN_INLIERS 40
#define TRIALS 48

/* The steepest mounting that is told from a wall. */
#define MIN_PITCH (-30)
#define MAX_PITCH 65
#define MAX_ROLL 35

/* In camera heights: the stretch that the plane describes, and the half width of the way ahead. */
#define PLANE_REACH 12.0
#define CORRIDOR 1.5

/* The ground does not jump: another plane has to win for this many frames to replace it. */
#define MAX_DISPUTES 5

#define MAX_SLOPE 0.25
#define MAX_BEND 0.06 /* change of slope from knot to knot */
#define MIN_SAMPLES_A_KNOT 12

typedef struct {
  float x, y, nearness; /* x and y of the ray at a depth of 1 */
  float weight;
} Sample;

typedef struct {
  Sample *at;
  int count;
  float noise;
} Samples;

/* Ground comes nearer down the picture at a rate of nearness / rows below the horizon, and that is
 * a fair part of nearness / focal length. On a wall it does not. */
static gboolean
slopes_like_ground (const ObDepths *depths, int x, int y, int span)
{
  float above = OB_ROW (float, depths->nearness, y - span)[x],
        below = OB_ROW (float, depths->nearness, y + span)[x];
  float own = OB_ROW (float, depths->nearness, y)[x];

  return above > 0 && own > above && below > own &&
      (below - above) * depths->lens.fy > 0.5 * own * span;
}

static int
gradient_span (const ObDepths *depths)
{
  return CLAMP (depths->nearness->height / 60, 2, OB_PLANE_MARGIN);
}

static Samples
take_samples (ObGroundFit *self, const ObDepths *depths)
{
  const ObPlane *nearness = depths->nearness;
  Samples samples = { ob_array_reserve (
                          &self->samples, (gsize) SAMPLE_COLUMNS * SAMPLE_ROWS, sizeof (Sample)),
    0, (float) (0.5 * depths->pixel) };
  int step_x = ob_div_up (nearness->width, SAMPLE_COLUMNS),
      step_y = ob_div_up (nearness->height, SAMPLE_ROWS);
  int span = gradient_span (depths);

  for (int y = nearness->height - 1 - span; y >= span; y -= step_y) {
    for (int x = step_x / 2; x < nearness->width; x += step_x) {
      ObVec3 ray = ob_lens_ray (&depths->lens, x, y);

      /* What lies straight ahead is likelier to be the way than what lies beside it. */
      if (slopes_like_ground (depths, x, y, span))
        samples.at[samples.count++] = (Sample){ (float) ray.x, (float) ray.y,
          OB_ROW (float, nearness, y)[x], (float) (1 / (1 + 12 * ray.x * ray.x)) };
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
residual (const Samples *samples, const Sample *sample, const float plane[3])
{
  return (sample->nearness - plane[0] * sample->x - plane[1] * sample->y - plane[2]) /
      (samples->noise + 0.015F * sample->nearness);
}

/* Much may stand on the ground, but little lies under it. */
static float
support (const Samples *samples, ObVec3 plane)
{
  const float coefficients[3] = { (float) plane.x, (float) plane.y, (float) plane.z };
  float sum = 0;

  for (int i = 0; i < samples->count; i += 2) {
    float off = residual (samples, &samples->at[i], coefficients), closeness = 1 - off * off;

    sum += samples->at[i].weight *
        (0.5F * (closeness + fabsf (closeness)) - 0.3F * (float) (off < -4));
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

/* RANSAC, with the plane of the frame before as the one to beat. */
static gboolean
search_plane (const ObGroundFit *self, const Samples *samples, ObVec3 *best)
{
  float most = 0;
  guint32 seed = 1;

  if (self->has_pose) {
    *best = plane_of (self->pose);
    most = MAX (1.1F * support (samples, *best), 0);
  }
  for (int trial = 0; trial < (self->has_pose && !self->disputes ? TRIALS : 6 * TRIALS); trial++) {
    ObLeastSquares system = { .n = 3 };
    ObVec3 plane;
    float score;

    /* Samples run from the bottom row up, so this favours the near ground. */
    for (int i = 0; i < 3; i++)
      add_sample (&system, &samples->at[ob_random_below (&seed, samples->count / (1 + i % 2))], 1);
    if (solve_plane (&system, &plane) && (score = support (samples, plane)) > most) {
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
  const float coefficients[3] = { (float) plane->x, (float) plane->y, (float) plane->z };
  double farthest = ob_vec3_length (*plane) / PLANE_REACH;
  ObLeastSquares system = { .n = 3 };
  int inliers = 0;

  for (const Sample *sample = samples->at; sample < samples->at + samples->count; sample++) {
    double off = residual (samples, sample, coefficients) / 2;

    if (fabs (off) < 1) {
      add_sample (&system, sample,
          sample->weight * ob_square (1 - off * off) * (sample->nearness > farthest ? 1 : 0.05));
      inliers++;
    }
  }
  return inliers >= MIN_INLIERS && solve_plane (&system, plane);
}

static gboolean
is_jump (ObPose from, ObPose to)
{
  return fabs (log (to.height / from.height)) > 0.25 ||
      ob_vec3_dot (ob_pose_up (from), ob_pose_up (to)) < cos (ob_radians (8));
}

gboolean
ob_ground_fit_plane (ObGroundFit *self, const ObDepths *depths)
{
  Samples samples = take_samples (self, depths);
  ObVec3 plane = { 0 };

  if (samples.count < MIN_INLIERS || !search_plane (self, &samples, &plane))
    return FALSE;
  for (int round = 0; round < 3; round++)
    if (!refine_plane (&samples, &plane))
      return FALSE;
  if (self->has_pose && is_jump (self->pose, pose_of (plane)) && ++self->disputes <= MAX_DISPUTES)
    return FALSE;
  self->pose = pose_of (plane);
  self->has_pose = TRUE;
  self->disputes = 0;
  return TRUE;
}

#define MAX_HEIGHTS_A_KNOT 256

typedef struct {
  float heights[MAX_HEIGHTS_A_KNOT];
  int count;
} Knot;

/* The heights of ground-like cells in the corridor ahead, by their nearest knot. */
static void
gather_heights (const ObDepths *depths, const ObTerrain *terrain, Knot *knots)
{
  ObView view = ob_view_new (depths->lens, terrain->pose, (ObMount){ 0 });
  int span = gradient_span (depths), step = ob_div_up (depths->nearness->width, 160);

  for (int k = 0; k < OB_GROUND_KNOTS; k++)
    knots[k].count = 0;
  for (int y = span; y < depths->nearness->height - span; y++) {
    /* Near rows are many and wide, so few of their cells are needed. */
    double drop = -ob_view_ray (&view, depths->lens.cx, y).z;
    int stride = step * (1 + (int) MIN (ob_square (10 * MAX (drop, 0)), 12));

    for (int x = (7 * y) % stride; x < depths->nearness->width && drop > -MAX_SLOPE; x += stride) {
      ObVec3 point;
      double k;

      if (!slopes_like_ground (depths, x, y, span))
        continue;
      point = ob_view_point (&view, x, y, 1 / OB_ROW (float, depths->nearness, y)[x]);
      k = point.x / terrain->knot_spacing + 0.5;
      if (k >= 1 && k < OB_GROUND_KNOTS &&
          fabs (point.y) < CORRIDOR * view.height + 0.06 * point.x &&
          knots[(int) k].count < MAX_HEIGHTS_A_KNOT)
        knots[(int) k].heights[knots[(int) k].count++] = (float) point.z;
    }
  }
}

/* Follows the ground outwards. Where a knot has no cells near the height that the slope so far
 * predicts, the slope fades. */
void
ob_ground_fit_rise (ObGroundFit *self, const ObDepths *depths, ObTerrain *terrain)
{
  Knot *knots = ob_array_reserve (&self->heights, OB_GROUND_KNOTS, sizeof (Knot));
  double spacing = terrain->knot_spacing, slope = 0;

  gather_heights (depths, terrain, knots);
  for (int k = 1; k < OB_GROUND_KNOTS; k++) {
    double predicted = terrain->rise[k - 1] + slope * spacing;
    double noise = 0.5 * depths->pixel * k * spacing * terrain->pose.height;
    double most_change = MAX_BEND * spacing;
    int count = 0;

    for (int i = 0; i < knots[k].count; i++)
      if (fabs (knots[k].heights[i] - predicted) < 2 * most_change + noise)
        knots[k].heights[count++] = knots[k].heights[i];
    if (count >= MIN_SAMPLES_A_KNOT) {
      double change = CLAMP (
          ob_quantile (knots[k].heights, count, 0.45) - predicted, -most_change, most_change);

      predicted += change;
      slope = CLAMP (slope + 0.6 * change / spacing, -MAX_SLOPE, MAX_SLOPE);
    } else {
      slope *= 0.8;
    }
    terrain->rise[k] = (float) predicted;
  }
}

void
ob_ground_fit_clear (ObGroundFit *self)
{
  ob_array_clear (&self->samples);
  ob_array_clear (&self->heights);
}
