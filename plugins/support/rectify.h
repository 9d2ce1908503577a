/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Rectifies a whole frame, in its own format. */

#pragma once

#include "base/frame.h"
#include "camera/rectifier.h"
#include "support/video.h"

/* A buffer from `pool`, which makes frames of `info`, with the rectified picture of `in`. */
GstBuffer *gst_obstacle_rectify (ObRectifier *rectifier, const ObRectification *rectification,
    const ObFrame *frame, const GstVideoFrame *in, int grey_bits, const GstVideoInfo *info,
    GstBufferPool *pool);
