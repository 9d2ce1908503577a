/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/stereo/diagnostics.h"

#include <stdlib.h>

/* Over which the signs of a fault are averaged, and the restarts of the alignment counted. */
#define SIGN_SECONDS 0.2
#define RESTART_SECONDS 1.0

/* Restarts within this time count as one. */
#define KNOCK_SECONDS 0.1

/* Without a sign of it, after which a fault is over. */
#define RECOVERY_SECONDS 1.0

/* For which another fault must show to be named instead. */
#define RETHINKING_SECONDS 0.5

#define MIN_AGREEMENT 0.2
#define MAX_ROW_ERROR 1.0 /* in the pixels of the ties */
#define MAX_RESTARTS 2.5  /* one knock makes one or two */

/* In baselines. The ranges 30 degrees off the axis are then wrong by a sixth. */
#define MAX_LEAD 0.3

/* Radians of disparity below zero that are worth a warning. */
#define NOTABLE_TOE_IN 0.005

/* The same, for what a far scene can show; and the least nearing_down that is no accident. */
#define FAR_SCENE_TOE_IN 0.001
#define GROUND_NEARING 0.002

/* One frozen view gives wrong ranges at once. Two may be a still picture that is shown for a
 * moment. */
#define MAX_REPEATS_OF_ONE 1
#define MAX_SECONDS_OF_BOTH 0.5

/* A view shows something if, at 1% of the sites of a grid, neighbouring blocks differ by this many
 * grey levels. Sensor noise averages out over a block. */
#define MIN_CONTRAST 3
#define BLOCK 8
#define SITES 20
#define MIN_TEXTURED_SITES (SITES * SITES / 100)

static const struct {
  const char *reason, *warning;
} FAULTS[] = {
  [OB_FAULT_OUT_OF_STEP] = { "the views are out of step",
      "The views do not seem to be taken at the same moment: the cameras move between the two. "
      "Synchronise them, or trim the recordings to start on the same frame. If they are in step, "
      "fix them more firmly, side by side." },
  [OB_FAULT_OUT_OF_LINE] = { "the views are out of line",
      "The views are not rectified, and too far out of line to be aligned. Point the cameras the "
      "same way, or calibrate the pair and set calibration. Views that are taken at different "
      "times, or of something right in front of the lenses, look like this too." },
  [OB_FAULT_SWAPPED] = { "the views are swapped",
      "The views seem to be swapped: near things lie farther right in the right one. Exchange "
      "the cameras, or change swap. Cameras that are turned far towards each other look like this "
      "too." },
  [OB_FAULT_TOED_IN] = { "the cameras are turned towards each other",
      "The cameras are turned too far towards each other to give ranges. Make them parallel, or "
      "calibrate the pair and set calibration. Swapped views of a ceiling look like this too." },
};

static int
block_sum (const ObPlane *view, int left, int top)
{
  int sum = 0;

  for (int y = top; y < top + BLOCK; y++)
    for (int x = left; x < left + BLOCK; x++)
      sum += OB_ROW (guint8, view, y)[x];
  return sum;
}

/* The matcher does not notice: its cost ignores contrast, so it finds matches in noise. */
static gboolean
is_covered (const ObPlane *view)
{
  int textured = 0;

  if (MIN (view->width, view->height) < 2 * BLOCK)
    return FALSE;
  for (int i = 0; i < SITES * SITES && textured < MIN_TEXTURED_SITES; i++) {
    int x = i % SITES * (view->width - 2 * BLOCK) / (SITES - 1),
        y = i / SITES * (view->height - 2 * BLOCK) / (SITES - 1), sum = block_sum (view, x, y);

    textured += MAX (abs (block_sum (view, x + BLOCK, y) - sum),
                    abs (block_sum (view, x, y + BLOCK) - sum)) > MIN_CONTRAST * BLOCK * BLOCK;
  }
  return textured < MIN_TEXTURED_SITES;
}

/* Over every fourth row; sensor noise alone changes it. */
static guint32
fingerprint (const ObPlane *view)
{
  guint32 sum = 0;

  for (int y = 0; y < view->height; y += 4) {
    const guint32 *words = OB_ROW (guint32, view, y);
    guint32 row = 0;

    for (int i = 0; i < view->width / 4; i++)
      row += words[i] * (2 * (guint32) i + 1);
    sum = ob_hash (sum + row);
  }
  return sum;
}

static gboolean
is_frozen (ObDiagnostics *self, const ObFrame *frame, const ObPlane *const views[2])
{
  for (int i = 0; i < 2; i++) {
    guint32 now = fingerprint (views[i]);

    self->repeats[i] =
        now == self->fingerprints[i] && !frame->follows_cut ? self->repeats[i] + 1 : 0;
    self->fingerprints[i] = now;
  }
  if (self->repeats[0] != self->repeats[1])
    return MAX (self->repeats[0], self->repeats[1]) > MAX_REPEATS_OF_ONE;
  return self->repeats[0] * ob_known_or (frame->duration, 1.0 / 30) > MAX_SECONDS_OF_BOTH;
}

gboolean
ob_diagnostics_is_live (ObDiagnostics *self, const ObFrame *frame, const ObPair *pair)
{
  const ObPlane *const views[2] = { pair->views[0].grey[0], pair->views[1].grey[0] };

  return !is_frozen (self, frame, views) && !is_covered (views[0]) && !is_covered (views[1]);
}

/* A sign that a frame does not show stays as it was. */
static void
blend (double *mean, double value, double kept)
{
  *mean = ob_known_or (kept * *mean + (1 - kept) * value, ob_known_or (value, *mean));
}

static void
remember (ObDiagnostics *self, const ObFrame *frame, const ObAlignmentReport *now)
{
  double seconds = ob_frame_get_duration (frame), kept = exp (-seconds / SIGN_SECONDS);
  ObAlignmentReport *recent = &self->recent;

  if (!self->has_report || frame->follows_cut) {
    *recent = *now;
    self->restarts = 0;
    self->fault = OB_FAULT_NONE;
  }
  self->has_report = TRUE;
  self->restarts = self->restarts * exp (-seconds / RESTART_SECONDS) +
      now->is_new * MIN (seconds / KNOCK_SECONDS, 1);
  blend (&recent->agreement, now->agreement, kept);
  blend (&recent->error, now->error, kept);
  blend (&recent->lead, now->lead, kept);
  blend (&recent->far, now->far, kept);
  blend (&recent->near, now->near, kept);
  blend (&recent->nearing_down, now->nearing_down, kept);
}

static ObFault
diagnose (const ObDiagnostics *self, const ObPair *pair)
{
  const ObAlignmentReport *signs = &self->recent;

  if (fabs (signs->lead) > MAX_LEAD || self->restarts > MAX_RESTARTS)
    return OB_FAULT_OUT_OF_STEP;
  if (signs->agreement < MIN_AGREEMENT || signs->error > MAX_ROW_ERROR * pair->alignment.ties.pixel)
    return OB_FAULT_OUT_OF_LINE;
  if (signs->near < (signs->nearing_down < 0 ? 0 : -FAR_SCENE_TOE_IN))
    return signs->nearing_down > GROUND_NEARING ? OB_FAULT_TOED_IN : OB_FAULT_SWAPPED;
  return signs->far < -OB_MAX_TOE_IN ? OB_FAULT_TOED_IN : OB_FAULT_NONE;
}

const char *
ob_diagnostics_find_fault (ObDiagnostics *self, const ObFrame *frame, const ObPair *pair)
{
  ObFault fault;

  remember (self, frame, &pair->alignment.report);
  fault = diagnose (self, pair);
  self->seconds_diagnosed =
      ob_frame_get_duration (frame) + (fault == self->diagnosis ? self->seconds_diagnosed : 0);
  self->diagnosis = fault;
  if (!fault && self->seconds_diagnosed > RECOVERY_SECONDS)
    self->fault = OB_FAULT_NONE;

  /* One fault brings on the signs of others for a moment. Bad timing needs some frames to show, and
   * explains all of them. */
  if (fault &&
      (!self->fault || fault == OB_FAULT_OUT_OF_STEP ||
          (self->fault != OB_FAULT_OUT_OF_STEP && self->seconds_diagnosed > RETHINKING_SECONDS))) {
    self->fault = fault;
    ob_warn_once (frame->warnings, FAULTS[fault].warning, NULL);
  }
  if (!self->fault && self->recent.far < -NOTABLE_TOE_IN)
    ob_warn_once (frame->warnings,
        "The cameras are turned towards each other by %.1f degrees or more, so ranges can come out "
        "too long. Make them parallel, or calibrate the pair and set calibration.",
        ob_degrees (-self->recent.far));

  /* Bad timing hides whenever the motion suits it. */
  return fault || self->fault == OB_FAULT_OUT_OF_STEP ? FAULTS[self->fault].reason : NULL;
}
