/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* From frames to pictures: which frames only repeat the one before, and when the others were taken.
 *
 * Video that was converted to a higher rate shows some pictures twice, seldom bit for bit. Its
 * timestamps are even, so those of its pictures are not, although the pictures were taken evenly.
 */

#pragma once

#include "base/frame.h"
#include "image/plane.h"

#define OB_ASSUMED_FRAME_RATE 30
#define OB_CADENCE_MARKS 16

typedef enum {
  OB_PICTURE_NEW,
  OB_PICTURE_AFTER_GAP, /* new, but it does not follow from the one before */
  OB_PICTURE_REPEATED,
  OB_PICTURE_FROZEN, /* repeated for too long */
} ObNovelty;

/* In grey levels a pixel: over the whole picture, and in the tile that changed most. */
typedef struct {
  double mean, most;
} ObChange;

typedef struct {
  double interval;   /* seconds from the picture before to the latest one */
  gboolean is_timed; /* else that rests on the assumed frame rate */

  /*< private >*/
  double frame_time, usual_gap; /* of frames, repeats included */
  double clock, picture_clock;  /* seconds since the start: now, and at the latest picture */
  int pictures;
  gboolean was_repeated, was_frozen, was_lively;
  ObChange changes[8]; /* of the latest pictures, the newest first */

  /* The latest pictures that came after a repeat, the newest first. */
  struct {
    double clock;
    int picture;
  } marks[OB_CADENCE_MARKS];
  int n_marks;
} ObCadence;

/* Starts afresh, with `frame` as the first picture. */
void ob_cadence_start (ObCadence *self, const ObFrame *frame);

/* Judges `now` against the latest picture and the latest frame, which differ after a repeat. */
ObNovelty ob_cadence_advance (ObCadence *self, const ObFrame *frame, const ObPlane *now,
    const ObPlane *latest_picture, const ObPlane *latest_frame);

/* Whether a picture that has been shown for `age` seconds may not stand for one more frame. */
gboolean ob_picture_is_stale (double age, double frame_duration);
