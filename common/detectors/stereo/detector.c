/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/stereo/detector.h"

#include "detect/extractor.h"
#include "detectors/stereo/bands.h"
#include "detectors/stereo/blanks.h"
#include "detectors/stereo/diagnostics.h"
#include "detectors/stereo/gaps.h"
#include "detectors/stereo/ground-fit.h"
#include "detectors/stereo/ground-misfit.h"
#include "detectors/stereo/heights.h"
#include "detectors/stereo/overlap.h"
#include "detectors/stereo/reflections.h"

/* In pixels of disparity: the noise allowed for, and the least that still gives a range. */
#define DISPARITY_NOISE 0.35
#define MIN_DISPARITY 2.0

/* With a smaller share of cells matched, the views show nothing to go by. */
#define MIN_MATCHED_SHARE 0.04

/* After which views that share nothing are worth a warning, whatever came before. */
#define MAX_SECONDS_APART 3

struct _ObStereoDetector {
  ObPair pair;
  ObDiagnostics diagnostics;
  ObMatcher *matcher;
  ObDepths depths;
  ObGroundFit fit;
  ObExtractor extractor;
  ObPlanePool labels;
  ObOverlap overlap;
  double seconds_apart; /* for which there has been none */
  gboolean is_crowded;  /* something has come too near for the views to be compared */
};

ObStereoDetector *
ob_stereo_detector_new (void)
{
  ObStereoDetector *self = g_new0 (ObStereoDetector, 1);

  self->matcher = ob_matcher_new ();
  return self;
}

void
ob_stereo_detector_free (ObStereoDetector *self)
{
  ob_pair_clear (&self->pair);
  ob_matcher_free (self->matcher);
  ob_depths_clear (&self->depths);
  ob_ground_fit_clear (&self->fit);
  ob_extractor_clear (&self->extractor);
  ob_plane_pool_clear (&self->labels);
  g_free (self);
}

static gboolean
is_flying (const ObStereoSettings *settings)
{
  return settings->clearance > 0;
}

/* Makes an obstacle of all from `below` metres under the camera to `above` metres over it. */
static ObHeightRules
judge_by_level (ObEvidence *evidence, ObPose tilt, double below, double above)
{
  evidence->terrain =
      ob_terrain_flat ((ObPose){ below, ob_known_or (tilt.pitch, 0), ob_known_or (tilt.roll, 0) });
  return (ObHeightRules){ 0, below + above, 0, OB_LABEL_UNKNOWN, OB_LABEL_UNKNOWN };
}

/* Sets the terrain that heights are measured from, which is the ground only if there is one to go
 * by. */
static ObHeightRules
choose_rules (const ObStereoSettings *settings, const ObCamera *camera, const ObGroundFit *fit,
    ObEvidence *evidence)
{
  const ObLimits *limits = &settings->limits;
  double height = camera->pose.height;

  if (is_flying (settings)) {
    /* A drone's attitude does not last. */
    evidence->is_aloft = TRUE;
    return judge_by_level (evidence, fit->is_in_view ? fit->terrain.pose : camera->pose,
        settings->clearance, settings->clearance);
  }
  if (!fit->has_terrain) {
    /* The camera is somewhere on the vehicle, which is no taller than what it passes under. */
    evidence->reach = 0;
    return judge_by_level (evidence, camera->pose, ob_known_or (height, limits->max_height),
        MAX (limits->max_height - ob_known_or (height, 0), limits->min_height));
  }
  evidence->terrain = fit->terrain;
  return (ObHeightRules){ limits->min_height, limits->max_height, settings->min_depth,
    OB_LABEL_GROUND, fit->is_in_view ? OB_LABEL_DEPRESSION : OB_LABEL_UNKNOWN };
}

static ObDetection *
find_obstacles (ObStereoDetector *self, const ObStereoSettings *settings, const ObFrame *frame,
    const ObCamera *camera, const ObMask *mask, const ObDisparity *disparity)
{
  const ObDepths *depths = &self->depths;
  int width = depths->nearness->width, height = depths->nearness->height;
  double max_range = MIN (settings->limits.max_range, 1 / (MIN_DISPARITY * depths->pixel));
  ObEvidence evidence = {
    .labels = disparity->map,
    .nearness = depths->nearness,
    .mask = mask,
    .workers = frame->workers,
    .max_range = max_range,
    .reach = max_range,
    .min_height = settings->limits.min_height,
    .nearness_noise = DISPARITY_NOISE * depths->pixel,
    .min_cells = CLAMP (width * height / 11000, 4, 16),
    .weigh = ob_ground_misfit_weigh,
  };
  ObGroundMisfit misfit = { self->pair.views[0].grey[0], self->pair.views[1].grey[0], disparity,
    &evidence };
  ObHeightRules rules = choose_rules (settings, camera, &self->fit, &evidence);
  ObDetection *detection;

  if (self->overlap == OB_OVERLAP_NONE)
    evidence.min_height = 0;
  evidence.weigh_data = &misfit;
  evidence.view = ob_view_new (depths->lens, evidence.terrain.pose, camera->mount);
  evidence.labels.plane = ob_plane_pool_acquire (&self->labels, width, height, 1);
  ob_label_by_height (&evidence, &rules);
  ob_drop_reflections (&evidence, disparity);
  ob_bridge_gaps (&evidence, 1 / depths->cell);
  ob_trim_blank_obstacles (&evidence, depths);
  ob_doubt_bands (&evidence, depths);
  ob_fill_blank_ground (&evidence, depths);
  detection = ob_extractor_run (&self->extractor, frame, &evidence);
  detection->ground = self->fit.is_in_view ? OB_GROUND_IN_VIEW : OB_GROUND_NOT_IN_VIEW;
  ob_plane_unref (evidence.labels.plane);
  return detection;
}

/* Views that share nothing are a broken rig, unless something was seen to come that near. Returns
 * the fault, or NULL. */
static const char *
check_pair (ObStereoDetector *self, const ObFrame *frame, const ObMask *mask)
{
  self->overlap = ob_fill_lost_overlap (&self->depths, self->pair.views, mask);
  if (self->overlap != OB_OVERLAP_NONE || frame->follows_cut) {
    self->is_crowded = self->overlap == OB_OVERLAP_NARROW;
    self->seconds_apart = 0;
  } else if (self->is_crowded &&
      (self->seconds_apart += ob_frame_get_duration (frame)) > MAX_SECONDS_APART) {
    ob_warn_once (frame->warnings,
        "The views have shared nothing since something came very near. If nothing is in front of "
        "the lenses now, a camera has been knocked out of line.");
  }
  return self->is_crowded ? NULL
                          : ob_diagnostics_find_fault (&self->diagnostics, frame, &self->pair);
}

/* For a cut on a blind frame, which neither the ground fit nor the extractor gets to see. */
static void
forget_scene (ObStereoDetector *self)
{
  self->fit.has_pose = FALSE;
  ob_tracker_forget (&self->extractor.tracker);
}

/* NULL if there is something to go by. */
static ObDetection *
explain_blindness (
    const ObStereoDetector *self, const ObFrame *frame, gboolean is_live, const char *fault)
{
  if (fault)
    return ob_detection_new_blind (frame->width, frame->height, OB_STATUS_UNRELIABLE, fault);
  if (self->depths.matched_share < MIN_MATCHED_SHARE)
    return ob_detection_new_blind (
        frame->width, frame->height, OB_STATUS_LOW_TEXTURE, "too little of the views matches");
  if (!is_live)
    return ob_detection_new_blind (
        frame->width, frame->height, OB_STATUS_NO_INPUT, "a camera is frozen or covered");
  return NULL;
}

ObStereoResults
ob_stereo_detector_run (ObStereoDetector *self, const ObStereoSettings *settings,
    const ObFrame *frame, const ObCamera *camera, const ObMask *mask, const ObPixels views[2])
{
  ObStereoResults results = { .row_error = NAN, .row_residual = NAN };
  ObPair *pair = &self->pair;
  ObMask shared = *mask;
  ObPose given = camera->pose;
  const char *fault;
  gboolean is_live;

  ob_pair_read (pair, frame, views, ob_matcher_choose_factor (&settings->matcher, frame));
  if ((is_live = ob_diagnostics_is_live (&self->diagnostics, frame, pair))) {
    shared = ob_pair_align (pair, frame, &camera->lens, mask);
    results.row_error = pair->alignment.report.given_error * pair->factor;
    results.row_residual = pair->alignment.report.error * pair->factor;
  }
  ob_trace_stage (frame->trace, "alignment");

  results.disparity =
      ob_matcher_run (self->matcher, &settings->matcher, frame, camera, pair->views);
  ob_depths_measure (
      &self->depths, frame, &camera->lens, &shared, results.disparity, &pair->views[0]);
  fault = is_live ? check_pair (self, frame, &shared) : NULL;
  ob_trace_stage (frame->trace, "matching");
  if ((results.detection = explain_blindness (self, frame, is_live, fault))) {
    if (frame->follows_cut)
      forget_scene (self);
    return results;
  }

  if (is_flying (settings))
    given.height = NAN;
  ob_ground_fit_update (&self->fit, frame, &self->depths, given);
  if (is_flying (settings) ? self->fit.is_in_view : self->fit.has_terrain)
    results.ground = ob_ground_new (frame->width, frame->height, &self->fit.terrain);
  ob_trace_stage (frame->trace, "ground");

  results.detection = find_obstacles (self, settings, frame, camera, &shared, results.disparity);
  ob_trace_stage (frame->trace, "obstacles");
  return results;
}
