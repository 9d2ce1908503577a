/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/travel.h"

void
ob_ranges_draw (float *ranges, ObPoint a, ObPoint b)
{
  double from = ob_point_bearing (a), span = ob_wrap_degrees (ob_point_bearing (b) - from);
  float range_a = ob_point_length (a), range_b = ob_point_length (b);
  int first = (int) lround (MIN (from, from + span)), last = (int) lround (MAX (from, from + span));
  ObPoint normal = ob_point_turn_left (ob_point_sub (b, a));

  for (int bearing = first; bearing <= last; bearing++) {
    float *bin = &ranges[ob_scan_bin (bearing)], range = ob_minf (range_a, range_b);

    /* The end bins reach past the line. */
    if (bearing > first && bearing < last)
      range = ob_point_dot (a, normal) /
          ob_point_dot (ob_point_from_polar ((ObPolar){ 1, bearing }), normal);
    else if (first < last)
      range = (bearing == first) == (span > 0) ? range_a : range_b;
    *bin = range < *bin ? ob_maxf (range, 0) : *bin;
  }
}

static ObPoint
carry_place (const ObShift *shift, double range, int bearing)
{
  return ob_shift_apply (shift, ob_point_from_polar ((ObPolar){ range, bearing }));
}

/* Joins the neighbours on one surface, since that may come to span more bins. */
static void
carry_ranges (const ObScan *self, const ObShift *shift, ObScan *carried)
{
  for (int bearing = self->first; bearing < self->first + self->count; bearing++) {
    float range = self->ranges[ob_scan_bin (bearing)],
          next = self->ranges[ob_scan_bin (bearing + 1)];
    ObPoint at = carry_place (shift, isfinite (range) ? range : 0, bearing);
    int bin = ob_scan_bin (ob_point_bearing (at));

    if (isinf (range))
      continue;
    if (ob_point_length (at) < carried->ranges[bin] * OB_SAME_RANGE)
      carried->gaits[bin] = self->gaits[ob_scan_bin (bearing)];
    ob_ranges_draw (carried->ranges, at,
        MAX (range / next, next / range) < OB_SAME_RANGE ? carry_place (shift, next, bearing + 1)
                                                         : at);
  }
}

/* The rim of what was seen is carried. A bearing that enters it by a side has come through the
 * unknown. */
static void
carry_sight (const ObScan *self, const ObShift *shift, ObScan *carried)
{
  float exits[OB_SCAN_BINS], entries[OB_SCAN_BINS];

  ob_ranges_clear (exits);
  ob_ranges_clear (entries);
  for (int bearing = self->first - 1; bearing < self->first + self->count; bearing++) {
    float seen = self->seen[ob_scan_bin (bearing)], next = self->seen[ob_scan_bin (bearing + 1)];
    ObPoint a, b;

    if (seen == 0 && next == 0)
      continue;
    /* Nothing nearer than the blind range was seen, so that is where a side of the view begins. */
    a = carry_place (shift, seen > 0 ? seen : MIN (self->blind, next), bearing + (seen == 0));
    b = carry_place (shift, next > 0 ? next : MIN (self->blind, seen), bearing + (next > 0));
    ob_ranges_draw (
        (seen > 0 && next > 0) || ob_point_dot (b, ob_point_turn_left (a)) >= 0 ? exits : entries,
        a, b);
  }
  for (int bin = 0; bin < OB_SCAN_BINS; bin++)
    carried->seen[bin] =
        isfinite (exits[bin]) && isinf (entries[bin]) ? MIN (exits[bin], carried->ranges[bin]) : 0;
}

ObScan
ob_scan_carry (const ObScan *self, ObTravel travel)
{
  ObShift shift = ob_travel_to_shift (travel);
  ObScan carried;

  if (travel.distance == 0 && travel.turn == 0 && travel.sideways == 0)
    return *self;
  ob_scan_init (&carried);
  carried.blind = self->blind;
  carried.max_range = self->max_range;
  carried.reach = MAX (self->reach - ob_point_length (shift.origin), 0);
  carry_ranges (self, &shift, &carried);
  carry_sight (self, &shift, &carried);
  ob_scan_find_span (&carried, self->first + self->count / 2.0);
  return carried;
}
