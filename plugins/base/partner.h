/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Finds the frame of the right camera that is nearest in running time to a frame of the left one.
 *
 * A pad shows only its oldest frame, so the nearest so far is taken off it and held while the next
 * is looked at. It stays held once it is paired, as it may be nearest to the next left one too. */

#pragma once

#include "base/joiner.h"

typedef struct {
  GstBuffer *buffer; /* NULL if this camera gave no frame */
  GstVideoInfo info;
} GstObstacleShot;

/* Start from all zero. */
typedef struct {
  GstObstacleShot shot;
  GstClockTime time;
} GstObstaclePartner;

typedef struct {
  GstObstacleJoinerPad *pad; /* the right camera's */
  GstClockTime time;         /* of the left frame. Frames with no time pair in their order */
  GstClockTime max_skew;
  gboolean is_live, is_overdue;
} GstObstacleSearch;

typedef enum {
  GST_OBSTACLE_PARTNER_FOUND,
  GST_OBSTACLE_PARTNER_MISSING,
  GST_OBSTACLE_PARTNER_PENDING, /* a nearer frame may yet come: search again then */
} GstObstaclePartnerState;

/* A partner that is found is self->shot. `skew` is how much later that is or, if it is missing, the
 * next frame on the pad; none if that is unknown. */
GstObstaclePartnerState gst_obstacle_partner_find (
    GstObstaclePartner *self, const GstObstacleSearch *search, GstClockTimeDiff *skew);

/* How far the held frame is from `time`. None, which is farther than any, if that is unknown. */
GstClockTime gst_obstacle_partner_get_distance (const GstObstaclePartner *self, GstClockTime time);

void gst_obstacle_partner_clear (GstObstaclePartner *self);
