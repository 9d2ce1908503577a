/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/invariant/invariant-detector.h"

#include "detect/parallax-kernels.h"
#include "detectors/invariant/lines.h"
#include "detectors/invariant/reference.h"

/* In cells. The upper bound keeps obstacles in the reference region from blinding the detector. */
#define MIN_NOISE 0.018
#define MAX_NOISE 0.1

/* Ground may be uneven by this share of the least height of an obstacle. */
#define UNEVENNESS 0.5

/* The flow of a dark road can stick to the noise, and a plane through it makes everything near. One
 * that travels less than this share of the odometer's way gives place to the odometer's ground. */
#define MIN_TRAVEL_SHARE 0.7

struct _ObInvariantDetector {
  ObParallaxField field;
  ObReference reference;
  ObLabeller labeller;

  /* For the lines. */
  ObPlanePool labels, lines;
  ObPlane *nearness;
  ObExtractor extractor;
};

ObInvariantDetector *
ob_invariant_detector_new (void)
{
  return g_new0 (ObInvariantDetector, 1);
}

void
ob_invariant_detector_free (ObInvariantDetector *self)
{
  ob_parallax_field_clear (&self->field);
  ob_labeller_clear (&self->labeller);
  ob_plane_pool_clear (&self->labels);
  ob_plane_pool_clear (&self->lines);
  ob_plane_clear (&self->nearness);
  ob_extractor_clear (&self->extractor);
  g_free (self);
}

typedef struct {
  ObInvariantDetector *self;
  const ObFlowModel *model;
  const ObThreshold *threshold;
} Weighing;

static void
weigh_rows (gpointer data, int first, int end, int worker)
{
  const Weighing *job = data;
  const ObParallaxField *field = &job->self->field;

  for (int y = first; y < end; y++)
    ob_parallax_kernels (ob_cpu_get ())
        ->weigh (job->model, job->threshold, field->off_x, field->off_y,
            OB_ROW (float, field->ground, y), OB_ROW (float, field->confidence, y), y,
            OB_ROW (float, job->self->labeller.odds, y));
}

/* Steps 3 and 4. */
static void
weigh_deviations (Weighing *job, ObWorkers *workers)
{
  const ObParallaxField *field = &job->self->field;

  ob_plane_extend_edges (field->off_x, 1);
  ob_plane_extend_edges (field->off_y, 1);
  ob_labeller_prepare (&job->self->labeller, field->width, field->height, field->cell_size);
  ob_workers_run_rows (workers, field->height, OB_CELL_BAND, weigh_rows, job);
}

static const char *
explain (ObStatus status)
{
  return status == OB_STATUS_NO_MOTION ? "the camera stands" : "no ground shows in the flow";
}

/* The motion by the reference plane, with what only the odometer knows. */
static ObMotion
fit_plane (ObInvariantDetector *self, const ObInvariantSettings *settings, const ObMonoInput *input,
    const ObLens *lens)
{
  const ObMotion *odometry = input->motion;
  gboolean is_guided =
      !settings->reference.count && odometry->status == OB_STATUS_OK && odometry->knows_attitude;
  ObMotion motion = { .interval = input->flow->interval,
    .height = odometry->knows_attitude ? odometry->height : settings->pose.height,
    .sees_ground = odometry->sees_ground,
    .distance_error = ob_known_or (odometry->distance_error, 0),
    .turn_rate = odometry->turn_rate,
    .likely_speed = odometry->likely_speed };

  if (is_guided)
    ob_reference_tether (&self->reference, odometry->ego.up, odometry->interval);
  motion.status = ob_reference_fit (&self->reference, &self->field, lens, &settings->reference,
      input->mask, odometry->knows_attitude ? odometry->ego.up : ob_pose_up (settings->pose));
  motion.reason = explain (motion.status);
  motion.ego = self->reference.ego;
  if (is_guided && motion.status == OB_STATUS_OK &&
      fabs (motion.ego.distance) < MIN_TRAVEL_SHARE * fabs (odometry->ego.distance))
    motion.ego = odometry->ego;
  /* A plane that was no ground would keep the search away from the real one. */
  self->reference.is_known &= ob_motion_is_known (&motion);
  ob_trace_stage (input->frame->trace, "reference");
  return motion;
}

static ObDetection *
detect_by_plane (ObInvariantDetector *self, const ObInvariantSettings *settings, ObMonoInput input)
{
  ObParallaxField *field = &self->field;
  ObLens lens = ob_lens_scale (input.camera->lens, 1 / field->cell_size, 1 / field->cell_size);
  ObMotion motion = fit_plane (self, settings, &input, &lens);
  ObDetection *detection;
  ObFlowModel model;
  ObThreshold threshold;

  if (!ob_motion_is_known (&motion))
    return ob_labeller_skip (&self->labeller, &input, motion.status, motion.reason);
  ob_parallax_field_advance (field, &motion, input.step);
  ob_parallax_field_deviate (field, &motion.ego, &lens);
  model = ob_parallax_field_decompose (field, &lens);
  threshold =
      (ObThreshold){ (float) (settings->threshold *
                         CLAMP (self->reference.noise, MIN_NOISE, MAX_NOISE) * field->noise_gain),
        (float) (UNEVENNESS * settings->limits.min_height / motion.height),
        (float) ob_parallax_field_get_far_nearness (
            field, &lens, settings->limits.max_range / motion.height) };
  weigh_deviations (&(Weighing){ self, &model, &threshold }, input.frame->workers);
  input.motion = &motion;
  detection = ob_labeller_run (&self->labeller, &settings->limits, &input, field);
  detection->reference = (ObReferenceFlow){ TRUE, ob_ego_ground_map (&motion.ego, &lens),
    threshold.noise / (float) field->noise_gain };
  return detection;
}

/* Each run of a column is as near as the ground at its lower end. */
static void
range_by_feet (const ObEvidence *evidence)
{
  const ObPlane *labels = evidence->labels.plane;

  for (int y = labels->height - 1; y >= 0; y--) {
    float *row = OB_ROW (float, evidence->nearness, y);

    for (int x = 0; x < labels->width; x++) {
      if (y + 1 < labels->height && ob_byte_at (labels, x, y + 1) == ob_byte_at (labels, x, y))
        row[x] = ob_float_at (evidence->nearness, x, y + 1);
      else
        row[x] = (float) MAX (-ob_view_ray (&evidence->view, x, y).z / evidence->view.height,
            0.5 / evidence->max_range);
    }
  }
}

/* The lines cannot tell how far an obstacle would have shown, so their reach stays at 0. */
static ObDetection *
detect_by_lines (
    ObInvariantDetector *self, const ObInvariantSettings *settings, const ObMonoInput *input)
{
  const ObParallaxField *field = &self->field;
  g_autoptr (ObPlane) labels =
      ob_plane_pool_acquire (&self->labels, field->width, field->height, 1);
  g_autoptr (ObPlane) lines =
      ob_plane_pool_acquire (&self->lines, MAX (field->width, field->height), 2, sizeof (ObLine));
  ObStatus status = ob_lines_label (
      &(ObLinesInput){ field, &settings->reference, input->mask, settings->threshold }, lines,
      labels);
  ObMotion pose = { .ego.up = ob_pose_up (settings->pose),
    .interval = input->flow->interval,
    .height = settings->pose.height };
  ObEvidence evidence = ob_evidence_from_motion (&pose, input->camera, &settings->limits,
      (ObMap){ labels, field->cell_size, field->cell_size },
      ob_plane_ensure (&self->nearness, field->width, field->height, sizeof (float)), input->mask);
  ObDetection *detection;

  ob_trace_stage (input->frame->trace, "lines");
  if (status == OB_STATUS_LOW_TEXTURE)
    return ob_detection_new_blind (
        input->frame->width, input->frame->height, status, explain (status));
  range_by_feet (&evidence);
  detection = ob_extractor_run (&self->extractor, input->frame, &evidence);
  detection->status = status;
  detection->reason = explain (status);
  detection->reference = (ObReferenceFlow){ TRUE,
    .threshold = (float) (settings->threshold * MIN_NOISE), .lines = g_steal_pointer (&lines) };
  return detection;
}

ObDetection *
ob_invariant_detector_run (
    ObInvariantDetector *self, const ObInvariantSettings *settings, const ObMonoInput *input)
{
  const ObFlow *flow = input->flow;

  if (input->motion && input->motion->is_doubted)
    return ob_labeller_skip (&self->labeller, input, input->motion->status, input->motion->reason);
  if (flow->status == OB_STATUS_WARMING_UP) {
    self->reference.is_known = FALSE;
    ob_tracker_forget (&self->extractor.tracker);
  }
  if (flow->status != OB_STATUS_OK)
    return ob_labeller_skip (&self->labeller, input, flow->status, flow->reason);
  ob_parallax_field_read (&self->field, input->frame->workers, flow, settings->cell_size);
  return settings->method == OB_INVARIANT_LINES ? detect_by_lines (self, settings, input)
                                                : detect_by_plane (self, settings, *input);
}
