/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Pairs the frames of two cameras by running time. Every left frame is handed on once, with the
 * nearest right frame or without one. When a live left camera stops, blank frames stand in for it.
 */

#pragma once

#include "base/core.h"
#include "base/partner.h"
#include "support/beat.h"

#define GST_TYPE_OBSTACLE_PAIRER (gst_obstacle_pairer_get_type ())

typedef struct {
  GstObstacleShot left, right;
  const GstSegment *segment;
  gboolean has_right_pad;
  gboolean is_stand_in; /* the left frame is blank */
  double skew;          /* seconds by which the right frame is later, or NaN */
} GstObstaclePair;

typedef struct {
  GstAggregator parent;
  GstAggregatorPad *left_pad;

  /* Under the object lock: the threads that started the left and the right stream. */
  GThread *feeders[2];
  gboolean has_lead; /* the latency is raised because they are the same */

  /* The rest belongs to the streaming thread. */
  GstObstacleCore core;
  double max_skew;

  GstVideoInfo left_info, right_info;
  GstSegment segment;   /* that was last sent */
  GstObstacleBeat beat; /* of the left camera */
  GstObstaclePartner partner;
  GstClockTime allowed_skew;
  GstClockTime latency; /* that was last reported */
  int unpaired;         /* in a row */
} GstObstaclePairer;

typedef struct {
  GstAggregatorClass parent_class;

  /* Called before each pair is chosen. */
  gboolean (*configure) (GstObstaclePairer *self, GError **error);

  /* Whether frames like these on the left pad need a partner. */
  gboolean (*needs_partner) (GstObstaclePairer *self, const GstVideoInfo *info);

  /* Takes over pair->left.buffer. */
  GstFlowReturn (*process) (GstObstaclePairer *self, GstObstaclePair *pair);
} GstObstaclePairerClass;

GType gst_obstacle_pairer_get_type (void);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstObstaclePairer, gst_object_unref)
