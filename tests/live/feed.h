/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Feeds elements frame by frame, under a clock that moves only when the test says so. */

#pragma once

#include "support/pipeline.h"

#include <gst/check/gstharness.h>

#define ONE_CAMERA \
  "opticalflow name=flow ! flowinvariant name=invariant ! flowtemplate name=template ! " \
  "warpobstacle name=warp ! epipolettc name=ttc ! reflexsteer name=steer"
#define ALL_SEVEN "stereodisparity name=stereo ! " ONE_CAMERA

#define VIEW_WIDTH 160
#define VIEW_HEIGHT 120
#define VIEW_CAPS "video/x-raw,format=GRAY8,width=160,height=120"
#define PACKED_CAPS "video/x-raw,format=GRAY8,width=320,height=120"
#define TINY_CAPS "video/x-raw,format=GRAY8,width=32,height=32"
#define PERIOD ((GstClockTime) GST_SECOND / 10)
#define RATE ",framerate=10/1"

typedef struct {
  GstHarness *pads[2]; /* the first also has the output; the second may be NULL */
  GstBus *bus;

  /*< private >*/
  GPtrArray *outputs;
  GstObstacleResults results;
} Feed;

typedef enum {
  FEED_FILE = 0,
  FEED_LIVE = 1 << 0,
  FEED_TWO_PADS = 1 << 1,    /* the second is sink_right of the element named "stereo" */
  FEED_FURTHER_PAD = 1 << 2, /* it is sink_0 of the one named "fuse" */
} FeedFlags;

Feed *feed_new (const char *description, const char *caps, FeedFlags flags);
void feed_free (Feed *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Feed, feed_free)

/* Takes over `frame`, and stamps it with `time`. */
void feed_push (Feed *self, int pad, GstBuffer *frame, GstClockTime time);

/* Flushes that pad, and starts a new segment on it. */
void feed_flush (Feed *self, int pad);

/* Waits for the next output, which belongs to the feed. */
GstBuffer *feed_pull (Feed *self);

/* Waits until an element waits for the clock, and returns for what time. */
GstClockTime feed_await_deadline (Feed *self);

/* Those of the latest output, valid until the next call. */
const GstObstacleResults *feed_results (Feed *self);

/* Of the first detection on the latest output. */
ObStatus feed_status (Feed *self);

/* Takes the messages of this type off the bus, drops the others, and returns how many there were.
 */
int feed_count_messages (Feed *self, GstMessageType type);

/* A black frame of TINY_CAPS. */
GstBuffer *tiny_frame_new (void);

/* A drive along a street, as packed frames of PACKED_CAPS at RATE. */
Run *footage_new (int count);

/* A new buffer of VIEW_CAPS with view 0 or 1 of a frame of the footage. */
GstBuffer *footage_view (Run *footage, int index, int view);

/* The same of PACKED_CAPS, with both views and no metas. */
GstBuffer *footage_frame (Run *footage, int index);
