/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The results that the obstacle elements attach to buffers.
 *
 * Units are metres, seconds and degrees, and the pixels of the buffer's frame. Bearings, yaw and
 * steering are positive to the left. A number that is not known is NaN. Results never change, so
 * any thread may read them. */

#pragma once

#include <gst/obstacle/gstobstaclebuilder.h>
#include <gst/obstacle/gstobstaclecamera.h>
#include <gst/obstacle/gstobstacledetection.h>
#include <gst/obstacle/gstobstacledisparity.h>
#include <gst/obstacle/gstobstacleflow.h>
#include <gst/obstacle/gstobstacleground.h>
#include <gst/obstacle/gstobstaclemotion.h>
#include <gst/obstacle/gstobstaclesteering.h>
#include <gst/obstacle/obstacle-enumtypes.h>
