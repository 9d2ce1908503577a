/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/free-space.h"

#include <string.h>

/* Log odds by which the detector itself proves the ground. */
#define PROVING_ODDS (-2)

/* Bytes of the ground test that speak against the ground: a surface that is nearer now, or a little
 * nearer for long; and on something dark, one that is farther or fits nothing. */
#define NEARER 25
#define SLIGHTLY_NEARER 4
#define LOW_SUPPORT 112
#define FARTHER 25
#define MISFITTING 77

/* In noises: how far a grey may lie from that of the last ground in its column, and from that of
 * the ground ahead. */
#define LOCAL_SPREAD 1.4F
#define USUAL_SPREAD 2

/* What is dark has less than this share of the ground's grey, and what is black shows nothing. */
#define DARK 0.75F
#define BLACK 20

/* After so many rows of proven ground of another grey, that one is followed. */
#define NEW_GROUND_ROWS 6

/* In camera heights: half the width and the length of the way that teaches the ground's grey. */
#define TEACHING_WIDTH 2
#define TEACHING_LENGTH 10

/* A line has at most these odds. */
#define LINE_ODDS 1

/* The cells that teach, at the least, and what one counts for if it was ground before. */
#define MIN_TEACHERS 20
#define OLD_TEACHER 16

#define LEARNING_SECONDS 0.3
#define LAPSING_SECONDS 0.3
#define BELIEF_SECONDS 0.12

/* The belief from which a place is labelled ground. */
#define BELIEVED 96

/* The rate, in 256ths, at which a frame replaces all belief. */
#define AFRESH 256

typedef struct {
  const ObClues *clues;
  int x;
  float grey;          /* of the last ground; NaN before there is any */
  int last;            /* its row */
  int unlike_rows;     /* of ground since, with another grey */
  gboolean is_blocked; /* something off the ground has come since */
  guint8 *labels;      /* of its column */
  gssize stride;
} Walk;

static gboolean
is_proven (const ObClues *clues, int x, int y)
{
  return ob_clues_prove_ground (clues, x, y) || ob_float_at (clues->odds, x, y) < PROVING_ODDS;
}

static gboolean
is_alike (float grey, float other, float spread)
{
  return fabsf (grey - other) < spread * ob_blank_gradient (other);
}

/* What lags behind the ground and is bright is a reflection or a glare on it. */
static gboolean
is_off_ground (const Walk *walk, int y, float grey)
{
  const ObGroundTest *test = walk->clues->test;
  int x = walk->x, nearer = ob_byte_at (test->nearer, x, y);

  if (nearer > NEARER ||
      (nearer > SLIGHTLY_NEARER && ob_byte_at (test->support, x, y) < LOW_SUPPORT))
    return TRUE;
  return grey < DARK * walk->clues->ground_grey && !is_alike (grey, walk->grey, LOCAL_SPREAD) &&
      (ob_byte_at (test->farther, x, y) > FARTHER ||
          ob_byte_at (test->stark_misfit, x, y) > MISFITTING);
}

/* Something dark at the bottom may be the vehicle ahead. It is passed over, unless it was ground
 * before or fades into the ground with no edge. Returns the row at which the walk begins. */
static int
start_walk (Walk *walk, const ObPlane *belief, int top)
{
  const ObClues *clues = walk->clues;
  int x = walk->x, y = clues->ends[x] - 1;
  float shade = NAN;

  for (; y >= top; y--) {
    float grey = ob_byte_at (clues->test->grey, x, y);
    gboolean continues = is_alike (grey, shade, LOCAL_SPREAD),
             is_trusted = ob_byte_at (belief, x, y) > OB_TRUSTED_BELIEF;

    if (!ob_byte_at (clues->open, x, y))
      continue;
    if (!continues)
      walk->last = y + 1;
    if (!(grey < DARK * clues->ground_grey) || is_trusted || is_proven (clues, x, y) ||
        ob_byte_at (clues->evidence.labels.plane, x, y)) {
      walk->grey = continues || is_trusted ? grey : NAN;
      break;
    }
    shade = continues ? (shade + grey) / 2 : grey;
  }
  return y;
}

/* Row `y` is ground, and so is what was pending under it. */
OB_INLINE void
accept (Walk *walk, int y, float grey)
{
  const ObClues *clues = walk->clues;
  gboolean is_same = is_alike (grey, walk->grey, LOCAL_SPREAD);
  int end = walk->is_blocked ? y + 1 : walk->last;

  for (gssize row = y; row < end; row++)
    walk->labels[row * walk->stride] = OB_LABEL_GROUND;
  walk->unlike_rows = is_same ? 0 : walk->unlike_rows + end - y;
  if (is_same)
    walk->grey = (walk->grey + grey) / 2;
  else if (isnan (walk->grey) || is_alike (grey, clues->ground_grey, USUAL_SPREAD))
    walk->grey = grey;
  else if (walk->unlike_rows > NEW_GROUND_ROWS)
    walk->grey = ob_byte_at (clues->test->grey, walk->x, y + NEW_GROUND_ROWS / 2);
  walk->is_blocked = FALSE;
  walk->last = y;
}

static void
walk_column (const ObClues *clues, const ObPlane *belief, int x, int top)
{
  double horizon = ob_clues_ground_row (clues, x, 0),
         harmless = ob_evidence_harmless_gap (&clues->evidence);
  Walk walk = { clues, x, NAN, clues->ends[x], .labels = clues->evidence.labels.plane->data + x,
    .stride = clues->evidence.labels.plane->stride };

  for (int y = start_walk (&walk, belief, top); y >= top; y--) {
    float grey = ob_byte_at (clues->test->grey, x, y);

    if (walk.labels[y * walk.stride]) {
      walk.is_blocked = TRUE;
      walk.last = G_MAXINT16;
    } else if (!ob_byte_at (clues->open, x, y)) {
      continue;
    } else if (is_proven (clues, x, y)) {
      accept (&walk, y, grey);
    } else if (is_off_ground (&walk, y, grey)) {
      walk.is_blocked = TRUE;
    } else if (grey >= BLACK && y >= clues->blank_ends[x]) {
      gboolean is_same = is_alike (grey, walk.grey, LOCAL_SPREAD);

      /* What is too low for an obstacle, with the same ground beyond, blocks nothing. */
      walk.is_blocked &= !(is_same && walk.last - horizon < harmless * (y - horizon));
      if (!walk.is_blocked && (is_same || is_alike (grey, clues->ground_grey, USUAL_SPREAD)))
        accept (&walk, y, grey);
    }
  }
}

/* With no pictures to look at, the odds alone decide. So they do past the ground's far end. */
static void
label_by_odds (const ObClues *clues, int x, int top, int end, ObLabel label)
{
  const ObPlane labels = *clues->evidence.labels.plane, odds = *clues->odds;

  for (int y = top; y < end; y++) {
    guint8 *cell = OB_ROW (guint8, &labels, y) + x;

    *cell = (*cell == OB_LABEL_UNKNOWN) & (ob_float_at (&odds, x, y) < 0) ? label : *cell;
  }
}

/* A line that runs along the way has no ground beyond it in its column, but has on both sides. */
static void
cross_lines (const ObClues *clues, int y)
{
  guint8 *labels = OB_ROW (guint8, clues->evidence.labels.plane, y);
  const float *odds = OB_ROW (float, clues->odds, y);
  int width = clues->odds->width;
  double widest = ob_clues_get_line_width (clues, y);

  for (int x = 0, last = -1; x < width; x++) {
    if (labels[x] == OB_LABEL_GROUND) {
      if (last >= 0 && x > last + 1 && x - last < widest)
        memset (labels + last, OB_LABEL_GROUND, x - last);
      last = x;
    } else if (labels[x] != OB_LABEL_UNKNOWN || odds[x] > LINE_ODDS) {
      last = -1;
    }
  }
}

/* One odd frame neither clears a place nor takes it away, but an obstacle does so at once. What is
 * masked keeps its belief, unless all starts afresh. */
static void
believe (guint8 *restrict labels, guint8 *restrict beliefs, const guint8 *open, int width, int rate)
{
  for (int x = 0; x < width; x++) {
    int share = (open[x] | labels[x] | (rate == AFRESH)) ? rate : 0;
    int belief = (beliefs[x] * (256 - share) + (labels[x] == OB_LABEL_GROUND) * 255 * share) >> 8;

    beliefs[x] = (guint8) belief;
    labels[x] = labels[x] > OB_LABEL_GROUND ? labels[x] : (guint8) (belief >= BELIEVED);
  }
}

/* The median grey of the way ahead: of all of it if the odometer saw it stream, else of what is
 * proven. With nothing to teach it, it lapses, or a veiled lens would pass for a blank road. */
static void
learn_grey (ObFreeSpace *self, const ObClues *clues)
{
  const ObEvidence *evidence = &clues->evidence;
  int counts[256] = { 0 }, total = 0, median = 0;

  for (int x = 0; x < clues->odds->width; x += 4) {
    double aside = fabs (x - evidence->view.lens.cx) / evidence->view.lens.fx,
           nearness = MAX (aside / TEACHING_WIDTH, 1.0 / TEACHING_LENGTH) / evidence->view.height;

    for (int y = ob_clues_row_under (clues, x, nearness); y < clues->ends[x]; y++) {
      if (ob_byte_at (clues->open, x, y) && !ob_byte_at (evidence->labels.plane, x, y) &&
          (evidence->motion->sees_ground ||
              (ob_clues_prove_ground (clues, x, y) &&
                  ob_byte_at (clues->test->texture, x, y) >= OB_BLANK_TEXTURE))) {
        int weight = ob_byte_at (self->belief, x, y) > OB_TRUSTED_BELIEF ? OLD_TEACHER : 1;

        counts[ob_byte_at (clues->test->grey, x, y)] += weight;
        total += weight;
      }
    }
  }
  self->untaught = total < MIN_TEACHERS ? self->untaught + evidence->motion->interval : 0;
  self->knows_grey &= self->untaught < LAPSING_SECONDS;
  if (total < MIN_TEACHERS)
    return;
  for (int below = counts[0]; 2 * below < total;)
    below += counts[++median];
  self->grey += ((float) median - self->grey) *
      (self->knows_grey ? (float) -expm1 (-evidence->motion->interval / LEARNING_SECONDS) : 1);
  self->knows_grey = TRUE;
}

/* Moves the belief along with the ground. Returns the 256ths by which this frame changes it. */
static int
carry_belief (ObFreeSpace *self, const ObClues *clues, int top)
{
  const ObMotion *motion = clues->evidence.motion;
  ObHomography ground = ob_ego_ground_map (&motion->ego, &clues->evidence.view.lens);
  int width = clues->odds->width, height = clues->odds->height;

  ob_plane_fill (ob_plane_ensure (&self->belief, width, height, 1), 0);
  if (!self->past_belief || self->past_belief->width != width ||
      self->past_belief->height != height)
    return AFRESH;
  ob_warp_rows (self->past_belief, &ground, top, height, self->belief, NULL);
  return (int) (256 * -expm1 (-motion->interval / BELIEF_SECONDS));
}

typedef struct {
  const ObFreeSpace *self;
  const ObClues *clues;
} Job;

static void
label_columns (gpointer data, int first, int end, int worker)
{
  const Job *job = data;
  const ObClues *clues = job->clues;

  for (int x = first; x < end; x++) {
    int far = ob_clues_row_under (clues, x, 1 / clues->limits->max_range);

    label_by_odds (clues, x, 0, far, OB_LABEL_DISTANT);
    if (!clues->test)
      label_by_odds (clues, x, far, clues->ends[x], OB_LABEL_GROUND);
    else if (job->self->knows_grey)
      walk_column (clues, job->self->belief, x, far);
  }
}

void
ob_free_space_find (ObFreeSpace *self, ObClues *clues)
{
  const ObPlane *labels = clues->evidence.labels.plane;
  int horizon = ob_clues_find_horizon (clues), rate = carry_belief (self, clues, horizon);

  if (clues->test)
    learn_grey (self, clues);
  if (clues->test && !self->knows_grey)
    rate = AFRESH;
  clues->ground_grey = ob_free_space_get_grey (self);
  ob_workers_run_rows (
      clues->evidence.workers, labels->width, OB_COLUMN_BAND, label_columns, &(Job){ self, clues });
  for (int y = horizon; y < labels->height; y++) {
    cross_lines (clues, y);
    believe (OB_ROW (guint8, labels, y), OB_ROW (guint8, self->belief, y),
        OB_ROW (guint8, clues->open, y), labels->width, rate);
  }
  clues->evidence.belief = self->belief;
  ob_make_pairs (
      self->belief, ob_plane_ensure (&self->past_belief, labels->width, labels->height, 2));
}

void
ob_free_space_clear (ObFreeSpace *self)
{
  self->knows_grey = FALSE;
  ob_plane_clear (&self->belief);
  ob_plane_clear (&self->past_belief);
}
