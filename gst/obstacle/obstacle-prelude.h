/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The mark of the library's exported functions. */

#pragma once

#include <gst/gst.h>

#ifdef BUILDING_GST_OBSTACLE
#define GST_OBSTACLE_API extern __attribute__ ((visibility ("default")))
#else
#define GST_OBSTACLE_API GST_API_IMPORT
#endif
