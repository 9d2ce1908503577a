/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/evidence.h"

/* A foot is placed to within about this many cells. */
#define FOOT_NOISE 1.5

/* Of an obstacle. */
#define MIN_CELLS 10

ObEvidence
ob_evidence_from_motion (const ObMotion *motion, const ObCamera *camera, const ObLimits *limits,
    ObMap labels, const ObPlane *nearness, const ObMask *mask)
{
  ObPose pose = ob_pose_from_up (motion->ego.up, motion->height);
  ObLens lens = ob_lens_scale (camera->lens, 1 / labels.cell_width, 1 / labels.cell_height);

  return (ObEvidence){
    .labels = labels,
    .nearness = nearness,
    .view = ob_view_new (lens, pose, camera->mount),
    .terrain = ob_terrain_flat (pose),
    .mask = mask,
    .motion = motion,
    .max_range = limits->max_range,
    .min_height = limits->min_height,
    .nearness_noise = FOOT_NOISE / (lens.fy * pose.height),
    .min_cells = MIN_CELLS,
  };
}
