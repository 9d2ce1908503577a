/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* How the camera moved from the picture before to this one, and what else the odometer found. */

#pragma once

#include "image/mask.h"
#include "tracking/ego.h"
#include "tracking/tracks.h"

typedef struct {
  ObResult result;

  /* Of the geometry: ok if `ego` is known, no-motion if the camera stands. A camera that moves at
   * an unknown speed has low-texture, and knows its rotation. */
  ObStatus status;
  const char *reason; /* for any other status than ok */
  guint serial;       /* of the step; 0 if it was replayed, and then it has only the rates */
  ObEgoMotion ego;
  double interval, height;
  gboolean is_timed; /* else the interval is assumed, and there are no rates */
  gboolean knows_rotation, knows_attitude;
  gboolean sees_ground;  /* the pictures show the ground ahead streaming at this speed */
  gboolean is_coasting;  /* the speed was lost a moment ago, and `ego` goes on at the last one */
  gboolean is_doubted;   /* the status is about the pictures themselves, and holds for any method */
  double least_distance; /* that the ground has moved by, while the speed is unknown; or 0 */
  double steady_distance; /* that of `ego`, filtered over time; the speed comes from it */
  double distance_error;  /* its standard deviation, as a share of it */
  double rotation_error, heading_error; /* of `ego`, in radians */
  double scale_error; /* what an assumed height or lens adds to the speed's, as a share */

  /* In the vehicle's axes: m/s and degrees a second. */
  ObVec3 velocity, turn_rate;
  double speed;
  double likely_speed; /* the same, but also while it coasts */

  ObMask mask;
  ObTracks *tracks; /* may be NULL */
} ObMotion;

ObMotion *ob_motion_new (int width, int height, ObStatus status);

/* Sets the velocities from the rest, or from the camera where it gives them. */
void ob_motion_derive_velocities (ObMotion *self, const ObCamera *camera);

static inline gboolean
ob_motion_is_known (const ObMotion *self)
{
  return self->status == OB_STATUS_OK || self->status == OB_STATUS_NO_MOTION;
}

static inline gboolean
ob_motion_is_known_or_coasts (const ObMotion *self)
{
  return ob_motion_is_known (self) || self->is_coasting;
}

/* The camera moves, and `ego` says how far: as measured, or as it was a moment ago. */
static inline gboolean
ob_motion_has_distance (const ObMotion *self)
{
  return self->status == OB_STATUS_OK || self->is_coasting;
}

static inline gboolean
ob_motion_is_moving (const ObMotion *self)
{
  return self->knows_rotation && self->status != OB_STATUS_NO_MOTION;
}

/* The status of the velocities, which need the time too. */
static inline ObStatus
ob_motion_get_rate_status (const ObMotion *self)
{
  return self->status == OB_STATUS_OK && !self->is_timed ? OB_STATUS_UNRELIABLE : self->status;
}

/* The standard deviation of the speed in m/s, or NaN. */
static inline double
ob_motion_get_speed_error (const ObMotion *self)
{
  return fabs (self->speed) * hypot (self->distance_error, self->scale_error);
}
