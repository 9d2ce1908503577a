/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/fusion/surfaces.h"

/* In camera heights, each besides the noise: the depth of a layer, the step in depth that a surface
 * may take, and the depth of a notch that parts two objects. */
#define LAYER_DEPTH 0.5
#define MAX_STEP 0.4
#define NOTCH 0.5
#define SIGMAS 2

/* The least that a layer shows of itself and, in squares of camera heights, an object. */
#define MIN_CELLS 2
#define MIN_AREA 0.02

/* In camera heights: what ends this low stands on the ground. */
#define GROUNDED 0.4

/* Columns that a surface can skip. */
#define MAX_GAP 1

#define MAX_SEGMENTS 64
#define OUTLINE_POINTS 8

/* Cells that make a confidence of a half. */
#define HALF_SURE 6

typedef struct {
  int x, top, end, cells;
  float nearness, nearest, noise;
  int next;           /* of its surface, or -1 */
  gboolean is_joined; /* to an earlier one */
} Layer;

typedef struct {
  const ObLattice *lattice;
  const ObScenery *scenery;
  Layer *layers;
  int count;
  GArray *sightings;
} Job;

/* The difference in nearness that `heights` of depth and the noise make. */
static float
get_tolerance (const Job *job, const Layer *layer, float other, double heights)
{
  return (float) (heights * job->scenery->unit) * layer->nearness * other + SIGMAS * layer->noise;
}

static int
sort_by_nearness (const ObSegment *segments, int count, const ObSegment **order)
{
  count = MIN (count, MAX_SEGMENTS);
  for (int i = 0; i < count; i++) {
    int at = i;

    for (; at > 0 && order[at - 1]->nearness < segments[i].nearness; at--)
      order[at] = order[at - 1];
    order[at] = &segments[i];
  }
  return count;
}

/* From the nearest segment of a column on. One that too few join is a stray. */
static void
add_layers (Job *job, const ObSegment *segments, int count)
{
  const ObSegment *order[MAX_SEGMENTS];

  count = sort_by_nearness (segments, count, order);
  for (int first = 0, i; first < count; first++) {
    const ObSegment *segment = order[first];
    Layer layer = { segment->x, segment->top, segment->end, 0, segment->nearness, 0,
      ob_float_at (job->lattice->noise, segment->x, (segment->top + segment->end) / 2), -1 };
    float sum = 0;

    for (i = first; i < count &&
         layer.nearness - order[i]->nearness <
             get_tolerance (job, &layer, order[i]->nearness, LAYER_DEPTH);
         i++) {
      layer.top = MIN (layer.top, order[i]->top);
      layer.end = MAX (layer.end, order[i]->end);
      layer.nearest = layer.cells < MIN_CELLS ? order[i]->nearness : layer.nearest;
      layer.cells += order[i]->end - order[i]->top;
      sum += order[i]->nearness * (float) (order[i]->end - order[i]->top);
    }
    if (layer.cells < MIN_CELLS)
      continue;
    layer.nearness = sum / (float) layer.cells;
    job->layers[job->count++] = layer;
    first = i - 1;
  }
}

/* Joins the layers of one column, from `first` on, to the open ends before them, the closest
 * first. */
static void
link_column (Job *job, int first)
{
  for (;;) {
    float best = 1;
    int from = -1, to = 0;

    for (int j = first; j < job->count; j++) {
      const Layer *layer = &job->layers[j];

      for (int i = first - 1;
           !layer->is_joined && i >= 0 && job->layers[i].x >= layer->x - 1 - MAX_GAP; i--) {
        const Layer *end = &job->layers[i];
        float step = fabsf (end->nearness - layer->nearness) /
            get_tolerance (job, layer, end->nearness, MAX_STEP);

        if (end->next < 0 && step < best) {
          best = step;
          from = i;
          to = j;
        }
      }
    }
    if (from < 0)
      return;
    job->layers[from].next = to;
    job->layers[to].is_joined = TRUE;
  }
}

static void
smooth (Layer *chain, int count)
{
  Layer before = chain[0];

  for (int i = 1; i < count - 1; i++) {
    Layer own = chain[i];

    chain[i].nearness = ob_median_of_three (before.nearness, own.nearness, chain[i + 1].nearness);
    before = own;
  }
  /* The rim of a thing is ranged worst. */
  if (count > 2) {
    chain[0].nearest = MIN (chain[0].nearest, chain[1].nearest);
    chain[count - 1].nearest = MIN (chain[count - 1].nearest, chain[count - 2].nearest);
  }
}

/* A flat face is a straight line of nearness over the columns, so the hull of a convex thing is its
 * own outline. Returns the layer that lies deepest behind the hull, or 0 if none is deep. */
static int
find_notch (const Job *job, const Layer *chain, int count)
{
  int hull[OB_MAX_VIEW_SIZE], corners = 0, notch = 0;
  float deepest = 1;

  for (int i = 0; i < count; i++) {
    for (; corners > 1; corners--) {
      const Layer *a = &chain[hull[corners - 2]], *b = &chain[hull[corners - 1]];

      if ((b->nearness - a->nearness) * (float) (chain[i].x - a->x) >
          (chain[i].nearness - a->nearness) * (float) (b->x - a->x))
        break;
    }
    hull[corners++] = i;
  }
  for (int side = 1; side < corners; side++) {
    const Layer *a = &chain[hull[side - 1]], *b = &chain[hull[side]];

    for (const Layer *layer = a + 1; layer < b; layer++) {
      float rim = a->nearness +
          (b->nearness - a->nearness) * (float) (layer->x - a->x) / (float) (b->x - a->x);
      float depth = (rim - layer->nearness) / get_tolerance (job, layer, rim, NOTCH);

      if (depth > deepest) {
        deepest = depth;
        notch = (int) (layer - chain);
      }
    }
  }
  return notch;
}

/* The lowest part of a thing is labelled ground, but its box should stand on the ground. */
static double
reach_ground (const ObScenery *scenery, double x, double end, double nearness)
{
  ObVec3 foot = ob_view_point (&scenery->view, x - 0.5, end - 0.5, 1 / nearness);
  double clearance = foot.z - ob_terrain_rise (&scenery->terrain, foot.x);

  if (clearance < 0 || clearance > GROUNDED * scenery->unit)
    return end;
  return MIN (end + clearance * scenery->view.lens.fy * nearness, scenery->height);
}

/* Each point stands for the nearest of a stretch of columns, but the first and the last. */
static void
trace_outline (const Job *job, const Layer *chain, int count, double row, ObOutline *outline)
{
  int stretches = MIN (count, OUTLINE_POINTS - 2);
  double size = job->lattice->cell_size;

  outline->at[outline->count++] = ob_scenery_locate (
      job->scenery, (chain[count - 1].x + 1) * size, row, 1 / chain[count - 1].nearest);
  for (int i = stretches - 1; i >= 0; i--) {
    const Layer *nearest = &chain[i * count / stretches];

    for (const Layer *layer = nearest; layer < chain + (i + 1) * count / stretches; layer++)
      nearest = layer->nearest > nearest->nearest ? layer : nearest;
    outline->at[outline->count++] =
        ob_scenery_locate (job->scenery, (nearest->x + 0.5) * size, row, 1 / nearest->nearest);
  }
  outline->at[outline->count++] =
      ob_scenery_locate (job->scenery, chain[0].x * size, row, 1 / chain[0].nearest);
}

static void
add_sighting (const Job *job, const Layer *chain, int count)
{
  const ObScenery *scenery = job->scenery;
  const Layer *nearest = chain;
  double size = job->lattice->cell_size, area = 0, farthest = INFINITY, foot;
  int top = G_MAXINT, end = 0, cells = 0;
  ObSighting sighting = { .obstacle = { .kind = OB_LABEL_PROTRUSION, .ttc = NAN } };

  for (const Layer *layer = chain; layer < chain + count; layer++) {
    nearest = layer->nearest > nearest->nearest ? layer : nearest;
    farthest = MIN (farthest, layer->nearness);
    top = MIN (top, layer->top);
    end = MAX (end, layer->end);
    cells += layer->cells;
    area += layer->cells * ob_square (size / layer->nearness);
  }
  if (area < MIN_AREA * ob_square (scenery->unit) * scenery->view.lens.fx * scenery->view.lens.fy)
    return;
  foot = reach_ground (scenery, (nearest->x + 0.5) * size, end * size, nearest->nearest);
  sighting.obstacle.box = (ObBox){ chain->x * size, top * size,
    (chain[count - 1].x + 1 - chain->x) * size, foot - top * size };
  sighting.obstacle.confidence = (double) cells / (cells + HALF_SURE);
  sighting.near = 1 / nearest->nearest;
  sighting.far = (float) (1 / farthest);
  sighting.error.along = nearest->noise * ob_square (sighting.near);
  trace_outline (job, chain, count, (top + end) * size / 2, &sighting.outline);
  ob_sighting_finish (&sighting, scenery);
  g_array_append_val (job->sightings, sighting);
}

static void
cut_at_notches (const Job *job, const Layer *chain, int count)
{
  while (count > 0) {
    int length = count;

    for (int notch; (notch = find_notch (job, chain, length));)
      length = notch;
    add_sighting (job, chain, length);
    chain += length;
    count -= length;
  }
}

void
ob_surfaces_find (
    ObSurfaces *self, const ObLattice *lattice, const ObScenery *scenery, GArray *sightings)
{
  Job job = { lattice, scenery, .sightings = sightings };
  Layer *chain = ob_array_reserve (&self->chain, lattice->width, sizeof (Layer));
  const ObSegment *segments;
  int count;

  ob_segments_cut (&self->segments,
      &(ObEvidence){ .labels.plane = lattice->labels, .nearness = lattice->nearness });
  segments = ob_segments_get (&self->segments, 0);
  count = (int) self->segments.segments->len;
  job.layers = ob_array_reserve (&self->layers, count, sizeof (Layer));
  for (int first = 0, end = 0; first < count; first = end) {
    int column = job.count;

    while (end < count && segments[end].x == segments[first].x)
      end++;
    add_layers (&job, segments + first, end - first);
    link_column (&job, column);
  }
  for (int start = 0; start < job.count; start++) {
    int length = 0;

    for (int i = start; !job.layers[start].is_joined && i >= 0; i = job.layers[i].next)
      chain[length++] = job.layers[i];
    smooth (chain, length);
    cut_at_notches (&job, chain, length);
  }
}

void
ob_surfaces_clear (ObSurfaces *self)
{
  ob_segments_clear (&self->segments);
  ob_array_clear (&self->layers);
  ob_array_clear (&self->chain);
}
