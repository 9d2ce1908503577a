/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* How the camera sits on the vehicle, learnt on the move, and how it sways about that.
 *
 * A vehicle travels along its own axis, so the usual direction of travel gives the horizon without
 * the ground being seen. It is a median: traffic misleads single fits by many degrees. */

#pragma once

#include "tracking/ego.h"

#define OB_ATTITUDE_BINS 720

/* What the settings count for, in seconds of good sight of the heading, and in camera heights of
 * travel over ground that shows. */
#define OB_SETTLING_SECONDS 0.1
#define OB_SETTLING_TRAVEL 0.15

typedef struct {
  ObVec3 forward, up;     /* in optical axes, as they are now */
  double heading_seconds; /* of good sight that the heading has been learnt from */
  double ground_travel;   /* camera heights over which the ground has been seen */
  double zoom;            /* the focal length over that at the start */

  /*< private >*/
  ObMat3 nominal;         /* from optical axes to the vehicle's, as the settings have it */
  double watched_seconds; /* for which the heading has been seen, however badly */
  ObVec3 usual_forward, usual_up;
  ObVec3 ground_up; /* as the ground alone has shown it; until then as the settings have it */
  /* Of the azimuth and the elevation of travel, by the first lens. */
  float histograms[2][OB_ATTITUDE_BINS];
} ObAttitude;

static inline gboolean
ob_attitude_looks_sideways (const ObAttitude *self)
{
  return fabs (self->forward.x) > sin (ob_radians (60));
}

void ob_attitude_start (ObAttitude *self, const ObCamera *camera);

/* The camera is found to stand. Headings that were seen only for a moment, and over hardly
 * any ground, were those of passing traffic, and are forgotten. */
void ob_attitude_stand (ObAttitude *self, const ObCamera *camera);

/* Follows a step's rotation. A pitch or roll that the camera gives holds as it is. */
void ob_attitude_turn (
    ObAttitude *self, const ObMat3 *rotation, double interval, const ObCamera *camera);

/* The direction of travel by the settings while `forward` rests on a few poor fits and may be far
 * off, and `forward` after that. */
ObVec3 ob_attitude_get_alternative_heading (const ObAttitude *self);

/* Learns from the direction of travel, which has an error of `error` radians. */
void ob_attitude_observe_heading (ObAttitude *self, ObVec3 tangent, double error, double interval);

/* The focal length has turned out to be another. The horizon stays on its row. */
void ob_attitude_set_zoom (ObAttitude *self, double zoom);

/* Learns from the ground's normal, as it showed over `travel` camera heights. */
void ob_attitude_observe_ground (ObAttitude *self, ObVec3 up, double travel);

/* From 0 at the start to 1, when the first headings have ceased to throw the horizon about. */
double ob_attitude_get_settledness (const ObAttitude *self);
