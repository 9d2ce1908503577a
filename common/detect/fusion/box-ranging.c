/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/fusion/box-ranging.h"

#define MAX_SAMPLES 128

/* The nearest part of a boxed thing is this quantile of its cells. In camera heights, they lie
 * within this depth of its middle. */
#define NEAREST_QUANTILE 0.85
#define THING_DEPTH 0.6

/* The quantile that is taken for its middle; the background draws the median away. */
#define MIDDLE_QUANTILE 0.6

/* One in so many of its cells must have a depth. */
#define MAX_SPARSENESS 8

/* Of a range whose detector gives no error. */
#define GIVEN_RANGE_ERROR 0.05
#define ROUGH_RANGE_ERROR 0.2

gboolean
ob_sighting_range_by_cells (
    const ObLattice *lattice, const ObScenery *scenery, ObBox box, ObSighting *sighting)
{
  ObCellBox core = ob_lattice_find_cells (lattice,
      (ObBox){
          box.x + box.width * (1 - OB_BOX_CORE) / 2, box.y, box.width * OB_BOX_CORE, box.height });
  int stride = 1 + (core.right - core.left) * (core.end - core.top) / MAX_SAMPLES, count = 0,
      kept = 0;
  float samples[MAX_SAMPLES], noise = 0, middle, depth;

  for (int i = 0, width = core.right - core.left; i < width * (core.end - core.top); i += stride) {
    int x = core.left + i % width, y = core.top + i / width;

    if (ob_byte_at (lattice->labels, x, y) && count < MAX_SAMPLES) {
      samples[count++] = ob_float_at (lattice->nearness, x, y);
      noise += ob_float_at (lattice->noise, x, y);
    }
  }
  if (count < 2 ||
      MAX_SPARSENESS * count * stride < (core.right - core.left) * (core.end - core.top))
    return FALSE;
  middle = ob_quantile (samples, count, MIDDLE_QUANTILE);
  for (int i = 0; i < count; i++)
    if (fabsf (1 / samples[i] - 1 / middle) <= THING_DEPTH * scenery->unit)
      samples[kept++] = samples[i];
  depth = 1 / (kept ? ob_quantile (samples, kept, NEAREST_QUANTILE) : middle);
  *sighting = ob_sighting_from_depth (scenery, box, depth, noise / (float) count * depth);
  return TRUE;
}

ObSighting
ob_sighting_from_range (
    const ObScenery *scenery, const ObDetection *detection, const ObObstacle *obstacle)
{
  ObPoint eye = ob_scenery_get_eye (scenery);
  double depth = obstacle->range,
         error = detection->has_epipoles ? ROUGH_RANGE_ERROR : GIVEN_RANGE_ERROR;
  ObSighting sighting;

  for (int pass = 0; pass < 3; pass++) {
    sighting = ob_sighting_from_depth (
        scenery, obstacle->box, depth, detection->range_error > 0 ? detection->range_error : error);
    depth *= CLAMP (obstacle->range /
            ob_point_length (ob_outline_find_nearest (&sighting.outline, (ObPoint){ 0, 0 })),
        0.5, 2);
  }
  for (ObPoint *at = sighting.outline.at; at < sighting.outline.at + sighting.outline.count; at++) {
    float found = detection->scan.ranges[ob_scan_bin (ob_point_bearing (*at))],
          factor = found / ob_point_length (*at);

    if (obstacle->box.width * depth > 2 * scenery->unit * scenery->view.lens.fx && factor > 1 &&
        isfinite (factor))
      *at = ob_point_add (eye, factor, ob_point_sub (*at, eye));
  }
  return sighting;
}
