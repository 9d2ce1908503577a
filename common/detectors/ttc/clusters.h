/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Groups corners that lie together and share an epipole and a rate of expansion. */

#pragma once

#include "detectors/ttc/trails.h"

/* Over a span, a corner that is now at p has moved by shift + growth (p - centre). Unlike the
 * epipole, which is where that is zero, these stay finite for something that moves sideways. */
typedef struct {
  ObPoint centre, shift;
  double growth, growth_error; /* the error is one standard deviation */
  /* From the rows alone. A side that slants away stretches across by more than it nears. */
  double upright_growth, upright_error;
} ObExpansion;

typedef struct {
  const ObTrail **members;
  int count;
  ObExpansion expansion;
} ObCluster;

/* Start from all zero. */
typedef struct {
  GArray *found; /* of ObCluster */

  /*< private >*/
  ObArray scratch;
} ObClusters;

/* `trails` reach back over `span` steps; clusters start from the first of them. */
void ob_clusters_find (
    ObClusters *self, const ObTrail *const *trails, int count, int span, int width, int height);
void ob_clusters_clear (ObClusters *self);

/* By least squares over those of `trails` that reach back over `span`. Returns how many do. */
int ob_expansion_fit (ObExpansion *self, const ObTrail *const *trails, int count, int span);

static inline ObPoint
ob_expansion_epipole (const ObExpansion *self)
{
  return (ObPoint){ self->centre.x - self->shift.x / (float) self->growth,
    self->centre.y - self->shift.y / (float) self->growth };
}
