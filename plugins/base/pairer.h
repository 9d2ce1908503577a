/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Pairs the frames of two cameras by running time. Every left frame is handed on once, with the
 * nearest right frame or without one. Blank frames stand in for a stopped live left camera. */

#pragma once

#include "base/partner.h"

#define GST_TYPE_OBSTACLE_PAIRER (gst_obstacle_pairer_get_type ())

typedef struct {
  GstObstacleShot left, right;
  gboolean has_right_pad;
  gboolean is_stand_in; /* the left frame is blank */
  double skew;          /* seconds by which the right frame is later, or NaN */
} GstObstaclePair;

typedef struct {
  GstObstacleJoiner parent; /* whose main camera is the left one */

  /* These belong to the streaming thread. */
  double max_skew;
  GstObstaclePartner partner;
  GstClockTime allowed_skew;
  int unpaired; /* in a row */
} GstObstaclePairer;

typedef struct {
  GstObstacleJoinerClass parent_class;

  /* Called before each pair is chosen. */
  gboolean (*configure) (GstObstaclePairer *self, GError **error);

  /* Whether frames like these on the left pad need a partner. */
  gboolean (*needs_partner) (GstObstaclePairer *self, const GstVideoInfo *info);

  /* Takes over pair->left.buffer. If that is NULL, it only sets the caps. */
  GstFlowReturn (*process) (GstObstaclePairer *self, GstObstaclePair *pair);
} GstObstaclePairerClass;

GType gst_obstacle_pairer_get_type (void);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstObstaclePairer, gst_object_unref)
