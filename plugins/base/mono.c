/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "base/mono.h"

#include "support/stand-in.h"

#define MONO(object) ((GstObstacleMono *) (object))
#define PARENT_CLASS GST_BASE_TRANSFORM_CLASS (gst_obstacle_mono_parent_class)
#define MONO_CLASS(object) \
  G_TYPE_INSTANCE_GET_CLASS (object, GST_TYPE_OBSTACLE_MONO, GstObstacleMonoClass)

#define STOPPED "the camera has stopped"

G_DEFINE_ABSTRACT_TYPE (GstObstacleMono, gst_obstacle_mono, GST_TYPE_OBSTACLE_ANALYSER);

static void
forget_results (GstObstacleMono *self)
{
#define FORGET(Type, field) g_clear_pointer (&self->latest.field, ob_result_unref);
  GST_OBSTACLE_CARRIED_RESULTS (FORGET)
  self->latest.serial = 0;
}

static void
keep_results (GstObstacleMono *self, const GstObstacleJob *job, const ObStep *step)
{
  forget_results (self);
#define KEEP(Type, field) self->latest.field = job->field ? ob_result_ref (job->field) : NULL;
  GST_OBSTACLE_CARRIED_RESULTS (KEEP)
  self->latest.serial = step->serial;
  self->latest.time = job->frame.time;
}

/* Copies, since a detection is named for the buffer that it goes on. */
static void
carry_results_on (const GstObstacleMono *self, GstObstacleJob *job)
{
#define CARRY(Type, field) \
  if (self->latest.field) \
    job->field = ob_result_resize (self->latest.field, job->frame.width, job->frame.height);
  GST_OBSTACLE_CARRIED_RESULTS (CARRY)
}

/* The stepper is shown a stand-in too, so that it compares no pictures across the outage. */
static ObStep *
make_step (GstObstacleMono *self, const GstObstacleJob *job, const ObPixels *pixels, double factor)
{
  ObStep *step = ob_stepper_advance (&self->stepper, &job->frame, pixels, factor);

  if (job->is_stand_in) {
    ob_result_unref (step);
    step = ob_step_new_frozen (&job->frame, factor);
    step->reason = STOPPED;
  }
  return step;
}

static const ObStep *
get_step (GstObstacleMono *self, GstObstacleJob *job, const ObPixels *pixels)
{
  const GstObstacleMonoClass *klass = MONO_CLASS (self);
  const ObStep *shared = job->upstream.step;
  double factor = klass->needs_full_size && klass->needs_full_size (self)
      ? 1
      : ob_working_factor (pixels->width, pixels->height, self->parent.core.working_width);

  if (!shared || shared->factor != factor) {
    job->step = make_step (self, job, pixels, factor);
    ob_trace_stage (job->frame.trace, "picture");
    return job->step;
  }
  /* videorate and imagefreeze repeat a buffer with its step, for as long as they like. */
  if (shared->serial == self->latest.serial &&
      ob_picture_is_stale (ob_known_or (fabs (job->frame.time - self->latest.time), INFINITY),
          ob_known_or (job->frame.duration, 0)))
    return job->step = ob_step_new_frozen (&job->frame, factor);
  return shared;
}

static gboolean
analyse (GstObstacleAnalyser *analyser, GstObstacleJob *job, const ObPixels *pixels, GError **error)
{
  GstObstacleMono *self = MONO (analyser);
  const ObStep *step;

  if (MONO_CLASS (self)->needs_flow && !job->upstream.flow && !job->is_stand_in) {
    g_set_error_literal (error, OB_ERROR, OB_ERROR_UPSTREAM,
        "There is no flow to work on. Add opticalflow upstream, with no crop, flip or change of "
        "shape after it.");
    return FALSE;
  }
  /* The flow came from another pipeline, as through an appsrc, and the stand-in was made here. */
  if (MONO_CLASS (self)->needs_flow && !job->upstream.flow) {
    job->upstream.flow = job->flow =
        ob_flow_new (job->frame.width, job->frame.height, OB_STATUS_NO_INPUT);
    job->flow->reason = STOPPED;
  }
  if (MONO_CLASS (self)->follows_flow_threads && job->upstream.flow->threads) {
    analyser->core.n_threads = job->upstream.flow->threads;
    job->frame.workers = gst_obstacle_core_get_workers (&analyser->core);
  }
  job->frame.stored_orientation =
      gst_obstacle_orientation_get (&self->orientation, analyser->parent.sinkpad);
  step = get_step (self, job, pixels);
  if (step->serial == self->latest.serial) {
    carry_results_on (self, job);
    return TRUE;
  }
  if (!MONO_CLASS (self)->analyse (self, job, step, error))
    return FALSE;
  if (step->status != OB_STATUS_NO_INPUT)
    keep_results (self, job, step);
  return TRUE;
}

static const ObMotion *
estimate_motion (GstObstacleMono *self, GstObstacleJob *job, const ObStep *step)
{
  ObCamera *refined;

  job->motion = ob_odometer_run (&self->odometer,
      &(ObOdometerInput){ &job->frame, step, gst_obstacle_job_get_camera (job), &job->mask.given,
          gst_obstacle_job_get_pose (job).height },
      &refined);
  if (refined) {
    g_clear_pointer (&job->camera, ob_result_unref);
    job->camera = refined;
  }
  if (!job->upstream.ground && job->motion->knows_attitude) {
    ObTerrain terrain =
        ob_terrain_flat (ob_pose_from_up (job->motion->ego.up, job->motion->height));

    job->ground = ob_ground_new (job->frame.width, job->frame.height, &terrain);
  }
  job->mask = job->motion->mask;
  return job->motion;
}

static const ObMotion *
get_motion (GstObstacleMono *self, GstObstacleJob *job, const ObStep *step)
{
  const ObMotion *shared = job->upstream.motion;

  if (!shared || shared->serial != step->serial)
    return estimate_motion (self, job, step);
  job->mask = ob_mask_with_regions (&shared->mask, &job->mask.given);
  return shared;
}

ObMonoInput
gst_obstacle_mono_get_input (GstObstacleMono *self, GstObstacleJob *job, const ObStep *step)
{
  const ObMotion *motion = get_motion (self, job, step);

  return (ObMonoInput){ &job->frame, step, job->upstream.flow, motion, NULL,
    gst_obstacle_job_get_camera (job), &job->mask };
}

void
gst_obstacle_mono_test_ground (GstObstacleMono *self, GstObstacleJob *job, ObMonoInput *input)
{
  input->test = job->upstream.ground_test;
  if (input->test && input->test->serial == input->step->serial)
    return;
  input->test = job->ground_test = ob_ground_tester_run (
      &self->tester, job->frame.workers, input->step, input->motion, input->camera);
  ob_trace_stage (job->frame.trace, "ground test");
}

static GstFlowReturn
chain (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  return gst_obstacle_watchdog_chain (&MONO (parent)->watchdog, buffer);
}

static gboolean
sink_event (GstBaseTransform *transform, GstEvent *event)
{
  gst_obstacle_orientation_take_event (&MONO (transform)->orientation, event);
  gst_obstacle_watchdog_take_event (&MONO (transform)->watchdog, event);
  return PARENT_CLASS->sink_event (transform, event);
}

static gboolean
set_caps (GstBaseTransform *transform, GstCaps *in, GstCaps *out)
{
  if (!PARENT_CLASS->set_caps (transform, in, out))
    return FALSE;
  gst_obstacle_watchdog_take_caps (&MONO (transform)->watchdog);
  return TRUE;
}

static gboolean
query (GstBaseTransform *transform, GstPadDirection direction, GstQuery *query)
{
  return gst_obstacle_stand_ins_answer (query) || PARENT_CLASS->query (transform, direction, query);
}

static GstStateChangeReturn
change_state (GstElement *element, GstStateChange transition)
{
  gst_obstacle_alarm_set_playing (
      &MONO (element)->watchdog.alarm, GST_STATE_TRANSITION_NEXT (transition) == GST_STATE_PLAYING);
  return GST_ELEMENT_CLASS (PARENT_CLASS)->change_state (element, transition);
}

static gboolean
stop (GstBaseTransform *transform)
{
  GstObstacleMono *self = MONO (transform);

  gst_obstacle_watchdog_stop (&self->watchdog);
  forget_results (self);
  ob_stepper_clear (&self->stepper);
  ob_odometer_clear (&self->odometer);
  ob_ground_tester_clear (&self->tester);
  self->orientation = (GstObstacleOrientation){ 0 };
  return PARENT_CLASS->stop (transform);
}

static void
finalize (GObject *object)
{
  gst_obstacle_watchdog_clear (&MONO (object)->watchdog);
  G_OBJECT_CLASS (PARENT_CLASS)->finalize (object);
}

static void
gst_obstacle_mono_class_init (GstObstacleMonoClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = finalize;
  GST_ELEMENT_CLASS (klass)->change_state = change_state;
  GST_BASE_TRANSFORM_CLASS (klass)->sink_event = sink_event;
  GST_BASE_TRANSFORM_CLASS (klass)->set_caps = set_caps;
  GST_BASE_TRANSFORM_CLASS (klass)->query = query;
  GST_BASE_TRANSFORM_CLASS (klass)->stop = stop;
  klass->parent_class.analyse = analyse;
}

static void
gst_obstacle_mono_init (GstObstacleMono *self)
{
  gst_obstacle_watchdog_init (&self->watchdog, &self->parent, chain);
}
