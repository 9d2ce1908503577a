/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* From two views to a disparity, by either method and at a working resolution. */

#pragma once

#include "base/frame.h"
#include "camera/camera.h"
#include "disparity/block.h"
#include "disparity/disparity.h"
#include "image/pyramid.h"

typedef enum {
  OB_STEREO_SGM,
  OB_STEREO_BLOCK,
} ObStereoMethod;

typedef struct {
  ObStereoMethod method;
  int max_disparity; /* frame pixels; 0 picks it from the width */
  int working_width; /* the most cells across */
  ObBlockSettings block;
} ObMatcherSettings;

typedef struct _ObMatcher ObMatcher;

ObMatcher *ob_matcher_new (void);
void ob_matcher_free (ObMatcher *self);

/* The frame pixels that a pixel of the views' pyramids should start with. */
int ob_matcher_choose_factor (const ObMatcherSettings *settings, const ObFrame *frame);

/* The result reaches as near as the views overlap, whatever max_disparity is, up to 1024 pixels of
 * the views. */
ObDisparity *ob_matcher_run (ObMatcher *self, const ObMatcherSettings *settings,
    const ObFrame *frame, const ObCamera *camera, const ObPyramid views[2]);
