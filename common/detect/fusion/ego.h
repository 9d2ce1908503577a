/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The vehicle's own motion, from what its cameras were given or have found. */

#pragma once

#include "detect/fusion/sighting.h"
#include "motion/motion.h"

/* At the vehicle's origin: m/s, and degrees a second to the left. */
typedef struct {
  ObPoint velocity;
  double yaw_rate;
  double error; /* of the speed; infinite if it is not known, and the rest is then assumed */
} ObEgo;

/* What is given counts before what was found. The ground shows a speed best to a camera that looks
 * along the way. */
ObEgo ob_ego_read (const ObCamera *camera, const ObMotion *motion);

void ob_ego_take_surer (ObEgo *self, const ObEgo *other);

/* Fills what is unknown from `last`, if the `coasted` seconds without a speed are few. */
void ob_ego_coast (ObEgo *self, const ObEgo *last, double coasted);

ObTravel ob_ego_get_travel (const ObEgo *self, double seconds);

/* The camera was `shift` back when it took the shot. */
ObViewpoint ob_ego_get_viewpoint (
    const ObEgo *self, const ObScenery *scenery, const ObShift *shift);
