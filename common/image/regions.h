/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Rectangles, and those that the user gives as text. */

#pragma once

#include "image/plane.h"

/* Between pixel edges: the whole frame is 0, 0, width, height. */
typedef struct {
  double x, y, width, height;
} ObBox;

static inline gboolean
ob_box_contains (ObBox box, double x, double y)
{
  return x >= box.x && x < box.x + box.width && y >= box.y && y < box.y + box.height;
}

/* By `margin` on every side. */
static inline ObBox
ob_box_widen (ObBox box, double margin)
{
  return (ObBox){ box.x - margin, box.y - margin, box.width + 2 * margin, box.height + 2 * margin };
}

/* All that it covers as it moves `shift` to the right. */
static inline ObBox
ob_box_sweep (ObBox box, double shift)
{
  return (ObBox){ box.x + MIN (shift, 0), box.y, box.width + ABS (shift), box.height };
}

ObBox ob_box_scale (ObBox box, double scale_x, double scale_y);

/* x, y, width and height in whole pixels. */
void ob_box_round (ObBox box, int pixels[4]);

/* What two boxes have in common. Its width or height is negative if they are apart. */
ObBox ob_box_intersect (ObBox a, ObBox b);

/* The smallest box around both. */
ObBox ob_box_unite (ObBox a, ObBox b);

/* Intersection over union. */
double ob_box_overlap (ObBox a, ObBox b);

/* In one property. ObRegions has room for two, since a mask joins an element's own to those
 * upstream. */
#define OB_MAX_REGIONS 8

typedef struct {
  int count;
  ObBox boxes[2 * OB_MAX_REGIONS]; /* in shares of the frame */
} ObRegions;

/* Parses "x,y,width,height;...", or NULL for none. `property` is for the message. */
gboolean ob_regions_parse (ObRegions *self, const char *text, const char *property, GError **error);

/* Whether a point, in shares of the frame, lies in one of them. */
gboolean ob_regions_contain (const ObRegions *self, double x, double y);

/* Zeroes the cells of `map` whose centres lie in one of them. */
void ob_regions_erase (const ObRegions *self, const ObMap *map, int frame_width, int frame_height);
