/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Rectangles that the user gives as text. */

#pragma once

#include "detect/detection.h"

typedef struct {
  int count;
  ObBox boxes[OB_MAX_REGIONS]; /* in shares of the frame */
} ObRegions;

/* Parses "x,y,width,height;...", or NULL for none. `property` is for the message. */
gboolean ob_regions_parse (ObRegions *self, const char *text, const char *property, GError **error);

/* Whether a point, in shares of the frame, lies in one of them. */
gboolean ob_regions_contain (const ObRegions *self, double x, double y);

/* Zeroes the cells of `map` whose centres lie in one of them. */
void ob_regions_erase (const ObRegions *self, const ObMap *map, int frame_width, int frame_height);
