/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Where the two views lie in the frames of a pair. */

#pragma once

#include "base/pairer.h"

typedef enum {
  GST_STEREO_LAYOUT_AUTO,
  GST_STEREO_LAYOUT_SEPARATE,
  GST_STEREO_LAYOUT_SIDE_BY_SIDE,
  GST_STEREO_LAYOUT_TOP_BOTTOM,
} GstStereoLayout;

/* What `layout` means for frames like these, if sink_right is not linked. */
GstStereoLayout gst_stereo_layout_resolve (GstStereoLayout layout, const GstVideoInfo *info);

typedef struct {
  GstVideoInfo info;        /* of the left view on its own */
  gboolean may_be_squeezed; /* packed, with nothing that says whether at full or half size */
  gboolean is_packed;
  struct {
    const GstObstacleShot *shot; /* whose buffer may be NULL */
    int x, y;
  } places[2]; /* left, right */
} GstStereoViews;

gboolean gst_stereo_views_locate (GstStereoViews *self, const GstObstaclePair *pair,
    GstStereoLayout layout, gboolean swap, GError **error);
