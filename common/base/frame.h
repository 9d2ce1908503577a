/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What an algorithm is told about the frame at hand. */

#pragma once

#include "base/report.h"
#include "base/trace.h"
#include "base/workers.h"

typedef struct {
  int width, height;
  double pixel_aspect;            /* a pixel's width over its height */
  double time;                    /* stream time in seconds, or NaN */
  double duration;                /* seconds, or NaN */
  gboolean follows_cut;           /* a seek or a new stream came just before it */
  const char *stored_orientation; /* such as "rotate-90" if it has yet to be turned, else NULL */

  ObWorkers *workers;
  ObWarnings *warnings;
  ObTrace *trace; /* may be NULL */
} ObFrame;

/* In seconds, with an assumption for a video that has no rate. */
static inline double
ob_frame_get_duration (const ObFrame *self)
{
  return self->duration > 0 ? self->duration : 0.1;
}
