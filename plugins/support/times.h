/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A buffer's timestamp as a running time or a stream time, and such a time in seconds. What is not
 * known stays so. */

#pragma once

#include <gst/gst.h>
#include <math.h>

/* Of video that tells no frame rate. */
#define GST_OBSTACLE_ASSUMED_PERIOD (GST_SECOND / 30)

static inline double
gst_obstacle_to_seconds (GstClockTime time)
{
  return GST_CLOCK_TIME_IS_VALID (time) ? (double) time / GST_SECOND : NAN;
}

static inline GstClockTime
gst_obstacle_get_running_time (const GstSegment *segment, GstBuffer *buffer)
{
  if (segment->format != GST_FORMAT_TIME)
    return GST_CLOCK_TIME_NONE;
  return gst_segment_to_running_time (segment, GST_FORMAT_TIME, GST_BUFFER_PTS (buffer));
}

static inline GstClockTime
gst_obstacle_get_stream_time (const GstSegment *segment, GstBuffer *buffer)
{
  if (segment->format != GST_FORMAT_TIME)
    return GST_CLOCK_TIME_NONE;
  return gst_segment_to_stream_time (segment, GST_FORMAT_TIME, GST_BUFFER_PTS (buffer));
}
