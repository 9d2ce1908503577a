/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The black frames that take the place of a stopped camera's, and how the elements agree on which
 * of them makes these. */

#pragma once

#include "support/video.h"

/* A frame from a pool of `info`, with no timestamps, or NULL. */
GstBuffer *gst_obstacle_stand_in_new (GstBufferPool *pool, const GstVideoInfo *info);

/* It stays one through converters and scalers. */
gboolean gst_obstacle_is_stand_in (GstBuffer *buffer);

/* Whether an element upstream of `sinkpad` makes stand-ins. */
gboolean gst_obstacle_stand_ins_come_from_upstream (GstPad *sinkpad);

/* For such an element: answers `query` and returns TRUE if it is that question. */
gboolean gst_obstacle_stand_ins_answer (GstQuery *query);
