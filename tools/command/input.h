/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* One input: what kind it is, what its first frame is like, and the elements that read it. */

#pragma once

#include "line.h"
#include "options.h"
#include "sequence.h"

#include <gst/video/video.h>

typedef enum {
  INPUT_FILE,
  INPUT_SEQUENCE,
  INPUT_DEVICE,
  INPUT_URI,
} InputKind;

typedef struct {
  InputKind kind;
  char *name; /* a path, unless it is a URI */
  Sequence sequence;
  char *mode;  /* the caps that a device is asked for */
  double rate; /* of pictures that have no times of their own */

  /* From its first frame. */
  GstVideoInfo info; /* as it is once it has been turned */
  gboolean is_live, is_turned, is_timed;
  const char *parser; /* of its codec, if it holds results; else NULL */
  double duration;    /* seconds, or 0 */
} Input;

/* Start from all zero. It reads as far as the first frame. */
gboolean input_open (Input *self, const char *name, const Options *options, GError **error);
void input_clear (Input *self);

/* Adds the elements that give upright frames of that size, or those that give the frames as they
 * are, with the results that they hold. */
void input_add_to_line (const Input *self, int width, int height, Line *line);
void input_add_replay (const Input *self, Line *line);
