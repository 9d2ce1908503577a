/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "motion/doubts.h"

/* Each of three signs adds up to about 1 to the evidence. None is enough alone: the road is
 * brighter than the sky at night, and a bridge or an overtaken lorry can be nearer than the road.
 */
#define UPSIDE_DOWN 0.8
#define MAX_LIGHT_EVIDENCE 0.7
#define BODY_EVIDENCE 2
#define UNSUPPORTED (-0.3) /* where the tracks say nothing */

/* Seconds on the move: before a suspicion is voiced, and after which an upright camera is trusted.
 * Evidence is remembered for as long. */
#define SUSPECTING 0.7
#define SETTLED 2.0

/* Degrees of roll beyond which things no longer stand up in the picture. */
#define MAX_ROLL 45

/* Miles an hour are 2.2 times m/s, and km/h 3.6 times. */
#define WRONG_SPEED 1.9

/* The strips are no judge of a speed under this many camera heights a second. */
#define MIN_JUDGED_SPEED 1

gboolean
ob_doubts_look_overhead (const ObDoubts *self)
{
  return self->inversion_seconds < SETTLED || self->inversion > UPSIDE_DOWN / 2 ||
      self->suspected_seconds > 0;
}

/* The logarithm of how much brighter the lowest third of the picture is than the highest. */
static double
compare_light (const ObStep *step, const ObMask *mask)
{
  const ObPlane *grey = step->now.grey[step->now.levels - 1];
  double sums[2] = { 1, 1 }, counts[2] = { 1, 1 };

  for (int i = 0; i < 2 * (grey->height / 3); i++) {
    int is_low = i & 1, y = is_low ? grey->height - 1 - i / 2 : i / 2;

    for (int x = 0; x < grey->width; x++) {
      if (!ob_mask_covers (mask, (x + 0.5) / grey->width, (y + 0.5) / grey->height)) {
        sums[is_low] += OB_ROW (guint8, grey, y)[x];
        counts[is_low]++;
      }
    }
  }
  return MIN (counts[0], counts[1]) > grey->width ? log (sums[1] / counts[1] * counts[0] / sums[0])
                                                  : 0;
}

static double
limit (double evidence, double most)
{
  return isnan (evidence) ? 0 : CLAMP (evidence, -most, most);
}

static void
add_to_mean (double *mean, double *seconds, double value, double interval)
{
  *seconds += interval;
  *mean += (value - *mean) * MIN (interval / MIN (*seconds, SETTLED), 1);
}

void
ob_doubts_observe (
    ObDoubts *self, const ObSpeedInput *input, const ObSpeedometer *speedometer, gboolean has_body)
{
  double seen = speedometer->ground.speed, interval = input->step->interval;

  /* The ground is the nearest of surfaces, so it streams fastest. Light comes from above, and a
   * bonnet lies below. */
  if (ob_doubts_look_overhead (self) && input->turn->direction)
    add_to_mean (&self->inversion, &self->inversion_seconds,
        limit (ob_known_or (input->turn->top_heaviness, UNSUPPORTED), 1) +
            limit (
                speedometer->is_overhead_sure ? log (speedometer->overhead.speed / seen) : 0, 1) +
            limit (compare_light (input->step, input->mask), MAX_LIGHT_EVIDENCE) -
            BODY_EVIDENCE * has_body,
        interval);
  /* Once voiced, a suspicion stands until the evidence turns against it. */
  self->suspected_seconds =
      self->inversion > (self->suspected_seconds < SUSPECTING ? UPSIDE_DOWN : 0)
      ? self->suspected_seconds + interval
      : 0;
  /* A camera that looks sideways sees parked cars, and no ground. */
  if (isnan (input->given_speed) || ob_attitude_looks_sideways (input->attitude))
    self->speed_ratio = self->ratio_seconds = 0;
  else if (speedometer->is_ground_sure && input->turn->direction * seen > MIN_JUDGED_SPEED)
    add_to_mean (&self->speed_ratio, &self->ratio_seconds,
        limit (log (fabs (input->given_speed / input->height / seen)), 3), interval);
}

const char *
ob_doubts_check_settings (const ObFrame *frame, const ObCamera *camera)
{
  if (frame->stored_orientation) {
    ob_warn_once (frame->warnings,
        "The video is stored with the orientation \"%s\". Put \"videoflip video-direction=auto\" "
        "after the decoder.",
        frame->stored_orientation);
    return "the video has an orientation tag that nothing has obeyed";
  }
  if (fabs (ob_wrap_degrees (camera->pose.roll)) > MAX_ROLL) {
    ob_warn_once (frame->warnings,
        "One camera needs an upright picture, and camera-roll is %g. Turn it with videoflip, and "
        "give only the roll that is left.",
        camera->pose.roll);
    return "the camera is rolled too far";
  }
  return NULL;
}

ObStatus
ob_doubts_judge (
    const ObDoubts *self, const ObFrame *frame, const ObCamera *camera, const char **reason)
{
  const char *cause = NULL;

  if (self->suspected_seconds > 0 && isnan (camera->pose.roll)) {
    cause = "the camera seems to be upside down";
    if (self->suspected_seconds < SUSPECTING) {
      *reason = cause;
      return OB_STATUS_WARMING_UP;
    }
    ob_warn_once (frame->warnings,
        "The camera seems to be upside down. Rotate the picture with \"videoflip "
        "video-direction=180\" or, if it is upright, say so with camera-roll=0.");
  }
  if (!cause && !isnan (camera->speed) && self->ratio_seconds >= SUSPECTING &&
      fabs (self->speed_ratio) > log (WRONG_SPEED)) {
    cause = "the pictures contradict the given speed";
    ob_warn_once (frame->warnings,
        "The given speed is %.2g times what the pictures show. It has to be in m/s, not km/h or "
        "mph; if it is, check camera-height and fov.",
        exp (self->speed_ratio));
  }
  if (!cause)
    return OB_STATUS_OK;
  *reason = cause;
  return OB_STATUS_UNRELIABLE;
}
