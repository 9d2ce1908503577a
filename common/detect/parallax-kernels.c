/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detect/parallax-kernels.h"

/* The confidence below which flow can show nothing but a still protrusion. */
#define DOUBTFUL 0.45F

/* The log odds that one cell can give to an obstacle. */
#define MAX_ODDS 3

/* The log odds for each threshold by which a deviation exceeds its threshold. */
#define ODDS_A_THRESHOLD 3

/* A cell has its full say from a confidence of 1 / this over the least that counts. */
#define TRUST_SLOPE 3

/* In noises, for flow with no confidence: what is added to the threshold, and to the unit that the
 * excess over it is counted in. */
#define UNSURE_THRESHOLD 2
#define UNSURE_UNIT 30

/* Of the parallax that the ground lacks to that at the end of the range: what is added too. */
#define FAR_SHARE 0.5F

/* Of the ground's parallax: the most that a hole lags by. */
#define MAX_LAG 0.5F

/* Thresholds from which a deviation in any direction is something that moves. */
#define MOVING 2

/* The odds for the ground: the share of them that needs no confidence, the share that does, and
 * the most thresholds of the ground's parallax that add to them. */
#define LEVEL_ALWAYS 0.3F
#define LEVEL_IF_SURE 0.7F
#define MAX_LEVEL 2

typedef struct {
  ObPoint far, line; /* where the distance was, and the way from there to what is nearer */
  ObPoint parallax;  /* of the ground; 0 above the horizon */
  float ground;      /* its product with `line`; negative above the horizon */
} Geometry;

OB_INLINE Geometry
geometry_at (const ObFlowModel *model, int x, int y)
{
  ObPoint far = ob_homography_apply (&model->distant, (float) x, (float) y),
          near = ob_homography_apply (&model->ground, (float) x, (float) y),
          line = { model->epipole[0] - far.x * model->epipole[2] + 1e-6F,
            model->epipole[1] - far.y * model->epipole[2] };
  float ground = (near.x - far.x) * line.x + (near.y - far.y) * line.y,
        is_below = ground > 0 ? 1 : 0;
  ObPoint parallax = { is_below * (near.x - far.x), is_below * (near.y - far.y) };

  return (Geometry){ far, line, parallax, ground };
}

static void
deviate (const ObFlowModel *shared, const float *u, const float *v, const ObCarry *carry, int y,
    float *restrict off_x, float *restrict off_y)
{
  const ObFlowModel model = *shared;
  const ObCells cells = ob_cells_of (carry->x, carry->dither);
  const float *past_x = OB_ROW (float, carry->x, 0), *past_y = OB_ROW (float, carry->y, 0),
              kept = carry->kept;
  int width = carry->x->width;

  for (int x = 0, end = ob_pad_row (width); x < end; x++) {
    Geometry at = geometry_at (&model, x, y);
    float from_x = (float) x - u[x], from_y = (float) y - v[x];
    int index = ob_cells_find (cells, from_x, from_y);

    off_x[x] = from_x - at.far.x - at.parallax.x + kept * past_x[index];
    off_y[x] = from_y - at.far.y - at.parallax.y + kept * past_y[index];
  }
}

static void
decompose (const ObFlowModel *shared, const float *off_x, const float *off_y, int y, int width,
    const ObParallaxRow *rows)
{
  const ObFlowModel model = *shared;
  const ObParallaxRow out = *rows;

  OB_INDEPENDENT
  for (int x = 0, end = ob_pad_row (width); x < end; x++) {
    Geometry at = geometry_at (&model, x, y);
    float scale = 1 / sqrtf (at.line.x * at.line.x + at.line.y * at.line.y + 1e-14F);
    float dx = off_x[x] + at.parallax.x, dy = off_y[x] + at.parallax.y,
          along = (dx * at.line.x + dy * at.line.y) * scale;

    out.along[x] = along;
    out.across[x] = (dy * at.line.x - dx * at.line.y) * scale;
    out.ground[x] = at.ground * scale;
    out.nearness[x] = along * scale / ob_maxf (1 - along * scale * model.epipole[2], 0.1F);
  }
}

static void
weigh (const ObFlowModel *shared, const ObThreshold *limits, const ObPlane *across,
    const ObPlane *down, const float *ground, const float *confidence, int y, float *restrict odds)
{
  const ObFlowModel model = *shared;
  const ObThreshold threshold = *limits;
  const float *by_column = OB_ROW (float, across, y), *by_row = OB_ROW (float, down, y);
  gssize stride = across->stride / (gssize) sizeof (float);

  for (int x = 0, end = ob_pad_row (across->width); x < end; x++) {
    /* Young's -T_X + x T_Z and -T_Y + y T_Z, whose signs say which way a protrusion deviates. */
    float line_x = model.epipole[0] - (float) x * model.epipole[2] + 1e-6F,
          line_y = model.epipole[1] - (float) y * model.epipole[2];
    float rate = sqrtf (line_x * line_x + line_y * line_y + 1e-14F);
    float dx = ob_median_around (by_column + x, stride), dy = ob_median_around (by_row + x, stride),
          nearer = (dx * line_x + dy * line_y) / rate;
    float limit = threshold.noise * (1 + UNSURE_THRESHOLD * (1 - confidence[x])) +
        threshold.unevenness * ob_maxf (ground[x], 0) +
        FAR_SHARE * ob_maxf (threshold.far_nearness * rate - ob_maxf (ground[x], 0), 0);
    float unit = ob_minf (limit, threshold.noise * (1 + UNSURE_UNIT * (1 - confidence[x])));
    /* All but a still protrusion needs more confidence, since wrong flow looks like it. */
    float trust = ob_clampf ((confidence[x] - DOUBTFUL) * TRUST_SLOPE, 0, 1);
    float still = (nearer - limit) / unit * ob_clampf (confidence[x] * TRUST_SLOPE, 0, 1);
    float other = (sqrtf (dx * dx + dy * dy) / (MOVING * limit) - 1) * trust;
    float sunk = (float) (nearer > -MAX_LAG * ground[x]) * (-nearer - limit) / unit * trust;
    float level = (1 - fabsf (nearer) / limit) * (LEVEL_ALWAYS + LEVEL_IF_SURE * confidence[x]) *
        ob_minf (ob_maxf (ground[x], threshold.far_nearness * rate) / limit, MAX_LEVEL);

    odds[x] = ob_clampf (ODDS_A_THRESHOLD * ob_maxf (ob_maxf (still, sunk), other), 0, MAX_ODDS) -
        ob_maxf (level, 0);
  }
}

static void
climb (const float *odds, float to_obstacle, float to_ground, int width, float *restrict lead,
    float *restrict history)
{
  for (int x = 0; x < width; x++)
    history[x] = lead[x] = ob_clampf (lead[x], -to_obstacle, to_ground) + odds[x];
}

/* A distance is the sum of two parts of at most this, so that it fits in 16 bits. */
#define FARTHEST (G_MAXINT16 - 1)

/* Columns are claimed so many at a time, which may run into the margin. */
#define CLAIM_RUN 16

OB_INLINE void
claim_run (const guint8 *restrict greys, const guint16 *restrict across, guint16 down, ObSeed seed,
    int *restrict keys)
{
#pragma GCC unroll 1
  for (int i = 0; i < CLAIM_RUN; i++) {
    guint16 unlike = (guint16) (greys[i] - seed.grey), apart = (guint16) (across[i] + down), sum;

    unlike = (guint16) ((guint) unlike * unlike);
    sum = (guint16) (MIN (unlike, FARTHEST) + MIN (apart, FARTHEST));
    keys[i] = MIN (keys[i], MIN (sum, FARTHEST) << 16 | seed.index);
  }
}

static void
claim (
    const ObPlane *shared_grey, ObSeed seed, int reach, int compactness, const ObPlane *shared_keys)
{
  const ObPlane grey = *shared_grey, keys = *shared_keys;
  int end = MIN (seed.y + reach + 1, grey.height);

  for (int first = MAX (seed.x - reach, 0); first <= MIN (seed.x + reach, grey.width - 1);
       first += CLAIM_RUN) {
    guint16 across[CLAIM_RUN];

#pragma GCC unroll 1
    for (int i = 0; i < CLAIM_RUN; i++)
      across[i] =
          (guint16) MIN (compactness * (first + i - seed.x) * (first + i - seed.x), FARTHEST);
    for (int y = MAX (seed.y - reach, 0); y < end; y++)
      claim_run (OB_ROW (guint8, &grey, y) + first, across,
          (guint16) MIN (compactness * (y - seed.y) * (y - seed.y), FARTHEST), seed,
          OB_ROW (int, &keys, y) + first);
  }
}

const ObParallaxKernels OB_KERNEL_TABLE (
    ob_parallax_kernels) = { deviate, decompose, weigh, climb, claim };
