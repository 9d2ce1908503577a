/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/fusion/movers.h"

/* A box is sought within this share of its smaller side, plus these cells, around where it should
 * be. Its sides follow what is found over these seconds. */
#define WINDOW_SHARE 0.3
#define WINDOW_CELLS 2
#define SIDE_SECONDS 0.2

/* Cells that one side is pulled inwards by, at the most. */
#define MAX_SHRINKING 1

/* Seconds of proof: from which a mover is reported, and the most that it can have. While it could
 * stand still it loses them at the first rate, and while the detector finds nothing there at the
 * second. */
#define PROVEN 0.25
#define MAX_PROOF 1
#define DOUBTING 0.6
#define UNFOUND 2

/* Of a mover: its least cells, the share of them that the detector must have found, and its height
 * in camera heights, which a travelling shadow does not reach. */
#define MIN_CELLS 6
#define MIN_FOUND 0.3
#define MIN_HEIGHT 0.4

/* In camera heights: how far to each side and how high a new one is sought. */
#define NEW_REACH 3
#define NEW_HEIGHT 2

/* New ones that are tried in a frame, and the cells between the places where they are sought. */
#define MAX_TRIALS 12
#define STRIDE 2

/* Of the flow at such a place. */
#define MIN_CONFIDENCE 0.5F

/* Of the smaller box: from this overlap on, two are one thing. */
#define SAME_THING 0.6

typedef struct {
  ObMovers *movers;
  ObBlobFinder *finder;
  double interval;
  ObPoint camera_velocity;
  GArray *sightings;
} Job;

static gboolean
is_solid (const Job *job, const ObBlob *blob, const ObSighting *sighting)
{
  const ObScenery *scenery = job->finder->scenery;

  return blob->cells >= MIN_CELLS && sighting->near < scenery->max_range &&
      sighting->obstacle.box.height * sighting->near >
      MIN_HEIGHT * scenery->view.height * scenery->view.lens.fy;
}

/* By the blob's own foot, since a box that has slipped would prove itself. */
static gboolean
is_proof (const Job *job, const ObBlob *blob)
{
  return blob->found_share > MIN_FOUND &&
      ob_blob_measure (job->finder, blob, blob->box, job->camera_velocity).obstacle.gait ==
      OB_GAIT_MOVING;
}

static gboolean
is_taken (const ObMovers *self, int count, ObBox box)
{
  for (const ObMover *other = self->at; other < self->at + count; other++)
    if (MAX (ob_box_get_share_in (box, other->box), ob_box_get_share_in (other->box, box)) >
        SAME_THING)
      return TRUE;
  return FALSE;
}

/* By the blob's own motion, and then towards each side of it. One that goes on past its window has
 * run into the scenery, unless it `stands_out` from that. */
static ObBox
carry_box (const Job *job, const ObMover *mover, const ObBlob *blob, gboolean stands_out)
{
  const ObScenery *scenery = job->finder->scenery;
  double size = job->finder->lattice->cell_size,
         share = job->interval / job->finder->lattice->seconds,
         gain = -expm1 (-job->interval / MIN (SIDE_SECONDS, mover->proof));
  ObBox box = mover->box, found = blob->box;
  double sides[4] = { box.x, box.y, box.x + box.width, box.y + box.height };
  const double seen[4] = { found.x, found.y, found.x + found.width, found.y + found.height },
               now[2] = { (blob->centre.x + 0.5) * size, (blob->centre.y + 0.5) * size },
               step[2] = { blob->step.x * size, blob->step.y * size },
               shrinking[2] = { 1 + share * blob->growth.x, 1 + share * blob->growth.y };

  for (int i = 0; i < 4; i++) {
    int outwards = i < 2 ? -1 : 1;

    sides[i] = now[i % 2] + (sides[i] + step[i % 2] - now[i % 2]) / shrinking[i % 2];
    /* A part that is missing has more likely been lost than gone. */
    if (!blob->is_open[i])
      sides[i] += gain * outwards * MAX ((seen[i] - sides[i]) * outwards, -MAX_SHRINKING * size);
    else if (stands_out && i != 1)
      sides[i] += gain * (seen[i] - sides[i]);
  }
  /* What comes in by the picture's edge goes on beyond it. */
  sides[0] = found.x == 0 && box.x < size ? 0 : sides[0];
  if (found.x + found.width + size > scenery->width &&
      box.x + box.width + 2 * size > scenery->width)
    sides[2] = scenery->width;
  return ob_box_intersect ((ObBox){ sides[0], sides[1], sides[2] - sides[0], sides[3] - sides[1] },
      (ObBox){ 0, 0, scenery->width, scenery->height });
}

static void
report (const Job *job, const ObMover *mover, ObSighting sighting)
{
  sighting.key = mover->key;
  sighting.is_confirmed = TRUE;
  if (mover->proof >= PROVEN)
    g_array_append_val (job->sightings, sighting);
}

/* FALSE if it is lost. The first `senior` movers have been followed already. */
static gboolean
follow (const Job *job, ObMover *mover, int senior)
{
  double size = job->finder->lattice->cell_size;
  ObBox expected = mover->box;
  gboolean is_moving;
  ObSighting sighting;
  ObBlob blob;

  expected.x += mover->velocity.x * job->interval;
  expected.y += mover->velocity.y * job->interval;
  if (!ob_blob_find (job->finder, expected,
          ob_box_widen (
              expected, WINDOW_SHARE * MIN (expected.width, expected.height) + WINDOW_CELLS * size),
          &blob))
    return FALSE;
  is_moving = is_proof (job, &blob);
  mover->box = carry_box (job, mover, &blob, is_moving);
  mover->velocity = ob_point_scale (blob.step, size / job->interval);
  if (MIN (mover->box.width, mover->box.height) < size ||
      is_taken (job->movers, senior, mover->box))
    return FALSE;
  sighting = ob_blob_measure (job->finder, &blob, mover->box, job->camera_velocity);
  if (is_moving)
    mover->proof += job->interval;
  else if (blob.found_share < MIN_FOUND / 2)
    mover->proof -= UNFOUND * job->interval;
  else
    mover->proof -= (mover->proof < PROVEN ? 1 : DOUBTING) * job->interval;
  mover->proof = MIN (mover->proof, MAX_PROOF);
  if (mover->proof <= 0 || !is_solid (job, &blob, &sighting))
    return FALSE;
  report (job, mover, sighting);
  return TRUE;
}

/* Whether a cell and those beside it all belie the foot that the detector gave them. */
static gboolean
is_suspect (const ObBlobFinder *finder, int x, int y)
{
  const ObLattice *lattice = finder->lattice;
  float foot = ob_float_at (lattice->feet, x, y);

  if (!(foot * finder->scenery->max_range > 1) || ob_blob_finder_has_reached (finder, x, y) ||
      !(ob_float_at (lattice->field.confidence, x, y) > MIN_CONFIDENCE))
    return FALSE;
  for (int i = 0; i < 3; i++) {
    int column = x + (i == 1), row = y - (i == 2);
    /* It may stand behind what the run began with, but not under the ground. */
    double own = ob_scenery_get_ground_nearness (
        finder->scenery, (column + 0.5) * lattice->cell_size, row * lattice->cell_size);
    ObPoint at = ob_point (column, row), way = OB_ROW (ObPoint, lattice->past, row)[column];

    if (!(own > 0) || !ob_blob_finder_sees_motion (finder, at, way, foot, FALSE) ||
        !(ob_blob_finder_sees_motion (finder, at, way, own, TRUE) ||
            !ob_blob_finder_sees_motion (finder, at, way, foot, TRUE)))
      return FALSE;
  }
  return TRUE;
}

static void
try_place (const Job *job, int x, int y)
{
  const ObScenery *scenery = job->finder->scenery;
  ObMovers *self = job->movers;
  double size = job->finder->lattice->cell_size,
         height = scenery->view.height * scenery->view.lens.fy *
      ob_float_at (job->finder->lattice->feet, x, y);
  ObBox seed = { x * size, (y - 1) * size, 2 * size, 2 * size };
  ObSighting sighting;
  ObBlob blob;

  if (!ob_blob_find (job->finder, seed,
          (ObBox){ seed.x - NEW_REACH * height, seed.y - NEW_HEIGHT * height,
              2 * NEW_REACH * height, 2 * NEW_HEIGHT * height },
          &blob) ||
      is_taken (self, self->count, blob.box))
    return;
  sighting = ob_blob_measure (job->finder, &blob, blob.box, job->camera_velocity);
  if (is_solid (job, &blob, &sighting) && is_proof (job, &blob)) {
    self->at[self->count] = (ObMover){ ++self->last_key, blob.box,
      ob_point_scale (blob.step, size / job->interval), job->interval };
    report (job, &self->at[self->count++], sighting);
  }
}

void
ob_movers_find (ObMovers *self, ObBlobFinder *finder, double interval, ObPoint camera_velocity,
    GArray *sightings)
{
  const ObLattice *lattice = finder->lattice;
  Job job = { self, finder, interval, camera_velocity, sightings };
  int kept = 0, trials = 0;

  for (int i = 0; i < self->count; i++)
    if (follow (&job, &self->at[i], kept))
      self->at[kept++] = self->at[i];
  self->count = kept;
  /* From the bottom up, so that the nearest come first. */
  for (int y = lattice->height - 1; y > lattice->field.top; y--)
    for (int x = y % STRIDE; x < lattice->width - 1; x += STRIDE)
      if (trials < MAX_TRIALS && self->count < OB_MAX_MOVERS && is_suspect (finder, x, y)) {
        trials++;
        try_place (&job, x, y);
      }
}
