/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/stereo/detector.h"

#include "detect/survey.h"
#include "detectors/stereo/checkup.h"
#include "detectors/stereo/gaps.h"
#include "detectors/stereo/ground-fit.h"
#include "detectors/stereo/rivals.h"
#include "disparity/cell-kernels.h"

#include <string.h>

/* In pixels of disparity: the noise allowed for, and the least that still gives a range. */
#define DISPARITY_NOISE 0.35
#define MIN_DISPARITY 2.0

/* With a smaller share of cells matched, the views show nothing to go by. */
#define MIN_MATCHED_SHARE 0.04

/* A given attitude this far from the fitted one, in degrees, for this many frames, is a mistake. */
#define MAX_TILT_ERROR 2.5
#define TILT_ERROR_FRAMES 5

#define BAND_ROWS 32

struct _ObStereoDetector {
  ObMatcher *matcher;
  ObCheckup checkup;
  ObGroundFit fit;
  ObSurvey survey;
  ObPlane *nearness;
  ObPlanePool labels;
  int frames_mistilted;

  /* The frame at hand. */
  const ObCellKernels *kernels;
  const ObStereoSettings *settings;
  const ObDisparity *disparity;
  ObEvidence evidence;
  atomic_int matched;
};

ObStereoDetector *
ob_stereo_detector_new (void)
{
  ObStereoDetector *self = g_new0 (ObStereoDetector, 1);

  self->matcher = ob_matcher_new ();
  self->kernels = ob_cell_kernels (ob_cpu_get ());
  return self;
}

void
ob_stereo_detector_free (ObStereoDetector *self)
{
  ob_matcher_free (self->matcher);
  ob_checkup_clear (&self->checkup);
  ob_ground_fit_clear (&self->fit);
  ob_survey_clear (&self->survey);
  ob_plane_clear (&self->nearness);
  ob_plane_pool_clear (&self->labels);
  g_free (self);
}

static void
convert_rows (gpointer data, int first, int end, int worker)
{
  ObStereoDetector *self = data;
  const ObDisparity *disparity = self->disparity;
  const ObPlane *left = ob_matcher_get_view (self->matcher, 0), *cells = disparity->map.plane;
  int step = left->width / cells->width, matched = 0;
  guint8 texture[OB_MAX_VIEW_SIZE];

  for (int y = first; y < end; y++) {
    self->kernels->find_texture (
        OB_ROW (guint8, left, (gssize) y * step), left->stride, left->width, texture);
    matched += self->kernels->to_nearness (OB_ROW (guint16, cells, y), texture, step, cells->width,
        (float) (disparity->unit / disparity->depth_scale),
        (float) (disparity->depth_offset / disparity->depth_scale),
        OB_ROW (float, self->nearness, y));
  }
  self->matched += matched;
}

static ObDepths
measure_depths (
    ObStereoDetector *self, const ObFrame *frame, const ObCamera *camera, const ObMask *mask)
{
  ObMap map = self->disparity->map;

  map.plane =
      ob_plane_ensure (&self->nearness, map.plane->width, map.plane->height, sizeof (float));
  self->matched = 0;
  ob_workers_run_rows (frame->workers, map.plane->height, BAND_ROWS, convert_rows, self);
  ob_mask_erase (mask, &map, frame->width, frame->height);
  return (ObDepths){ map.plane,
    ob_lens_scale (camera->lens, 1 / map.cell_width, 1 / map.cell_height),
    self->disparity->unit * OB_DISPARITY_ONE / self->disparity->depth_scale };
}

static void
check_given_tilt (ObStereoDetector *self, const ObFrame *frame, ObPose used)
{
  ObPose fitted = self->fit.pose;

  if (hypot (used.pitch - fitted.pitch, used.roll - fitted.roll) <= MAX_TILT_ERROR)
    self->frames_mistilted = 0;
  else if (++self->frames_mistilted == TILT_ERROR_FRAMES)
    ob_warn_once (frame->warnings,
        "The ground shows a pitch of %.1f and a roll of %.1f degrees, but %.1f and %.1f were "
        "given, "
        "which can turn it into an obstacle. Correct camera-pitch and camera-roll, or leave them "
        "unset.",
        fitted.pitch, fitted.roll, used.pitch, used.roll);
}

/* Returns FALSE if the terrain is only assumed. */
static gboolean
find_terrain (ObStereoDetector *self, const ObFrame *frame, const ObCamera *camera,
    const ObDepths *depths, ObTerrain *terrain)
{
  ObPose given = camera->pose, pose = ob_camera_assumed_pose (camera);
  gboolean is_fixed = !isnan (given.height + given.pitch + given.roll), is_seen;

  if (frame->follows_cut)
    self->fit.has_pose = FALSE;
  is_seen = ob_ground_fit_plane (&self->fit, depths);
  if (self->fit.has_pose)
    pose = (ObPose){ ob_known_or (given.height, self->fit.pose.height),
      ob_known_or (given.pitch, self->fit.pose.pitch),
      ob_known_or (given.roll, self->fit.pose.roll) };
  *terrain = ob_terrain_flat (pose);
  if (is_seen)
    check_given_tilt (self, frame, pose);
  if (is_seen && !is_fixed)
    ob_ground_fit_rise (&self->fit, depths, terrain);
  return is_fixed || self->fit.has_pose;
}

/* From the bottom up, so that each cell is judged against the ground in front of it. */
static void
label_columns (gpointer data, int first, int end, int worker)
{
  const ObStereoDetector *self = data;
  const ObEvidence *evidence = &self->evidence;
  ObLabelColumns columns = { 0 };
  ObLabelRow row = {
    .camera_height = (float) evidence->view.height,
    .min_height = (float) self->settings->limits.min_height,
    .max_height = (float) self->settings->limits.max_height,
    .min_depth = (float) self->settings->min_depth,
    .max_range = (float) evidence->max_range,
    .noise = (float) evidence->nearness_noise,
    .knots_a_metre = (float) (1 / evidence->terrain.knot_spacing),
    .rise = evidence->terrain.rise,
  };

  for (int i = 0; i < 3; i++)
    row.ray_step[i] = (float) (evidence->view.to_level.m[i][0] / evidence->view.lens.fx);
  for (int y = self->nearness->height - 1; y >= 0; y--) {
    ObVec3 ray = ob_view_ray (&evidence->view, first, y);

    memcpy (row.ray, (float[]){ (float) ray.x, (float) ray.y, (float) ray.z }, sizeof row.ray);
    self->kernels->label (&row, end - first, OB_ROW (float, self->nearness, y) + first, &columns,
        OB_ROW (guint8, evidence->labels.plane, y) + first);
  }
}

ObStereoResults
ob_stereo_detector_run (ObStereoDetector *self, const ObStereoSettings *settings,
    const ObFrame *frame, const ObCamera *camera, const ObMask *mask, const ObPixels views[2])
{
  ObStereoResults results = {
    ob_matcher_run (self->matcher, &settings->matcher, frame, camera, views), NULL, NULL
  };
  ObEvidence *evidence = &self->evidence;
  ObDepths depths;
  gboolean is_live;
  int width = results.disparity->map.plane->width, height = results.disparity->map.plane->height;

  ObRivals rivals = { ob_matcher_get_view (self->matcher, 0),
    ob_matcher_get_view (self->matcher, 1), results.disparity, evidence };

  self->settings = settings;
  self->disparity = results.disparity;
  depths = measure_depths (self, frame, camera, mask);
  is_live = ob_checkup_run (&self->checkup, frame, (const ObPlane *[]){ rivals.left, rivals.right },
      frame->width / rivals.left->width);
  ob_trace_stage (frame->trace, "matching");
  if (self->matched < MIN_MATCHED_SHARE * width * height)
    results.detection = ob_detection_new_blind (
        frame->width, frame->height, OB_STATUS_LOW_TEXTURE, "too little of the views matches");
  else if (!is_live)
    results.detection = ob_detection_new_blind (
        frame->width, frame->height, OB_STATUS_NO_INPUT, "a camera is frozen or covered");
  if (results.detection)
    return results;

  *evidence = (ObEvidence){
    .labels = results.disparity->map,
    .nearness = self->nearness,
    .mask = mask,
    .max_range = MIN (settings->limits.max_range, 1 / (MIN_DISPARITY * depths.pixel)),
    .reach = MIN (settings->limits.max_range, 1 / (MIN_DISPARITY * depths.pixel)),
    .min_height = settings->limits.min_height,
    .nearness_noise = DISPARITY_NOISE * depths.pixel,
    .weigh = ob_rivals_weigh,
    .weigh_data = &rivals,
    .min_cells = CLAMP (width * height / 11000, 4, 16),
  };
  if (find_terrain (self, frame, camera, &depths, &evidence->terrain))
    results.ground = ob_ground_new (frame->width, frame->height, &evidence->terrain);
  ob_trace_stage (frame->trace, "ground");
  evidence->view = ob_view_new (depths.lens, evidence->terrain.pose, camera->mount);
  evidence->labels.plane = ob_plane_pool_acquire (&self->labels, width, height, 1);
  ob_workers_run_rows (frame->workers, width, OB_LABEL_COLUMNS, label_columns, self);
  ob_bridge_gaps (evidence, results.disparity->depth_scale / results.disparity->map.cell_width);
  results.detection = ob_survey_run (&self->survey, frame, evidence);
  ob_plane_unref (evidence->labels.plane);
  ob_trace_stage (frame->trace, "obstacles");
  return results;
}
