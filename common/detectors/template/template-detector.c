/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/template/template-detector.h"

#include "detectors/template/superpixels.h"
#include "detectors/template/templates.h"
#include "image/image-kernels.h"

#include <string.h>

/* Misfits are in grey levels. A template is doubted once it misfits by this share more than the
 * flow does, and given up at the second share. */
#define MISFIT_NOISE 8
#define DOUBTED 0.25
#define GIVEN_UP 0.6
#define MAX_MISFIT 40

/* How far off the odometer is taken to be: radians, and a share of the travel. */
#define ROTATION_TRUST 0.0001
#define TRAVEL_TRUST 0.004

/* The same for what looks still, which is doubted at once. */
#define STILL_MISFIT_NOISE 0.5
#define STILL_GIVEN_UP 0.25

/* The confidence from which keeping to the epipolar line is evidence by itself. */
#define SURE_FLOW 0.55

/* The means of superpixels are this much less noisy than single vectors. */
#define MEAN_NOISE_SHARE 0.8

/* Ground may be uneven by this share of the least height of an obstacle. */
#define UNEVENNESS 0.55

/* The frame before as each explanation has it. Past the ground's end the distance is the rival. */
enum {
  BY_FLOW,
  BY_TEMPLATE,
  N_EXPLANATIONS
};

typedef struct {
  float count, x, y, weight;
  ObPoint off_ground, off_distant;
  float parallax, surplus,
      across; /* the last two: of the flow along its epipolar line, and off it */
  float misfits[N_EXPLANATIONS];
} Sums;

struct _ObTemplateDetector {
  ObSuperpixels superpixels;
  ObParallaxField field, fine;
  ObRelief relief;
  ObPlane *warped[N_EXPLANATIONS], *misfits[N_EXPLANATIONS];
  ObArray sums, patches;
  ObPlanePool probabilities;

  /* The frame at hand. */
  const ObTemplateSettings *settings;
  const ObStep *step;
  const ObFlow *flow;
  const ObMotion *motion;
  const ObMask *mask;
  ObMixture mixture;
  int level; /* of the cells */
};

ObTemplateDetector *
ob_template_detector_new (void)
{
  return g_new0 (ObTemplateDetector, 1);
}

void
ob_template_detector_free (ObTemplateDetector *self)
{
  ob_superpixels_clear (&self->superpixels);
  ob_parallax_field_clear (&self->field);
  ob_parallax_field_clear (&self->fine);
  ob_relief_clear (&self->relief);
  for (int i = 0; i < N_EXPLANATIONS; i++) {
    ob_plane_clear (&self->warped[i]);
    ob_plane_clear (&self->misfits[i]);
  }
  ob_array_clear (&self->sums);
  ob_array_clear (&self->patches);
  ob_plane_pool_clear (&self->probabilities);
  g_free (self);
}

static void
warp_by_flow (ObTemplateDetector *self, ObPlane *out)
{
  const ObPlane *u = self->flow->u.plane, *v = self->flow->v.plane;

  if (self->flow->u.cell_width != self->step->factor ||
      self->flow->u.cell_height != self->step->factor || u->width != out->width ||
      u->height != out->height) {
    ob_parallax_field_read (&self->fine, self->flow, self->step->factor);
    u = self->fine.u;
    v = self->fine.v;
  }
  for (int y = 0; y < out->height; y++)
    ob_image_kernels (ob_cpu_get ())
        ->follow (self->step->before.pairs[0], OB_ROW (float, u, y), OB_ROW (float, v, y), y,
            out->width, OB_ROW (guint8, out, y));
}

static void
warp_by_templates (const ObTemplateDetector *self, ObPlane *out)
{
  ObLens lens = ob_lens_scale (self->mixture.lens, 1 << self->level, 1 << self->level);
  ObHomography ground = ob_ego_ground_map (&self->motion->ego, &lens),
               distant = ob_ego_distant_map (&self->motion->ego, &lens);
  int horizon = (int) CLAMP (ob_horizon_row (self->motion->ego.up, &lens, lens.cx), 0, out->height);

  ob_warp_rows (self->step->before.pairs[0], &distant, 0, horizon, out, NULL);
  ob_warp_rows (self->step->before.pairs[0], &ground, horizon, out->height, out, NULL);
}

/* The paper's closing idea: ask the pixels themselves how well each explanation fits them. */
static void
measure_misfit (ObTemplateDetector *self, int explanation)
{
  const ObPlane *now = self->step->now.grey[0];
  ObPlane *warped = ob_plane_ensure (&self->warped[explanation], now->width, now->height, 1);
  ObPlane *misfits = ob_plane_ensure (&self->misfits[explanation], now->width, now->height, 1);
  const ObImageKernels *kernels = ob_image_kernels (ob_cpu_get ());

  if (explanation == BY_FLOW)
    warp_by_flow (self, warped);
  else
    warp_by_templates (self, warped);
  ob_plane_extend_edges (warped, 1);
  for (int y = 0; y < now->height; y++)
    kernels->misfit (OB_ROW (guint8, now, y), OB_ROW (guint8, warped, y), now->stride, now->width,
        OB_ROW (guint8, misfits, y));
  /* To cells, into the picture that is no longer needed. */
  for (int y = 0; y < now->height >> self->level; y++) {
    if (self->level)
      kernels->average (OB_ROW (guint8, misfits, (gssize) 2 * y), misfits->stride, now->width / 2,
          OB_ROW (guint8, warped, y));
    else
      memcpy (OB_ROW (guint8, warped, y), OB_ROW (guint8, misfits, y), now->width);
  }
}

static void
prepare (gpointer data, int job, int worker)
{
  ObTemplateDetector *self = data;

  if (job == 0) {
    ob_superpixels_find (
        &self->superpixels, self->step->now.grey[self->level], self->settings->superpixels);
  } else if (job <= N_EXPLANATIONS) {
    measure_misfit (self, job - 1);
  } else {
    ob_parallax_field_read (&self->field, self->flow, ldexp (self->step->factor, self->level));
    ob_parallax_field_decompose (&self->field, &self->motion->ego, &self->mixture.lens);
  }
}

static void
sum_row (const ObTemplateDetector *self, const ObHomography maps[2], int y, Sums *sums)
{
  const ObParallaxField *field = &self->field;
  const float *u = OB_ROW (float, field->u, y), *v = OB_ROW (float, field->v, y),
              *confidence = OB_ROW (float, field->confidence, y);
  const int *keys = OB_ROW (int, self->superpixels.keys, y);

  for (int x = 0; x < field->width; x++) {
    Sums *sum = &sums[ob_superpixel_of (keys[x])];
    ObPoint ground = ob_homography_apply (&maps[0], (float) x, (float) y),
            distant = ob_homography_apply (&maps[1], (float) x, (float) y);
    float from_x = (float) x - u[x], from_y = (float) y - v[x], weight = confidence[x] + 0.01F;
    /* Ground that was out of view cannot be checked. */
    int was_seen = (ground.x >= 0) & (ground.y >= 0) & (ground.x <= (float) field->width - 1) &
        (ground.y <= (float) field->height - 1);

    sum->count += 1;
    sum->x += (float) x;
    sum->y += (float) y;
    sum->weight += weight;
    sum->off_ground = (ObPoint){ sum->off_ground.x + weight * (from_x - ground.x),
      sum->off_ground.y + weight * (from_y - ground.y) };
    sum->off_distant = (ObPoint){ sum->off_distant.x + weight * (from_x - distant.x),
      sum->off_distant.y + weight * (from_y - distant.y) };
    sum->surplus += weight *
        (OB_ROW (float, field->along, y)[x] - MAX (OB_ROW (float, field->ground, y)[x], 0));
    sum->across += weight * OB_ROW (float, field->across, y)[x];
    sum->parallax += fabsf (OB_ROW (float, field->ground, y)[x]);
    for (int i = 0; i < N_EXPLANATIONS; i++)
      sum->misfits[i] +=
          (float) (was_seen * MIN (OB_ROW (guint8, self->warped[i], y)[x], MAX_MISFIT));
  }
}

/* How far the flow can be believed where it leaves the template. A still obstacle gives itself away
 * by keeping to its epipolar line. Anything else needs more contrast, since the blocks of a
 * compressed picture move as they please while the camera does. */
static float
credibility (const Sums *sum)
{
  float each = 1 / MAX (sum->count, 1), own = sum->misfits[BY_FLOW] * each,
        gain = sum->misfits[BY_TEMPLATE] * each - own;
  gboolean looks_still = sum->surplus > 4 * fabsf (sum->across), is_standing = sum->parallax == 0;
  float by_pixels = looks_still || is_standing ? gain / (own + STILL_MISFIT_NOISE) / STILL_GIVEN_UP
                                               : (gain / (own + MISFIT_NOISE) - DOUBTED) / GIVEN_UP;
  float by_geometry = looks_still && gain > 0 ? (sum->weight * each - SURE_FLOW) * 3 : 0;

  return ob_clampf (MAX (by_pixels, by_geometry), 0, 1);
}

/* Step 2 of the paper's algorithm: the mean flow of each superpixel. */
static ObPatchOfFlow *
describe_superpixels (ObTemplateDetector *self)
{
  const ObEgoMotion *ego = &self->motion->ego;
  const ObHomography maps[2] = { ob_ego_ground_map (ego, &self->mixture.lens),
    ob_ego_distant_map (ego, &self->mixture.lens) };
  int count = self->superpixels.count;
  Sums *sums = ob_array_reserve (&self->sums, count, sizeof (Sums));
  ObPatchOfFlow *patches = ob_array_reserve (&self->patches, count, sizeof (ObPatchOfFlow));

  memset (sums, 0, count * sizeof (Sums));
  for (int y = 0; y < self->field.height; y++)
    sum_row (self, maps, y, sums);
  for (int i = 0; i < count; i++) {
    const Sums *sum = &sums[i];
    float each = 1 / MAX (sum->count, 1), weighted = 1 / MAX (sum->weight, 1e-6F);

    ObPoint centre = { sum->x * each, sum->y * each };

    patches[i] = (ObPatchOfFlow){
      .centre = centre,
      .off_ground = { sum->off_ground.x * weighted, sum->off_ground.y * weighted },
      .off_distant = { sum->off_distant.x * weighted, sum->off_distant.y * weighted },
      .parallax = sum->parallax * each,
      .nearness =
          (float) -ob_vec3_dot (ego->up, ob_lens_ray (&self->mixture.lens, centre.x, centre.y)),
      .confidence = MIN (sum->weight * each, 1) *
          !ob_mask_covers (self->mask, centre.x / (float) self->field.width,
              centre.y / (float) self->field.height),
      .against = credibility (sum),
    };
  }
  return patches;
}

/* Fills the odds, and returns the probabilities as bytes in the order of ObClass. */
static ObPlane *
spread_to_cells (ObTemplateDetector *self, const ObPatchOfFlow *patches)
{
  ObPlane *probabilities =
      ob_plane_pool_acquire (&self->probabilities, self->field.width, self->field.height, 4);
  guint8 (*bytes)[4] = self->sums.data;

  for (int i = 0; i < self->superpixels.count; i++)
    for (int class = 0; class < OB_N_CLASSES; class ++)
      bytes[i][class] = (guint8) (255 * patches[i].probabilities[class] + 0.5F);
  ob_relief_prepare (&self->relief, &self->field);
  for (int y = 0; y < self->field.height; y++) {
    for (gssize x = 0; x < self->field.width; x++) {
      int index = ob_superpixel_of (OB_ROW (int, self->superpixels.keys, y)[x]);

      OB_ROW (float, self->relief.odds, y)[x] = patches[index].odds;
      memcpy (OB_ROW (guint8, probabilities, y) + 4 * x, bytes[index], 4);
    }
  }
  return probabilities;
}

ObDetection *
ob_template_detector_run (ObTemplateDetector *self, const ObTemplateSettings *settings,
    const ObFrame *frame, const ObStep *step, const ObFlow *flow, ObMotion *motion,
    const ObCamera *camera, const ObMask *mask)
{
  const double trust[2] = { ROTATION_TRUST, TRAVEL_TRUST };
  int level = ob_pyramid_half_level (&step->now);
  double cell_size = ldexp (step->factor, level);
  ObLens lens = ob_lens_scale (camera->lens, 1.0 / cell_size, 1.0 / cell_size);
  ObPatchOfFlow *patches;
  ObDetection *detection;
  ObPlane *probabilities;

  if (flow->status != OB_STATUS_OK && !motion->is_doubted)
    return ob_relief_skip (&self->relief, frame, flow->status, flow->reason);
  if (!ob_motion_is_known (motion))
    return ob_relief_skip (&self->relief, frame, motion->status, motion->reason);
  self->settings = settings;
  self->step = step;
  self->flow = flow;
  self->motion = motion;
  self->mask = mask;
  self->level = level;
  self->mixture = (ObMixture){ MEAN_NOISE_SHARE * settings->flow_noise / (1 << level),
    settings->obstacle_prior, UNEVENNESS * settings->limits.min_height / motion->height,
    motion->height / ob_relief_reach (&settings->limits, motion, &lens), lens };

  ob_workers_run (frame->workers, N_EXPLANATIONS + 2, prepare, self);
  patches = describe_superpixels (self);
  ob_trace_stage (frame->trace, "superpixels");
  ob_mixture_label (&self->mixture, patches, self->superpixels.count);
  for (int i = 0; i < settings->iterations; i++) {
    ob_mixture_refine (&self->mixture, patches, self->superpixels.count, trust, &motion->ego);
    ob_mixture_label (&self->mixture, patches, self->superpixels.count);
  }
  ob_motion_derive_velocities (motion, camera);
  ob_trace_stage (frame->trace, "labels");

  probabilities = spread_to_cells (self, patches);
  detection = ob_relief_detect (
      &self->relief, &settings->limits, frame, &self->field, motion, camera, mask);
  detection->probabilities = (ObMap){ probabilities, cell_size, cell_size };
  return detection;
}
