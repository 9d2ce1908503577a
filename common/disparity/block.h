/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The matcher of Badal et al., section 3.3, steps 1 and 2. */

#pragma once

#include "base/workers.h"
#include "image/plane.h"

#define OB_BLOCK_MAX_SIZE 15

/* The sizes are rounded up to odd. */
typedef struct {
  int size;         /* n */
  int filter_size;  /* m */
  int filter_count; /* K */
} ObBlockSettings;

typedef struct _ObBlockMatcher ObBlockMatcher;

ObBlockMatcher *ob_block_matcher_new (void);
void ob_block_matcher_free (ObBlockMatcher *self);

/* Fills `disparity`, which has the size of the views. The views' edges are extended. */
void ob_block_match (ObBlockMatcher *self, ObWorkers *workers, const ObBlockSettings *settings,
    const ObPlane *left, const ObPlane *right, int disparities, ObPlane *disparity);
