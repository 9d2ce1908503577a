/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/invariant/invariant-detector.h"

#include "detect/parallax-kernels.h"
#include "detectors/invariant/reference.h"

/* In cells. The upper bound keeps a reference region full of obstacles from blinding the detector.
 */
#define MIN_NOISE 0.018
#define MAX_NOISE 0.1

/* Ground may be uneven by this share of the least height of an obstacle. */
#define UNEVENNESS 0.5

/* Degrees between the reference plane and the ground by the odometer. */
#define MAX_STRAY 8

struct _ObInvariantDetector {
  ObParallaxField field;
  ObReference reference;
  ObRelief relief;
  ObPlane *deviations[2]; /* from the columns' lines and from the rows' */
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
  ob_relief_clear (&self->relief);
  ob_plane_clear (&self->deviations[0]);
  ob_plane_clear (&self->deviations[1]);
  g_free (self);
}

/* Steps 3 and 4. */
static void
weigh_deviations (ObInvariantDetector *self, const ObFlowModel *model, const ObThreshold *threshold)
{
  const ObParallaxKernels *kernels = ob_parallax_kernels (ob_cpu_get ());
  const ObParallaxField *field = &self->field;
  ObPlane *across =
      ob_plane_ensure (&self->deviations[0], field->width, field->height, sizeof (float));
  ObPlane *down =
      ob_plane_ensure (&self->deviations[1], field->width, field->height, sizeof (float));

  for (int y = 0; y < field->height; y++)
    kernels->deviate (model, OB_ROW (float, field->u, y), OB_ROW (float, field->v, y),
        OB_ROW (float, field->ground, y), y, field->width, OB_ROW (float, across, y),
        OB_ROW (float, down, y));
  ob_plane_extend_edges (across, 1);
  ob_plane_extend_edges (down, 1);
  ob_relief_prepare (&self->relief, field);
  for (int y = 0; y < field->height; y++)
    kernels->weigh (model, threshold, across, down, OB_ROW (float, field->ground, y),
        OB_ROW (float, field->confidence, y), y, OB_ROW (float, self->relief.odds, y));
}

/* As when it was found on a dashboard that had not been masked yet. */
static gboolean
has_strayed (
    const ObInvariantDetector *self, const ObInvariantSettings *settings, const ObMotion *odometry)
{
  return !settings->reference.count && odometry->status == OB_STATUS_OK &&
      odometry->knows_attitude &&
      ob_vec3_dot (self->reference.ego.up, odometry->ego.up) < cos (ob_radians (MAX_STRAY));
}

ObDetection *
ob_invariant_detector_run (ObInvariantDetector *self, const ObInvariantSettings *settings,
    const ObFrame *frame, const ObFlow *flow, const ObCamera *camera, const ObMask *mask,
    const ObMotion *odometry)
{
  double scale = 1.0 / settings->cell_size;
  ObLens lens = ob_lens_scale (camera->lens, scale, scale);
  ObMotion motion = {
    .status = flow->status, .ego.up = ob_pose_up (settings->pose), .height = settings->pose.height
  };
  ObDetection *detection;
  ObFlowModel model;
  ObThreshold threshold;

  if (odometry->is_doubted)
    return ob_relief_skip (&self->relief, frame, odometry->status, odometry->reason);
  if (flow->status == OB_STATUS_WARMING_UP || has_strayed (self, settings, odometry))
    self->reference.is_known = FALSE;
  if (flow->status != OB_STATUS_OK)
    return ob_relief_skip (&self->relief, frame, flow->status, flow->reason);
  ob_parallax_field_read (&self->field, flow, settings->cell_size);
  motion.status = ob_reference_fit (&self->reference, &self->field, &lens, &settings->reference,
      mask, odometry->knows_attitude ? odometry->ego.up : motion.ego.up);
  motion.reason =
      motion.status == OB_STATUS_NO_MOTION ? "the camera stands" : "no ground shows in the flow";
  ob_trace_stage (frame->trace, "reference");
  if (!ob_motion_is_known (&motion)) {
    /* A plane that was no ground would keep the search away from the real one. */
    self->reference.is_known = FALSE;
    return ob_relief_skip (&self->relief, frame, motion.status, motion.reason);
  }
  motion.ego = self->reference.ego;

  model = ob_parallax_field_decompose (&self->field, &motion.ego, &lens);
  threshold = (ObThreshold){ (float) (settings->threshold *
                                 CLAMP (self->reference.noise, MIN_NOISE, MAX_NOISE)),
    (float) (UNEVENNESS * settings->limits.min_height / motion.height),
    (float) (motion.height / ob_relief_reach (&settings->limits, &motion, &lens)) };
  weigh_deviations (self, &model, &threshold);
  detection = ob_relief_detect (
      &self->relief, &settings->limits, frame, &self->field, &motion, camera, mask);
  detection->reference = (ObReferenceFlow){ TRUE, model.ground, threshold.noise };
  return detection;
}
