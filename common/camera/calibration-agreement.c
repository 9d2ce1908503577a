/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Checks that the parts of a pair's calibration belong together. Files are put together by hand,
 * and one of two gets replaced. */

#include "camera/calibration-formats.h"

/* In pixels, by which the rows of two projections may differ through rounding. */
#define MAX_ROW_ERROR 0.5
#define MAX_BASELINE_ERROR 0.02

/* A camera that its projection describes already needs no turning. */
static gboolean
lacks_rotation (const ObCameraModel *camera)
{
  const ObLens *own = &camera->lens, *rectified = &camera->rectified;

  return !camera->has_rotation &&
      (!ob_distortion_is_none (&camera->distortion) ||
          fabs (own->fx - rectified->fx) + fabs (own->cx - rectified->cx) +
                  fabs (own->cy - rectified->cy) >
              MAX_ROW_ERROR);
}

/* A stereo rectification gives both cameras the same rows. */
static gboolean
share_rows (const ObCameraModel cameras[2])
{
  return fabs (cameras[0].rectified.fy - cameras[1].rectified.fy) < MAX_ROW_ERROR &&
      fabs (cameras[0].rectified.cy - cameras[1].rectified.cy) < MAX_ROW_ERROR;
}

static gboolean
is_near (double length, double other)
{
  return fabs (length - other) <= MAX_BASELINE_ERROR * other;
}

/* A file may note the baseline again for its reader, in a handier unit. */
static void
check_noted_baseline (const ObKeys *keys, double baseline)
{
  double noted = fabs (ob_node_number (ob_keys_find (keys, "baseline", "")));

  if (noted > 0 && baseline > 0 && !is_near (noted, baseline) && !is_near (noted / 100, baseline) &&
      !is_near (noted / 1000, baseline))
    ob_keys_warn (keys, 2,
        "Its baseline of %g is not used, since its matrices put the cameras %g apart. If that is "
        "wrong in metres, set the property baseline.",
        noted, baseline);
}

static void
check_projections (const ObKeys *keys, const ObCalibration *self, double baseline)
{
  double translation = ob_vec3_length (self->translation);

  if (!share_rows (self->cameras))
    ob_keys_warn (keys, 2,
        "The two projections differ in their rows, so they do not come from one calibration of the "
        "pair.");
  if (!self->has_extrinsics &&
      (lacks_rotation (&self->cameras[0]) || lacks_rotation (&self->cameras[1])))
    ob_keys_warn (keys, 2,
        "A projection comes without its rotation, so that camera is taken to need none. Add R1 and "
        "R2, or rectification_matrix.");
  if (self->has_extrinsics && !is_near (translation, baseline))
    ob_keys_warn (keys, 2,
        "The translation of %g is not used, since the projections put the cameras %g apart. If "
        "that is wrong in metres, set the property baseline.",
        translation, baseline);
}

void
ob_calibration_reconcile (const ObKeys *keys, ObCalibration *self)
{
  ObCameraModel *cameras = self->cameras;
  double baseline = fabs (cameras[1].position - cameras[0].position);

  if (self->count < 2)
    return;
  /* Projections hold only after the rotations that go with them. */
  if (self->has_extrinsics && !(cameras[0].has_rotation && cameras[1].has_rotation) &&
      ob_mat3_get_angle (&self->rotation) > 1e-6)
    cameras[0].is_rectified = cameras[1].is_rectified = FALSE;
  if (cameras[0].is_rectified && cameras[1].is_rectified && baseline > 0)
    check_projections (keys, self, baseline);
  else
    baseline = ob_vec3_length (self->translation);
  check_noted_baseline (keys, baseline);
}
