/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/ttc/measurement.h"

/* The extent is sought this many pixels around the last, and this share of its size. */
#define MARGIN 6
#define MARGIN_SHARE 0.1

/* Corners that miss the expected shift by more pixels than this lie on something else. */
#define MAX_SURPRISE 6

/* Neighbouring matches share their noise, so a fit is this many times less sure than it seems. */
#define CORRELATION 1.5

/* Tiles that must prove a thing. */
#define MIN_PROOF 2

/* A span brings the rate's error down to this share, and shows a growth between these two. A longer
 * one would lag behind a vehicle that brakes. */
#define WANTED_ERROR 0.03
#define MIN_GROWTH 0.035
#define MAX_GROWTH 0.1

/* Radians that a thing may cross in a span, since it turns another side to us as it does. */
#define MAX_CROSSING 0.05

#define MIN_SECONDS 0.075
#define MAX_SECONDS 0.5

/* Copies those of `matches` that have weight and lie in `box`. */
static int
gather (const ObMatch *matches, int count, ObBox box, ObMatch *inside)
{
  int found = 0;

  for (const ObMatch *match = matches; match < matches + count && found < OB_MAX_EXPANSION_MATCHES;
       match++)
    if (ob_match_lies_in (match, box) && match->weight.xx + match->weight.yy > 0)
      inside[found++] = *match;
  return found;
}

gboolean
ob_measurement_make (
    ObMeasurement *self, const ObTtcInput *input, const ObSearch *search, ObTiles *tiles)
{
  const ObSpan *span = ob_past_get_span (input->past, search->seconds);
  ObMatch matches[OB_MAX_EXPANSION_MATCHES];
  ObExpansion by_corners = search->expansion, by_tiles = search->expansion;
  int count = gather (span->corners, span->count, search->window, matches);
  gboolean has_corners = ob_expansion_refine (&by_corners, matches, count, span->seconds);
  double margin = MARGIN + MARGIN_SHARE * MAX (search->reach.width, search->reach.height),
         surprise = hypotf (by_corners.velocity.x - by_tiles.velocity.x,
             by_corners.velocity.y - by_tiles.velocity.y);

  if (surprise * span->seconds < MAX_SURPRISE)
    by_tiles.velocity = by_corners.velocity;
  if (!ob_tiles_cut (tiles, &input->step->now, ob_box_widen (search->reach, margin)))
    return FALSE;
  ob_tiles_find (tiles, input->mask, span, &by_tiles);
  count = gather (tiles->at, tiles->columns * tiles->rows, search->window, matches);
  if (!ob_expansion_refine (&by_tiles, matches, count, span->seconds))
    return FALSE;
  self->expansion = has_corners ? ob_expansion_combine (&by_tiles, &by_corners) : by_tiles;
  self->expansion.rate_error *= CORRELATION;
  self->extent = ob_shape_find_extent (tiles, &self->expansion, span, search->reach);
  self->uprightness = ob_shape_measure_uprightness (matches, count, &self->expansion, span->seconds,
      &input->model->view.lens, input->model->motion);
  self->seconds = span->seconds;
  return self->extent.proof > MIN_PROOF;
}

double
ob_measurement_choose_span (const ObExpansion *measured, double seconds, const ObLens *lens)
{
  double growth = CLAMP (seconds * measured->rate_error / WANTED_ERROR, MIN_GROWTH, MAX_GROWTH),
         pace = hypotf (measured->velocity.x, measured->velocity.y) / lens->fx;

  return CLAMP (
      MIN (growth / fabs (measured->rate), MAX_CROSSING / pace), MIN_SECONDS, MAX_SECONDS);
}
