/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/fusion/overlaps.h"

#include <stdlib.h>

/* A piece belongs to a larger thing if this share of its box lies in that one's, widened by these
 * camera heights, and their depths are within those. */
#define INSIDE 0.6
#define PIECE_MARGIN 0.2
#define PIECE_DEPTH 0.5

/* Radians beside a thing in which what lies behind it gets no depth. */
#define HIDDEN_MARGIN 0.02

static double
get_area (const ObSighting *sighting)
{
  return sighting->obstacle.box.width * sighting->obstacle.box.height;
}

/* What lies within a thing's box, and not far behind its face, is seen through its windows or is
 * a part of it. */
static gboolean
is_piece_of (const ObScenery *scenery, const ObSighting *piece, const ObSighting *whole)
{
  ObBox box = whole->obstacle.box;
  double noise = 2 * hypot (piece->error.along, whole->error.along),
         margin = PIECE_MARGIN * scenery->unit * scenery->view.lens.fx / whole->near,
         behind = ob_box_get_share_in (piece->obstacle.box, box) > INSIDE ? OB_HOLLOW_DEPTH
                                                                          : PIECE_DEPTH;

  return ob_box_get_share_in (piece->obstacle.box, ob_box_widen (box, margin)) > INSIDE &&
      piece->far > whole->near - PIECE_DEPTH * scenery->unit - noise &&
      piece->near < whole->far + behind * scenery->unit + noise;
}

static int
by_falling_area (gconstpointer a, gconstpointer b)
{
  return (get_area (a) < get_area (b)) - (get_area (a) > get_area (b));
}

void
ob_sightings_absorb_pieces (GArray *sightings, const ObScenery *scenery, guint first)
{
  guint kept = first;

  if (first < sightings->len)
    qsort (ob_sightings_get (sightings, first), sightings->len - first, sizeof (ObSighting),
        by_falling_area);
  for (guint i = first; i < sightings->len; i++) {
    const ObSighting *piece = ob_sightings_get (sightings, i);
    guint j = 0;

    while (j < kept && !is_piece_of (scenery, piece, ob_sightings_get (sightings, j)))
      j++;
    if (j == kept)
      *ob_sightings_get (sightings, kept++) = *piece;
    else if (j >= first)
      ob_sighting_absorb (ob_sightings_get (sightings, j), piece, scenery);
  }
  g_array_set_size (sightings, kept);
}

double
ob_sightings_find_cover (const GArray *sightings, const ObObstacle *obstacle, ObSighting **best)
{
  double share = 0, overlap = 0;

  for (guint i = 0; i < sightings->len; i++) {
    ObSighting *sighting = ob_sightings_get (sightings, i);
    double own = ob_box_overlap (obstacle->box, sighting->obstacle.box);

    if (sighting->obstacle.kind != obstacle->kind || !(own > 0))
      continue;
    share += ob_box_get_share_in (obstacle->box, sighting->obstacle.box);
    if (own > overlap) {
      overlap = own;
      *best = sighting;
    }
  }
  return share;
}

/* Whether a nearer thing covers much of the side of `sighting` that lies at `x`. */
static gboolean
is_hidden_at (
    const GArray *sightings, const ObScenery *scenery, const ObSighting *sighting, double x)
{
  ObBox box = sighting->obstacle.box;
  double margin = HIDDEN_MARGIN * scenery->view.lens.fx;

  for (guint i = 0; i < sightings->len; i++) {
    const ObSighting *other = ob_sightings_get (sightings, i);
    ObBox front = other->obstacle.box;

    if (other->near < sighting->near && x > front.x - margin &&
        x < front.x + front.width + margin && ob_box_intersect (box, front).height > box.height / 2)
      return TRUE;
  }
  return FALSE;
}

void
ob_sightings_mark_hidden_sides (GArray *sightings, const ObScenery *scenery)
{
  gboolean is_mirrored = scenery->view.mount.is_mirrored;

  for (guint i = 0; i < sightings->len; i++) {
    ObSighting *sighting = ob_sightings_get (sightings, i);
    ObBox box = sighting->obstacle.box;

    sighting->is_hidden[is_mirrored] =
        is_hidden_at (sightings, scenery, sighting, box.x + box.width);
    sighting->is_hidden[!is_mirrored] = is_hidden_at (sightings, scenery, sighting, box.x);
  }
}
