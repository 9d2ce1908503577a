/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A camera of obstaclefuse: the pad that it comes in on, and how its frames become shots. */

#pragma once

#include "base/joiner.h"
#include "detect/fusion/fuser.h"
#include "support/freshness.h"

#define GST_TYPE_OBSTACLE_FUSE_PAD (gst_obstacle_fuse_pad_get_type ())
G_DECLARE_FINAL_TYPE (
    GstObstacleFusePad, gst_obstacle_fuse_pad, GST, OBSTACLE_FUSE_PAD, GstObstacleJoinerPad)

/* It belongs to the element's streaming thread. */
struct _GstObstacleFusePad {
  GstObstacleJoinerPad parent;

  guint number;         /* for the fuser; 0 on the main pad, and on another until its first frame */
  GstObstacleBeat beat; /* of the frames that have been taken */
  GstClockTime awaited_since;
  gboolean is_silent; /* and that has been said */
  GstObstacleFreshness freshness;
  GArray *boxes;
  int grey_bits;
};

/* Forgets the stream. */
void gst_obstacle_fuse_pad_reset (GstObstacleFusePad *self);

/* The running time of `frame`. One that has none follows the last at the frame rate. */
GstClockTime gst_obstacle_fuse_pad_get_time (GstObstacleFusePad *self, GstBuffer *frame);

/* One frame on its way to the fuser. */
typedef struct {
  GstBuffer *buffer;
  const ObFrame *frame;
  GstObstacleResults *results;
  GstClockTime time, present; /* see ObShot */
  GstObstacleVideo *video;    /* that this maps; NULL if the buffer is empty */
} GstObstacleFuseInput;

gboolean gst_obstacle_fuse_pad_feed (GstObstacleFusePad *self, ObFuser *fuser,
    const ObFusionSettings *settings, const GstObstacleFuseInput *input, GError **error);
