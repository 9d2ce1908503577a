/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Films a drive through a scene with one camera or two. */

#pragma once

#include "base/frame.h"
#include "scene/flaws.h"
#include "scene/vehicle.h"

typedef struct {
  const ObScene *scene;
  int seed;
  int n_views; /* 1, or 2 side by side */
  double fov, baseline;
  ObPose pose;
  ObMount mount; /* its yaw adds to that of the scene */
  ObFlaws flaws;

  /* Unless it is driven, the vehicle keeps to the scene's route. */
  gboolean has_odometry; /* a driven vehicle tells its speed and yaw rate */
  gboolean is_driven;
  double angle, speed; /* the latest command */
} ObFilmSettings;

typedef struct _ObFilm ObFilm;

ObFilm *ob_film_new (void);
void ob_film_free (ObFilm *self);

/* Draws the frame at frame->time as bytes R, G, B, 255. Returns the camera, as a user would know
 * it: the lens, the baseline, and with one view the height; from a driven vehicle also its speed
 * and yaw rate. */
ObCamera *ob_film_shoot (ObFilm *self, const ObFilmSettings *settings, const ObFrame *frame,
    guint8 *pixels, gssize stride);

const ObVehicle *ob_film_get_vehicle (const ObFilm *self);

/* The truth of the latest frame's left view. */
const ObStage *ob_film_get_stage (const ObFilm *self);
