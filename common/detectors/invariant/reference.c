/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/invariant/reference.h"

#define MAX_MATCHES 320
#define MIN_MATCHES 16
#define TRIALS 48

/* The fit's tolerances suit pixels, and a cell is about this many. */
#define PIXELS_A_CELL 2

/* The confidence from which a vector off the ground is used. One on the ground counts by the second
 * share, and by the third times its confidence. */
#define SURE_FLOW 0.6
#define WEIGHT_ALWAYS 0.1F
#define WEIGHT_IF_SURE 0.9F

/* The camera stands if a rotation explains this share of the flow, and this quantile of the
 * ground's parallax is under these pixels. */
#define STANDING_SHARE 0.7
#define STANDING_QUANTILE 0.6
#define STANDING_PARALLAX 0.2

/* A match is on a plane to within these pixels and this share of its parallax. */
#define PLANE_NOISE 0.3
#define PLANE_SPREAD 0.06

/* The cosine of the most that the ground's normal leans from the picture's vertical. */
#define MIN_LEVELNESS 0.35

/* Of the median parallax: what has less is fixed to the camera. */
#define FIXED_SHARE 0.25

/* A plane that is tilted by these degrees against the known one replaces it once it has had this
 * many times its support in more than so many pictures in a row. */
#define MAX_TILT_JUMP 4
#define BETTER_SUPPORT 1.5
#define MAX_DISPUTES 8

/* Degrees of climb from which the vehicle is taken to fly. */
#define MAX_CLIMB 6

/* A third of normal deviations are smaller than this many standard deviations. */
#define LOWER_THIRD 0.43

/* The automatic region, in camera heights: 1 / its length, and half its width. */
#define MIN_NEARNESS 0.08
#define HALF_WIDTH 2

/* Degrees: the change in a known ground from frame to frame, the error of a new one, and the climb
 * of a wheeled vehicle. */
#define UP_SPREAD 0.3
#define NEW_UP_SPREAD 10
#define CLIMB_SPREAD 1.5

/* Radians by which a known heading changes from frame to frame. */
#define HEADING_SPREAD 0.1

/* A plane within these degrees of a ground that is known otherwise returns to it in these seconds,
 * unless the flow holds it off. */
#define MAX_STRAY 8
#define TETHER_SECONDS 1.0

typedef struct {
  const ObParallaxField *field;
  const ObRegions *region;
  const ObMask *mask;
  ObEgoProblem problem;
  ObMatch anywhere[MAX_MATCHES], ground[MAX_MATCHES];

  /* Of each ground match: its ray, its parallax in pixels, and that for each unit of nearness. */
  ObVec3 rays[MAX_MATCHES];
  float along[MAX_MATCHES], rate[MAX_MATCHES];
} Job;

/* Smoothed as the deviations are, so that it is their noise that is measured. */
static float
flow_around (const ObPlane *plane, int x, int y)
{
  const float *at = OB_ROW (float, plane, y) + x;
  gssize stride = plane->stride / (gssize) sizeof (float);

  return (at[-1] + at[0] + at[1] + at[-stride] + at[stride]) / 5;
}

static ObMatch
match_at (const ObParallaxField *field, int x, int y, float weight)
{
  ObPoint now = { ((float) x + 0.5F) * PIXELS_A_CELL - 0.5F,
    ((float) y + 0.5F) * PIXELS_A_CELL - 0.5F };

  return (ObMatch){ now,
    { now.x - PIXELS_A_CELL * flow_around (field->u, x, y),
        now.y - PIXELS_A_CELL * flow_around (field->v, x, y) },
    { weight, 0, weight } };
}

/* A trapezoid that narrows towards the horizon, or the user's region. */
static double
reference_weight (const Job *job, ObVec3 up, double x, double y)
{
  ObVec3 ray = ob_lens_ray (&job->problem.lens, x * PIXELS_A_CELL, y * PIXELS_A_CELL);
  double nearness = -ob_vec3_dot (up, ray), share_x = (x + 0.5) / job->field->width,
         share_y = (y + 0.5) / job->field->height;

  if (job->region->count)
    return ob_regions_contain (job->region, share_x, share_y);
  if (nearness < MIN_NEARNESS || ob_mask_covers (job->mask, share_x, share_y))
    return 0;
  return MAX (1 - ob_square (ray.x / (HALF_WIDTH * nearness)), 0);
}

static void
gather_matches (Job *job, ObVec3 up)
{
  const ObParallaxField *field = job->field;
  ObEgoProblem *problem = &job->problem;
  guint32 seed = 0;

  problem->anywhere = job->anywhere;
  problem->ground = job->ground;
  for (int i = 0; i < 12 * MAX_MATCHES &&
       (problem->n_ground < MAX_MATCHES || problem->n_anywhere < MAX_MATCHES);
       i++) {
    int x = 1 + ob_random_below (&seed, field->width - 2),
        y = 1 + ob_random_below (&seed, field->height - 2);
    float confidence = OB_ROW (float, field->confidence, y)[x];
    double weight = problem->n_ground < MAX_MATCHES ? reference_weight (job, up, x, y) : 0;

    if (confidence > SURE_FLOW && problem->n_anywhere < MAX_MATCHES &&
        !ob_mask_covers (job->mask, (double) x / field->width, (double) y / field->height))
      job->anywhere[problem->n_anywhere++] = match_at (field, x, y, 1);
    if (weight > 0)
      job->ground[problem->n_ground++] =
          match_at (field, x, y, (float) weight * (WEIGHT_ALWAYS + WEIGHT_IF_SURE * confidence));
  }
  for (int i = 0; i < problem->n_ground; i++)
    job->rays[i] = ob_lens_ray (&problem->lens, job->ground[i].now.x, job->ground[i].now.y);
}

static void
measure_parallax (Job *job, const ObEgoMotion *ego)
{
  const ObLens *lens = &job->problem.lens;

  for (int i = 0; i < job->problem.n_ground; i++) {
    ObVec3 turned = ob_mat3_apply (&ego->rotation, job->rays[i]);
    ObVec3 before = ob_lens_ray (lens, job->ground[i].before.x, job->ground[i].before.y);
    /* before (turned.z + n heading.z) = turned + n heading, solved for the nearness n. */
    double line_x = ego->heading.x - before.x * ego->heading.z,
           line_y = ego->heading.y - before.y * ego->heading.z,
           length = sqrt (line_x * line_x + line_y * line_y) + 1e-9;

    job->rate[i] = (float) (lens->fx * length);
    job->along[i] = (float) (lens->fx *
        ((before.x * turned.z - turned.x) * line_x + (before.y * turned.z - turned.y) * line_y) /
        length);
  }
}

/* A plane is the vector that gives a ray's nearness times the distance travelled. */
static float
deviation (const Job *job, ObVec3 plane, int i)
{
  return job->along[i] - job->rate[i] * (float) ob_vec3_dot (plane, job->rays[i]);
}

static double
support (const Job *job, ObVec3 plane)
{
  double sum = 0;

  for (int i = 0; i < job->problem.n_ground; i += 2)
    sum += job->ground[i].weight.xx *
        MAX (1 -
                ob_square (deviation (job, plane, i) /
                    (PLANE_NOISE + PLANE_SPREAD * fabsf (job->along[i]))),
            0);
  return sum;
}

/* RANSAC. With `up` given, only the distance is sought. */
static double
search_plane (const Job *job, const ObVec3 *up, ObVec3 *best)
{
  guint32 seed = 0;
  double most = 0;

  for (int trial = 0; trial < (up ? TRIALS / 3 : TRIALS); trial++) {
    ObLeastSquares system = { .n = up ? 1 : 3 };
    double x[3] = { 0 }, score;
    ObVec3 plane;

    for (int k = 0; k < system.n + 1; k++) {
      int i = ob_random_below (&seed, job->problem.n_ground);
      ObVec3 ray = ob_vec3_scale (job->rays[i], job->rate[i]);

      ob_least_squares_add (&system,
          (double[OB_MAX_UNKNOWNS]){ up ? -ob_vec3_dot (*up, ray) : ray.x, ray.y, ray.z },
          job->along[i], 1);
    }
    if (!ob_least_squares_solve (&system, x))
      continue;
    plane = up ? ob_vec3_scale (*up, -x[0]) : (ObVec3){ x[0], x[1], x[2] };
    /* Ground lies under the camera; a wall ahead does not. */
    if (fabs (plane.y) > MIN_LEVELNESS * ob_vec3_length (plane) &&
        (score = support (job, plane)) > most) {
      most = score;
      *best = plane;
    }
  }
  return most;
}

/* A bonnet is a perfect plane at rest. The ground is nearer than most things, and moves more. */
static void
discount_still_matches (Job *job, const ObEgoMotion *ego)
{
  double least = FIXED_SHARE * fabs (ob_ego_parallax (&job->problem, ego, 0.5));

  for (int i = 0; i < job->problem.n_ground; i++)
    if (fabsf (job->along[i]) < least)
      job->ground[i].weight = (ObTensor){ 0, 0, 0 };
}

static gboolean
find_plane (ObReference *self, Job *job, ObEgoMotion *ego)
{
  ObVec3 free = { 0 }, held = { 0 }, plane;
  double free_support = search_plane (job, NULL, &free),
         held_support = self->is_known ? search_plane (job, &self->ego.up, &held) : 0;
  gboolean is_jump = self->is_known &&
      fabs (ob_vec3_dot (free, self->ego.up)) <
          cos (ob_radians (MAX_TILT_JUMP)) * ob_vec3_length (free);

  self->disputes = is_jump && free_support > BETTER_SUPPORT * held_support ? self->disputes + 1 : 0;
  plane = self->is_known && self->disputes <= MAX_DISPUTES ? held : free;
  if (ob_vec3_length (plane) == 0)
    return FALSE;
  ego->distance = copysign (ob_vec3_length (plane), plane.y);
  ego->up = ob_vec3_scale (plane, -1 / ego->distance);
  job->problem.up_spread =
      ob_radians (self->is_known && self->disputes <= MAX_DISPUTES ? UP_SPREAD : NEW_UP_SPREAD);
  return TRUE;
}

static double
measure_noise (Job *job, const ObEgoMotion *ego)
{
  float sizes[MAX_MATCHES];

  measure_parallax (job, ego);
  for (int i = 0; i < job->problem.n_ground; i++)
    sizes[i] = fabsf (deviation (job, ob_vec3_scale (ego->up, -ego->distance), i));
  /* The lower third, so that obstacles in the region do not count. */
  return ob_quantile (sizes, job->problem.n_ground, 1.0 / 3) / LOWER_THIRD / PIXELS_A_CELL;
}

/* Sets `ego` to the best rotation, and returns whether that is all the motion there is. */
static gboolean
stands (Job *job, ObEgoMotion *ego)
{
  ObEgoProblem *problem = &job->problem,
               of_ground = { problem->lens, job->ground, .n_anywhere = problem->n_ground };

  problem->is_standing = TRUE;
  *ego = problem->prior;
  return ob_ego_search (problem, ego) > STANDING_SHARE &&
      fabs (ob_ego_parallax (&of_ground, ego, STANDING_QUANTILE)) < STANDING_PARALLAX;
}

/* The rotation and the heading, from the last ones if they are known. */
static ObEgoMotion
find_heading (const ObReference *self, ObEgoProblem *problem)
{
  ObEgoMotion ego = self->is_known ? self->ego : problem->prior;

  problem->is_standing = FALSE;
  problem->heading_spread = self->is_known ? HEADING_SPREAD : 1;
  problem->prior.heading = ego.heading;
  ob_ego_search (problem, &ego);
  return ego;
}

/* Equation 4 for all lines at once: the motion and the plane together. */
static void
refine (Job *job, ObEgoMotion *ego)
{
  ObEgoProblem *problem = &job->problem;
  gboolean is_on_wheels = fabs (ob_vec3_dot (ego->up, ego->heading)) < sin (ob_radians (MAX_CLIMB));

  problem->prior = *ego;
  /* A vehicle on wheels moves along the ground, which steadies the fit; one that flies need not. */
  problem->climb_spread = is_on_wheels ? ob_radians (CLIMB_SPREAD) : 1;
  ob_ego_refine (problem, ego, 1, 2);
  /* Clean flow can tell a low obstacle from a tilt of the ground, if the fit is as strict. */
  for (int i = 0; i < 2; i++)
    ob_ego_refine (problem, ego, CLAMP (3 * PIXELS_A_CELL * measure_noise (job, ego), 0.1, 1), 1);
}

ObStatus
ob_reference_fit (ObReference *self, const ObParallaxField *field, const ObLens *lens,
    const ObRegions *region, const ObMask *mask, ObVec3 up)
{
  Job job = { field, region, mask,
    ob_ego_problem_new (ob_lens_scale (*lens, PIXELS_A_CELL, PIXELS_A_CELL)) };
  ObEgoProblem *problem = &job.problem;
  ObEgoMotion ego;

  problem->prior.up = self->is_known ? self->ego.up : up;
  gather_matches (&job, problem->prior.up);
  if (problem->n_anywhere < MIN_MATCHES || problem->n_ground < MIN_MATCHES)
    return OB_STATUS_LOW_TEXTURE;

  if (stands (&job, &ego)) {
    self->ego =
        (ObEgoMotion){ ego.rotation, self->is_known ? self->ego.heading : ego.heading, 0, ego.up };
    return OB_STATUS_NO_MOTION;
  }

  ego = find_heading (self, problem);
  measure_parallax (&job, &ego);
  discount_still_matches (&job, &ego);
  if (!find_plane (self, &job, &ego))
    return OB_STATUS_LOW_TEXTURE;
  refine (&job, &ego);
  self->ego = ego;
  self->noise = measure_noise (&job, &ego);
  self->is_known = TRUE;
  return OB_STATUS_OK;
}

void
ob_reference_tether (ObReference *self, ObVec3 up, double interval)
{
  if (ob_vec3_dot (self->ego.up, up) < cos (ob_radians (MAX_STRAY)))
    self->is_known = FALSE;
  else
    self->ego.up = ob_vec3_blend (self->ego.up, up, -expm1 (-interval / TETHER_SECONDS));
}
