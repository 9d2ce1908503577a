/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "scene/film.h"

#include "scene/course.h"
#include "scene/renderer.h"

#define SMOOTH_ASPHALT 0.85

struct _ObFilm {
  ObRenderer *renderer;
  int seed;
  ObStage stages[2], mirrored;
  ObScene scene;
  ObThing course[OB_COURSE_THINGS];
  ObVehicle vehicle;
  double time;
};

ObFilm *
ob_film_new (void)
{
  return g_new0 (ObFilm, 1);
}

void
ob_film_free (ObFilm *self)
{
  g_clear_pointer (&self->renderer, ob_renderer_free);
  ob_stage_clear (&self->stages[0]);
  ob_stage_clear (&self->stages[1]);
  ob_stage_clear (&self->mirrored);
  g_free (self);
}

static ObCamera *
describe_camera (const ObFilmSettings *settings, const ObFrame *frame, int view_width)
{
  ObCamera *camera = ob_camera_new (frame->width, frame->height, frame->pixel_aspect);

  camera->is_calibrated = TRUE;
  camera->lens = ob_lens_from_fov (settings->fov, view_width, frame->height, frame->pixel_aspect);
  camera->mount = settings->mount;
  camera->mount.yaw += settings->scene->camera_yaw;
  camera->assumptions = 0;
  if (settings->n_views == 2)
    camera->baseline = settings->baseline;
  else
    camera->pose.height = settings->pose.height;
  return camera;
}

static const ObScene *
lay_out (ObFilm *self, const ObFilmSettings *settings)
{
  self->scene = *settings->scene;
  if (settings->flaws & OB_FLAW_SMOOTH_ROAD)
    self->scene.smoothness = SMOOTH_ASPHALT;
  if (!self->scene.things) {
    ob_course_lay_out (settings->seed, self->course);
    self->scene.things = self->course;
  }
  return &self->scene;
}

static void
drive (ObFilm *self, const ObFilmSettings *settings, double time, ObCamera *camera)
{
  double interval = MAX (time - self->time, 0), before = self->vehicle.distance;

  ob_vehicle_drive (&self->vehicle, &self->scene, settings->angle, settings->speed, interval, time);
  /* The body rocks only on the move. */
  self->scene.bounce *= MIN (self->vehicle.speed, 1);
  if (settings->has_odometry) {
    camera->speed = interval > 0 ? (self->vehicle.distance - before) / interval : 0;
    camera->yaw_rate = self->vehicle.yaw_rate;
  }
  camera->goal = ob_vehicle_goal (&self->vehicle, &self->scene);
  camera->is_driven = TRUE;
}

static void
shoot_view (ObFilm *self, const ObFilmSettings *settings, const ObFrame *frame, const ObView *view,
    int index, guint8 *pixels, gssize stride)
{
  int left = index * (frame->width / settings->n_views),
      width = index ? frame->width - left : frame->width / settings->n_views;
  guint32 shot = (guint32) llround (frame->time * 2000) + index;
  ObEye eye = ob_eye_on_vehicle (view, self->vehicle.place, index * settings->baseline);

  pixels += (gssize) 4 * left;
  if (settings->flaws & OB_FLAW_SHAKE)
    ob_flaws_shake (&eye, settings->seed, frame->time);
  ob_stage_set (
      &self->stages[index], &self->scene, settings->seed, frame->time, &eye, width, frame->height);
  ob_renderer_draw (self->renderer, frame->workers, &self->stages[index], shot, pixels, stride);
  if (self->scene.gloss > 0) {
    eye = ob_eye_mirror (eye);
    ob_stage_set (
        &self->mirrored, &self->scene, settings->seed, frame->time, &eye, width, frame->height);
    ob_renderer_add_gloss (self->renderer, frame->workers, &self->mirrored);
  }
  if (settings->flaws & OB_FLAW_BONNET)
    ob_flaws_add_bonnet (pixels, width, frame->height, stride);
  if (settings->flaws & OB_FLAW_NOISE)
    ob_flaws_add_noise (pixels, width, frame->height, stride, shot ^ ob_hash (settings->seed));
}

ObCamera *
ob_film_shoot (ObFilm *self, const ObFilmSettings *settings, const ObFrame *frame, guint8 *pixels,
    gssize stride)
{
  const ObScene *scene = lay_out (self, settings);
  int view_width = frame->width / settings->n_views;
  ObCamera *camera = describe_camera (settings, frame, view_width);
  ObView view;

  if (settings->is_driven)
    drive (self, settings, frame->time, camera);
  else
    self->vehicle.place = ob_scene_route (scene, frame->time);
  self->time = frame->time;
  view = ob_view_new (
      camera->lens, ob_scene_bounce (scene, settings->pose, frame->time), camera->mount);
  if (self->seed != settings->seed)
    g_clear_pointer (&self->renderer, ob_renderer_free);
  if (!self->renderer)
    self->renderer = ob_renderer_new (settings->seed);
  self->seed = settings->seed;

  for (int i = 0; i < settings->n_views; i++)
    shoot_view (self, settings, frame, &view, i, pixels, stride);
  return camera;
}

const ObVehicle *
ob_film_get_vehicle (const ObFilm *self)
{
  return &self->vehicle;
}

const ObStage *
ob_film_get_stage (const ObFilm *self)
{
  return &self->stages[0];
}
