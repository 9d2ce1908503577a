/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The reader of each format of calibration file, and the steps that they share. Each returns FALSE
 * with the error of `keys` set. A `suffix` tells the cameras of one file apart, as in K1 and
 * K2. */

#pragma once

#include "camera/calibration-keys.h"
#include "camera/calibration.h"

#define OB_KEYS_RECTIFICATION "rectification_matrix|rectification"
#define OB_KEYS_PROJECTION "projection_matrix|projection|P_rect|P"

/* A point X becomes rotation X + translation. */
typedef struct {
  ObMat3 rotation;
  ObVec3 translation;
} ObTransform;

/* calibration-agreement.c */

/* Chooses between a pair's projections and its extrinsics, and warns of parts that disagree. */
void ob_calibration_reconcile (const ObKeys *keys, ObCalibration *self);

/* calibration-camera.c */

/* The size, the lens and the distortion. */
gboolean ob_calibration_read_camera (const ObKeys *keys, const char *suffix, ObCameraModel *camera);
gboolean ob_calibration_read_size (const ObKeys *keys, const char *suffix, ObCameraModel *camera);
gboolean ob_calibration_read_matrix (
    const ObKeys *keys, const char *names, const char *suffix, ObLens *lens);
gboolean ob_calibration_read_rectification (const ObKeys *keys, const char *rotations,
    const char *projections, const char *suffix, ObCameraModel *camera);
gboolean ob_calibration_is_lens (ObLens lens);
int ob_calibration_to_side (double pixels);

/* Takes three numbers from each `stride`. FALSE, with no error, if they are no rotation. */
gboolean ob_calibration_to_rotation (const double *numbers, int stride, ObMat3 *rotation);

/* calibration-distortion.c */

gboolean ob_calibration_read_distortion (
    const ObKeys *keys, const char *suffix, ObDistortion *distortion);

/* From keys named k1, p1 and so on. Returns how many there are, or -1. */
int ob_calibration_read_terms (const ObKeys *keys, ObDistortion *distortion);

/* The shape of one of OpenCV's maps of every pixel in a NumPy archive, or NULL. */
const ObNode *ob_calibration_find_map (const ObKeys *keys);

/* calibration-kalibr.c */

gboolean ob_calibration_read_kalibr (const ObKeys *keys, ObCalibration *self);

/* Sets the extrinsics if both cameras have a pose against an IMU or a body. */
gboolean ob_calibration_read_poses (const ObKeys each[2], ObCalibration *self);

/* Sets them from the transform of each camera to some common frame. */
void ob_calibration_set_poses (ObCalibration *self, const ObTransform poses[2]);

/* calibration-opencv.c */

gboolean ob_calibration_read_pair (
    const ObKeys *keys, const char *const suffixes[2], ObCalibration *self);
gboolean ob_calibration_read_separate (const ObKeys *keys, ObCalibration *self);
gboolean ob_calibration_read_ost (const ObKeys *keys, ObCalibration *self);

/* calibration-rectified.c */

gboolean ob_calibration_read_kitti (const ObKeys *keys, gboolean is_raw, ObCalibration *self);
gboolean ob_calibration_read_middlebury (const ObKeys *keys, ObCalibration *self);

/* calibration-zed.c and calibration-luxonis.c */

gboolean ob_calibration_is_zed (const ObKeys *keys);
gboolean ob_calibration_read_zed (const ObKeys *keys, ObCalibration *self);
gboolean ob_calibration_read_luxonis (const ObKeys *keys, ObCalibration *self);

/* calibration-unused.c */

/* Warns of the keys that look like calibration and that no reader has used. */
void ob_calibration_name_unused (const ObKeys *keys, const ObCalibration *self);
