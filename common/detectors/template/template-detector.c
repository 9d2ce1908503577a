/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/template/template-detector.h"

#include "detectors/template/superpixels.h"
#include "detectors/template/templates.h"

#include <string.h>

/* The means of superpixels are this much less noisy than single vectors. */
#define MEAN_NOISE_SHARE 0.8

/* Ground may be uneven by this share of the least height of an obstacle. */
#define UNEVENNESS 0.55

/* The share by which a speed from the flow of one step is off. */
#define FLOW_SPEED_ERROR 0.1

/* Of a vector with no confidence, so that every superpixel has a mean. */
#define LEAST_WEIGHT 0.01F

typedef struct {
  float count, x, y, weight;
  ObPoint offset;
} Sums;

struct _ObTemplateDetector {
  ObSuperpixels superpixels;
  ObParallaxField field;
  ObLabeller labeller;
  ObArray sums, patches;
  ObPlanePool probabilities;
};

typedef struct {
  ObTemplateDetector *self;
  const ObTemplateSettings *settings;
  const ObMonoInput *input;
  int level;   /* of the cells */
  ObLens lens; /* in cells */
} Job;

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
  ob_labeller_clear (&self->labeller);
  ob_array_clear (&self->sums);
  ob_array_clear (&self->patches);
  ob_plane_pool_clear (&self->probabilities);
  g_free (self);
}

static void
prepare (gpointer data, int part, int worker)
{
  const Job *job = data;
  const ObMonoInput *input = job->input;
  ObParallaxField *field = &job->self->field;

  if (part == 0) {
    ob_superpixels_find (
        &job->self->superpixels, input->step->now.grey[job->level], job->settings->superpixels);
  } else {
    ob_parallax_field_read (
        field, input->frame->workers, input->flow, ldexp (input->step->factor, job->level));
    ob_parallax_field_advance (field, input->motion, input->step);
    ob_parallax_field_deviate (field, &input->motion->ego, &job->lens);
  }
}

static void
sum_superpixels (const ObTemplateDetector *self, Sums *sums)
{
  const ObParallaxField *field = &self->field;

  memset (sums, 0, self->superpixels.count * sizeof (Sums));
  for (int y = 0; y < field->height; y++) {
    const float *off_x = OB_ROW (float, field->off_x, y), *off_y = OB_ROW (float, field->off_y, y),
                *confidence = OB_ROW (float, field->confidence, y);
    const int *keys = OB_ROW (int, self->superpixels.keys, y);

    for (int x = y % 2, width = field->width; x < width; x += 2) {
      Sums *sum = &sums[ob_superpixel_of (keys[x])];
      float weight = confidence[x] + LEAST_WEIGHT;

      *sum = (Sums){ sum->count + 1, sum->x + (float) x, sum->y + (float) y, sum->weight + weight,
        { sum->offset.x + weight * off_x[x], sum->offset.y + weight * off_y[x] } };
    }
  }
}

/* Step 2 of the paper's algorithm: the mean flow of each superpixel. */
static ObPatchOfFlow *
describe_superpixels (const Job *job)
{
  ObTemplateDetector *self = job->self;
  const ObParallaxField *field = &self->field;
  ObHomography ground = ob_ego_ground_map (&field->ego, &job->lens),
               distant = ob_ego_distant_map (&field->ego, &job->lens);
  int count = self->superpixels.count;
  Sums *sums = ob_array_reserve (&self->sums, count, sizeof (Sums));
  ObPatchOfFlow *patches = ob_array_reserve (&self->patches, count, sizeof (ObPatchOfFlow));

  sum_superpixels (self, sums);
  for (int i = 0; i < count; i++) {
    const Sums *sum = &sums[i];
    float each = 1 / MAX (sum->count, 1), weighted = 1 / MAX (sum->weight, 1e-6F);
    ObPoint centre = { sum->x * each, sum->y * each },
            near = ob_homography_apply (&ground, centre.x, centre.y),
            far = ob_homography_apply (&distant, centre.x, centre.y);

    patches[i] = (ObPatchOfFlow){
      .centre = centre,
      .offset = { sum->offset.x * weighted, sum->offset.y * weighted },
      .parallax = { near.x - far.x, near.y - far.y },
      .nearness =
          (float) -ob_vec3_dot (field->ego.up, ob_lens_ray (&job->lens, centre.x, centre.y)),
      .confidence = MIN (sum->weight * each, 1) *
          (float) !ob_mask_covers (
              job->input->mask, centre.x / (float) field->width, centre.y / (float) field->height),
    };
  }
  return patches;
}

static gboolean
has_flow_and_motion (const ObMonoInput *input)
{
  return input->flow->status == OB_STATUS_OK && ob_motion_is_known (input->motion);
}

void
ob_template_detector_fit (ObTemplateDetector *self, const ObTemplateSettings *settings,
    const ObMonoInput *input, ObMotion *motion)
{
  int level = ob_pyramid_cell_level (&input->step->now);
  double scale = ldexp (1 / input->step->factor, -level), distance = motion->ego.distance;
  Job job = { self, settings, input, level, ob_lens_scale (input->camera->lens, scale, scale) };
  ObParallaxField *field = &self->field;
  ObMixture mixture;

  if (!has_flow_and_motion (input))
    return;
  ob_workers_run (input->frame->workers, 2, prepare, &job);
  mixture = (ObMixture){
    .noise = MEAN_NOISE_SHARE * ldexp (settings->flow_noise, -level) * field->noise_gain,
    .obstacle_prior = settings->obstacle_prior,
    .unevenness = UNEVENNESS * settings->limits.min_height / motion->height,
    .far_nearness = ob_parallax_field_get_far_nearness (
        field, &job.lens, settings->limits.max_range / motion->height),
    .advance = ob_ego_travel (&motion->ego).z,
    .lens = job.lens,
    .patches = describe_superpixels (&job),
    .count = self->superpixels.count,
  };
  ob_trace_stage (input->frame->trace, "superpixels");
  ob_mixture_fit (&mixture, input->frame->workers, settings->iterations, motion);
  if (distance != 0)
    motion->steady_distance *= 1 +
        (motion->ego.distance / distance - 1) /
            (1 + ob_square (FLOW_SPEED_ERROR / motion->distance_error));
  ob_motion_derive_velocities (motion, input->camera);
  ob_parallax_field_deviate (field, &motion->ego, &job.lens);
  ob_parallax_field_decompose (field, &job.lens);
  ob_trace_stage (input->frame->trace, "labels");
}

/* Fills the odds, and returns the probabilities as bytes in the order of ObClass. */
static ObPlane *
spread_to_cells (ObTemplateDetector *self)
{
  const ObParallaxField *field = &self->field;
  const ObPatchOfFlow *patches = self->patches.data;
  ObPlane *probabilities =
      ob_plane_pool_acquire (&self->probabilities, field->width, field->height, 4);
  /* The sums have been used up, and lend their room. */
  guint8 (*bytes)[4] = self->sums.data;

  for (int i = 0; i < self->superpixels.count; i++)
    for (int kind = 0; kind < OB_N_CLASSES; kind++)
      bytes[i][kind] = (guint8) (255 * patches[i].probabilities[kind] + 0.5F);
  ob_labeller_prepare (&self->labeller, field->width, field->height, field->cell_size);
  for (int y = 0; y < field->height; y++) {
    const int *keys = OB_ROW (int, self->superpixels.keys, y);
    float *odds = OB_ROW (float, self->labeller.odds, y);
    guint8 *out = OB_ROW (guint8, probabilities, y);

    for (gssize x = 0, width = field->width; x < width; x++) {
      odds[x] = patches[ob_superpixel_of (keys[x])].odds;
      memcpy (out + 4 * x, bytes[ob_superpixel_of (keys[x])], 4);
    }
  }
  return probabilities;
}

ObDetection *
ob_template_detector_label (
    ObTemplateDetector *self, const ObTemplateSettings *settings, const ObMonoInput *input)
{
  const ObMotion *motion = input->motion;
  ObDetection *detection;
  ObPlane *probabilities;

  if (input->flow->status != OB_STATUS_OK && !motion->is_doubted)
    return ob_labeller_skip (&self->labeller, input, input->flow->status, input->flow->reason);
  if (!has_flow_and_motion (input))
    return ob_labeller_skip (&self->labeller, input, motion->status, motion->reason);
  probabilities = spread_to_cells (self);
  detection = ob_labeller_run (&self->labeller, &settings->limits, input, &self->field);
  detection->probabilities = (ObMap){ probabilities, self->field.cell_size, self->field.cell_size };
  return detection;
}
