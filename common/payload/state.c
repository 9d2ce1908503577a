/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The parts of a payload that describe the frame and the vehicle. */

#include "payload/parts.h"

/* The last microsecond of the year 9999. */
#define MAX_UTC 253402300799e6

/* The ground is smooth, so the knots between these are interpolated. */
#define KNOT_STEP 3
G_STATIC_ASSERT ((OB_GROUND_KNOTS - 1) % KNOT_STEP == 0);

#define MILLISECOND 1000000

/* Known, to the three decimals of the record. */
#define KNOWN(low, high, usual_bits) ((ObQuantity){ 1000, low, high, usual_bits })

/* For what only the overlay shows. */
#define CENTI(low, high, usual_bits) ((ObQuantity){ 100, low, high, usual_bits })

void
ob_code_stamp (ObCoder *coder, ObStamp *stamp)
{
  gboolean is_round = ob_code_flag (coder, NULL, stamp->pts % MILLISECOND == 0);
  gint64 unit = is_round ? MILLISECOND : 1;
  ObQuantity pts = is_round ? OB_WHOLE (0, 9e12, 15) : OB_WHOLE (-1, 9e18, 35);

  stamp->frame = ob_code_integer (coder, &OB_WHOLE (0, 1e18, 11), 0, (gint64) stamp->frame);
  stamp->pts = unit * ob_code_integer (coder, &pts, -1, stamp->pts / unit);
  if (ob_code_flag (coder, NULL, stamp->utc > 0))
    stamp->utc = ob_code_integer (coder, &OB_WHOLE (0, MAX_UTC, 51), 0, stamp->utc);
  if ((stamp->has_flow = ob_code_flag (coder, NULL, stamp->has_flow)))
    stamp->flow_status = ob_code_status (coder, stamp->flow_status);
  stamp->is_replayed = TRUE;
}

static void
code_lens (ObCoder *coder, ObCamera *camera)
{
  int width = camera->result.width, height = camera->result.height;
  double fov = ob_code_real (
             coder, &KNOWN (0.001, 179.999, 14), OB_ASSUMED_FOV, ob_camera_get_fov (camera)),
         aspect = ob_code_real (
             coder, &(ObQuantity){ 1e4, 1e-3, 1e3, 0 }, 1, camera->lens.fy / camera->lens.fx);
  ObLens lens = ob_lens_from_fov (fov, width, height, aspect);
  ObQuantity centre = { 10, -1e5, 1e5, 2 };

  lens.cx = ob_code_real (coder, &centre, lens.cx, camera->lens.cx);
  lens.cy = ob_code_real (coder, &centre, lens.cy, camera->lens.cy);
  camera->lens = lens;
  camera->bend = ob_code_real (coder, &KNOWN (-1e3, 1e3, 1), 0, camera->bend);
}

/* `height` and `angle` say whether each may be unknown. */
static void
code_pose (ObCoder *coder, ObQuantity height, ObQuantity angle, ObPose *pose)
{
  pose->height = ob_code_real (coder, &height, 0, pose->height);
  pose->pitch = ob_code_real (coder, &angle, 0, pose->pitch);
  pose->roll = ob_code_real (coder, &angle, 0, pose->roll);
}

void
ob_code_camera (ObCoder *coder, ObCamera *camera)
{
  ObQuantity place = KNOWN (-100, 100, 0), error = OB_MILLI (0, OB_PAYLOAD_FAR, 8),
             given = OB_MILLI (-1e3, 1e3, 12);
  int assumptions = 0;

  code_lens (coder, camera);
  for (int bit = OB_ASSUMES_FOV; bit <= OB_ASSUMES_BASELINE; bit *= 2)
    assumptions |= bit * ob_code_flag (coder, NULL, (camera->assumptions & bit) != 0);
  camera->assumptions = assumptions;
  camera->skew =
      ob_code_real (coder, &OB_MILLI (-OB_PAYLOAD_FAR, OB_PAYLOAD_FAR, 1), 0, camera->skew);
  if (ob_code_flag (coder, NULL, camera->baseline > 0)) {
    camera->baseline =
        ob_code_real (coder, &(ObQuantity){ 1e4, 1e-4, 1e4, 11 }, 0, camera->baseline);
    camera->row_error = ob_code_real (coder, &error, 0, camera->row_error);
    camera->row_residual = ob_code_real (coder, &error, camera->row_error, camera->row_residual);
  }
  camera->mount.x = ob_code_real (coder, &place, 0, camera->mount.x);
  camera->mount.y = ob_code_real (coder, &place, 0, camera->mount.y);
  camera->mount.yaw = ob_code_real (coder, &CENTI (-360, 360, 0), 0, camera->mount.yaw);
  camera->mount.is_mirrored = ob_code_flag (coder, NULL, camera->mount.is_mirrored);
  code_pose (coder, OB_MILLI (0.001, 1e4, 11), OB_MILLI (-1e3, 1e3, 11), &camera->pose);
  camera->speed = ob_code_real (coder, &given, 0, camera->speed);
  camera->yaw_rate = ob_code_real (coder, &given, 0, camera->yaw_rate);
}

void
ob_code_terrain (ObCoder *coder, ObTerrain *terrain)
{
  ObQuantity rise = { 40, -1e4, 1e4, 1 };
  gboolean is_flat = TRUE;
  double before = 0, step = 0;

  code_pose (coder, KNOWN (0.001, 1e4, 11), KNOWN (-1e3, 1e3, 11), &terrain->pose);
  for (int i = 0; i < OB_GROUND_KNOTS; i++)
    is_flat &= fabsf (terrain->rise[i]) < 0.005;
  if (ob_code_flag (coder, NULL, is_flat)) {
    *terrain = ob_terrain_flat (terrain->pose);
    return;
  }
  terrain->knot_spacing = ob_code_real (coder, &CENTI (0.01, 1e5, 0),
      ob_terrain_flat (terrain->pose).knot_spacing, terrain->knot_spacing);
  for (int i = 0; i < OB_GROUND_KNOTS; i += KNOT_STEP) {
    double height = ob_code_real (coder, &rise, before + step, terrain->rise[i]);

    step = height - before;
    before = height;
    for (int back = 0; back < KNOT_STEP && back <= i; back++)
      terrain->rise[i - back] = (float) (height - step * back / KNOT_STEP);
  }
}

static ObVec3
code_vector (ObCoder *coder, ObQuantity quantity, double predicted_x, ObVec3 vector)
{
  vector.x = ob_code_real (coder, &quantity, predicted_x, vector.x);
  vector.y = ob_code_real (coder, &quantity, 0, vector.y);
  vector.z = ob_code_real (coder, &quantity, 0, vector.z);
  return vector;
}

void
ob_code_motion (ObCoder *coder, ObMotion *motion)
{
  double error = ob_motion_get_speed_error (motion);

  motion->status = ob_code_status (coder, motion->status);
  motion->is_timed = ob_code_flag (coder, NULL, motion->is_timed);
  motion->knows_rotation = ob_code_flag (coder, NULL, motion->knows_rotation);
  motion->speed =
      ob_code_real (coder, &OB_MILLI (-OB_PAYLOAD_FAR, OB_PAYLOAD_FAR, 13), 0, motion->speed);
  error = ob_code_real (coder, &OB_MILLI (0, OB_PAYLOAD_FAR, 10), 0, error);
  motion->velocity =
      code_vector (coder, (ObQuantity){ 100, -OB_PAYLOAD_FAR, OB_PAYLOAD_FAR, 2, TRUE },
          motion->speed, motion->velocity);
  motion->turn_rate =
      code_vector (coder, OB_MILLI (-OB_PAYLOAD_FAR, OB_PAYLOAD_FAR, 10), 0, motion->turn_rate);

  /* The error is kept as a share of the speed, which must then not have been rounded to nothing. */
  if (motion->speed == 0 && error > 0)
    motion->speed = 1e-4;
  motion->likely_speed = motion->speed;
  motion->distance_error = error == 0 ? 0 : error / fabs (motion->speed);
}

/* The vehicle is predicted to be that of the defaults. */
void
ob_code_steering (ObCoder *coder, ObSteering *steering)
{
  ObQuantity range = { 10, 0, 1e3, 7 };

  steering->halt = ob_code_choice (coder, NULL, OB_HALT_COLLISION + 1, steering->halt);
  steering->angle = ob_code_real (coder, &KNOWN (-180, 180, 11), 0, steering->angle);
  steering->speed = ob_code_real (coder, &KNOWN (0, 1e3, 11), 0, steering->speed);
  steering->yaw_rate =
      ob_code_real (coder, &(ObQuantity){ 10, -1e4, 1e4, 4 }, 0, steering->yaw_rate);
  steering->vehicle_width = ob_code_real (coder, &CENTI (0, 100, 0), 1.8, steering->vehicle_width);
  steering->max_speed = ob_code_real (coder, &CENTI (0, 1e3, 0), 3.05, steering->max_speed);
  steering->max_range =
      ob_code_real (coder, &(ObQuantity){ 10, 0.1, 1e3, 0 }, 30.5, steering->max_range);
  steering->free_range = ob_code_real (coder, &range, steering->max_range, steering->free_range);
  steering->seen_range = ob_code_real (coder, &range, steering->free_range, steering->seen_range);
}
