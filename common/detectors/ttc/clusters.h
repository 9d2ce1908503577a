/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Groups corners that lie together and share an epipole and a rate of expansion. */

#pragma once

#include "base/array.h"
#include "base/workers.h"
#include "detectors/ttc/expansion.h"

typedef struct {
  ObBox box;
  int count; /* of its corners */
  ObExpansion expansion;
} ObCluster;

/* Start from all zero. */
typedef struct {
  GArray *found; /* of ObCluster */

  /*< private >*/
  ObArray scratch;
} ObClusters;

/* `corners` reach back over `seconds`; clusters start from the first of them. */
void ob_clusters_find (ObClusters *self, ObWorkers *workers, const ObMatch *corners, int count,
    double seconds, int width, int height);
void ob_clusters_clear (ObClusters *self);

/* The box around `count` corners, less any stray one. */
ObBox ob_corners_bound (const ObMatch *corners, int count);
