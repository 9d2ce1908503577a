/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/stereo/ground-fit.h"

#include "detectors/stereo/ground-plane.h"
#include "detectors/stereo/rise.h"

/* The ground does not jump: a plane that differs by more than this log ratio of heights, or these
 * degrees, is another surface. */
#define MAX_HEIGHT_CHANGE 0.25
#define MAX_TILT_CHANGE 8

/* Degrees between a given attitude and the fitted one: from the first on it is a mistake, and from
 * the second the plane may as well be a wall. */
#define MAX_TILT_ERROR 2.5
#define MAX_GROUND_TILT 20

/* For which a plane must hold to replace one that has held as long, and to speak against the
 * settings. */
#define CONVINCING_SECONDS 0.45
#define WARNING_SECONDS 0.3

/* FALSE if either is NaN. */
static gboolean
is_level_with (double height, double other)
{
  return fabs (log (height / other)) <= MAX_HEIGHT_CHANGE;
}

static double
measure_tilt (ObPose from, ObPose to)
{
  return hypot (to.pitch - from.pitch, to.roll - from.roll);
}

static gboolean
is_same_surface (ObPose from, ObPose to)
{
  return is_level_with (from.height, to.height) && measure_tilt (from, to) <= MAX_TILT_CHANGE;
}

/* Updates self->pose, and returns whether this frame shows it. */
static gboolean
follow_plane (ObGroundFit *self, const ObFrame *frame, const ObDepths *depths, double given_height)
{
  ObPose found;

  if (!ob_ground_plane_find (depths, &self->samples, self->has_pose ? &self->pose : NULL,
          !self->has_pose || self->seconds_disputed > 0, &found))
    return FALSE;
  if (!self->has_pose || !is_same_surface (self->pose, found)) {
    self->seconds_disputed += ob_frame_get_duration (frame);
    if (!is_level_with (found.height, given_height) &&
        !ob_ground_plane_find_floor (depths, &self->samples, &found))
      return FALSE;
    if (self->has_pose && self->seconds_disputed < MIN (self->seconds_held, CONVINCING_SECONDS))
      return FALSE;
    self->seconds_held = 0;
  }
  self->seconds_held += ob_frame_get_duration (frame);
  self->pose = found;
  self->has_pose = TRUE;
  self->seconds_disputed = 0;
  return TRUE;
}

static void
check_settings (ObGroundFit *self, const ObFrame *frame, ObPose used)
{
  ObPose seen = self->pose;
  gboolean is_tilted = measure_tilt (used, seen) > MAX_TILT_ERROR;

  if (!is_tilted && is_level_with (used.height, seen.height)) {
    self->seconds_contradicted = 0;
    return;
  }
  if ((self->seconds_contradicted += ob_frame_get_duration (frame)) < WARNING_SECONDS)
    return;
  if (is_tilted)
    ob_warn_once (frame->warnings,
        "The ground shows a pitch of %.1f and a roll of %.1f degrees, but %.1f and %.1f were "
        "given, which can turn it into an obstacle. Correct camera-pitch and camera-roll, or leave "
        "them unset.",
        seen.pitch, seen.roll, used.pitch, used.roll);
  else
    ob_warn_once (frame->warnings,
        "The lowest surface in view lies %.2f m under the camera, but a height of %.2f m was "
        "given. If it is the ground, correct camera-height or baseline, or leave camera-height "
        "unset.",
        seen.height, used.height);
}

void
ob_ground_fit_update (ObGroundFit *self, const ObFrame *frame, const ObDepths *depths, ObPose given)
{
  gboolean is_fixed = !isnan (given.height + given.pitch + given.roll), is_seen, is_level;
  ObPose pose;

  if (frame->follows_cut)
    self->has_pose = FALSE;
  is_seen = follow_plane (self, frame, depths, given.height);
  pose = (ObPose){ ob_known_or (given.height, self->pose.height),
    ob_known_or (given.pitch, self->pose.pitch), ob_known_or (given.roll, self->pose.roll) };
  is_level = self->has_pose && measure_tilt (pose, self->pose) <= MAX_GROUND_TILT;
  self->has_terrain = is_fixed || is_level;
  self->is_in_view = is_seen && is_level && is_level_with (pose.height, self->pose.height);
  self->terrain = ob_terrain_flat (pose);
  if (is_seen)
    check_settings (self, frame, pose);
  if (self->is_in_view && !is_fixed)
    ob_fit_rise (depths, &self->heights, &self->terrain);
}

void
ob_ground_fit_clear (ObGroundFit *self)
{
  ob_array_clear (&self->samples);
  ob_array_clear (&self->heights);
}
