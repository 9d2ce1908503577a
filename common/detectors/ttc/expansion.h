/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* How a thing moves and grows in the picture, and the fit of that to matched points. */

#pragma once

#include "image/regions.h"
#include "tracking/ego-fit.h"

/* Its point at p moves at velocity + rate (p - centre). Unlike the epipole, which is where that is
 * zero, these stay finite for something that moves sideways. Errors are standard deviations. */
typedef struct {
  ObPoint centre, velocity; /* pixels, and pixels a second */
  double rate, rate_error;  /* one over the time to collision */
} ObExpansion;

/* How large it was `seconds` ago, as a share of its size now, at constant speeds. */
static inline float
ob_expansion_get_scale (const ObExpansion *self, double seconds)
{
  return 1 / ob_maxf (1 + (float) (self->rate * seconds), 0.25F);
}

/* Where the point that is now at `at` was then. */
static inline ObPoint
ob_expansion_look_back (const ObExpansion *self, ObPoint at, double seconds)
{
  float t = (float) seconds, scale = ob_expansion_get_scale (self, seconds);

  return (ObPoint){ self->centre.x + (at.x - self->centre.x - self->velocity.x * t) * scale,
    self->centre.y + (at.y - self->centre.y - self->velocity.y * t) * scale };
}

/* The same for every point. */
ObHomography ob_expansion_to_map (const ObExpansion *self, double seconds);

/* The same motion, told from another of its points. */
ObExpansion ob_expansion_move_centre (const ObExpansion *self, ObPoint centre);

static inline ObPoint
ob_expansion_epipole (const ObExpansion *self)
{
  return (ObPoint){ self->centre.x - self->velocity.x / (float) self->rate,
    self->centre.y - self->velocity.y / (float) self->rate };
}

static inline gboolean
ob_match_lies_in (const ObMatch *match, ObBox box)
{
  return ob_box_contains (box, match->now.x + 0.5, match->now.y + 0.5);
}

/* Pixels: the noise of a match. And a thing has depth of its own, so its points move alike only to
 * within this share. */
#define OB_MATCH_NOISE 0.25F
#define OB_MATCH_SPREAD 0.1F

/* The square of how far a match is from having been at `expected`. Up to 1 is a fit. */
static inline float
ob_match_misfit (const ObMatch *match, ObPoint expected)
{
  float dx = match->now.x - expected.x, dy = match->now.y - expected.y;

  return (float) ob_tensor_weigh (
             match->weight, match->before.x - expected.x, match->before.y - expected.y) /
      (OB_MATCH_NOISE * OB_MATCH_NOISE + OB_MATCH_SPREAD * OB_MATCH_SPREAD * (dx * dx + dy * dy));
}

/* Adds the equations across . x and down . x = the match's displacement, by its weight. */
void ob_match_add_equations (ObLeastSquares *problem, const ObMatch *match, const double *across,
    const double *down, double say);

/* Whether a corner has moved with it over `seconds`. */
static inline gboolean
ob_expansion_fits (const ObExpansion *self, const ObMatch *corner, double seconds)
{
  return ob_match_misfit (corner, ob_expansion_look_back (self, corner->now, seconds)) < 1;
}

/* Sums for a quick fit to corners that are known to belong together. Start from all zero. */
typedef struct {
  double count, x, y, dx, dy, squares, products, moves;
} ObCornerSums;

void ob_corner_sums_add (ObCornerSums *self, const ObMatch *corner);

/* Needs two corners. It takes the thing to be upright. */
ObExpansion ob_corner_sums_fit (const ObCornerSums *self, double seconds);

#define OB_MAX_EXPANSION_MATCHES 160

/* Improves `self` by weighted matches over `seconds`, of which some may lie on other things.
 * Returns FALSE, and leaves it alone, if they are too few to tell. */
gboolean ob_expansion_refine (ObExpansion *self, const ObMatch *matches, int count, double seconds);

/* Two measurements about one centre, each weighed by its uncertainty. */
ObExpansion ob_expansion_combine (const ObExpansion *a, const ObExpansion *b);
