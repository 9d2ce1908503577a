/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Feeds an analyser with stand-ins while its live camera is stopped, unless an element upstream
 * does that already.
 *
 * The frames stay in upstream's thread. An alarm rings when the next one is overdue, and its task
 * then takes that thread's place, under the stream lock of the sink pad.
 *
 * Lock order: that stream lock, then the alarm's lock, then the object locks of the element and the
 * clock. Only stream locks are held over a push. The task tries the stream lock and never waits for
 * it, so a thread that holds it can still stop the element. */

#pragma once

#include "base/analyser.h"
#include "support/alarm.h"
#include "support/beat.h"

typedef struct {
  GstObstacleAlarm alarm; /* the owner tells it whether the element is playing */

  /*< private >*/
  GstObstacleAnalyser *element;
  GstPadChainFunction chain; /* the element's own */

  /* Under the stream lock. */
  GstObstacleBeat beat;
  GstBufferPool *pool;
  gboolean has_asked, is_first; /* whether upstream makes no stand-ins */
  gboolean is_timed;            /* the latest frame had a timestamp */
  gboolean has_overslept;       /* since then */
  GstClockTime lateness;        /* with which it arrived */
  GstClockTime expected_from;   /* the running time from which the next is waited for */
  ObCamera *camera;             /* that it carried */
} GstObstacleWatchdog;

/* `chain` becomes the sink pad's chain function, and must call gst_obstacle_watchdog_chain(). */
void gst_obstacle_watchdog_init (
    GstObstacleWatchdog *self, GstObstacleAnalyser *element, GstPadChainFunction chain);
void gst_obstacle_watchdog_clear (GstObstacleWatchdog *self);

/* Takes over a frame and gives it to the element, unless a stand-in has overtaken it. */
GstFlowReturn gst_obstacle_watchdog_chain (GstObstacleWatchdog *self, GstBuffer *frame);

/* Call with each event on the sink pad. */
void gst_obstacle_watchdog_take_event (GstObstacleWatchdog *self, GstEvent *event);

/* Call when the element's info has changed. */
void gst_obstacle_watchdog_take_caps (GstObstacleWatchdog *self);

/* Call once the sink pad is flushing. Joins the task and forgets the stream. */
void gst_obstacle_watchdog_stop (GstObstacleWatchdog *self);
