/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "detectors/invariant/lines.h"

#define MAX_POINTS 48
#define MIN_POINTS 8
#define TRIALS 16

/* Of a vector that is used. */
#define MIN_CONFIDENCE 0.3F

/* With no region, the ground is sought from this share of the way down: in rows, and in columns. */
#define ROWS_FROM 0.5
#define COLUMNS_FROM 0.65

/* In cells: the least noise, and the least change of the ground's flow over the picture's height
 * that shows the camera to move. */
#define MIN_NOISE 0.02F
#define MIN_CHANGE 0.2F

/* Rows to either side over which the lines of the rows are compared. */
#define ROW_REACH 6

/* A standard deviation over the median size of normal deviations, and the standard deviations
 * within which a point is on its line. */
#define SIGMA_A_MEDIAN 1.48F
#define INLIER_SIGMAS 2.5F

typedef struct {
  const ObLinesInput *input;
  ObLine *rows, *columns;
} Job;

/* "To reduce the effects of highly noisy data, a median filter is used." */
static float
median_flow (const ObPlane *plane, int x, int y)
{
  return ob_median_around (
      OB_ROW (float, plane, CLAMP (y, 1, plane->height - 2)) + CLAMP (x, 1, plane->width - 2),
      plane->stride / (gssize) sizeof (float));
}

static gboolean
is_usable (const ObLinesInput *input, int x, int y)
{
  const ObParallaxField *field = input->field;

  return OB_ROW (float, field->confidence, y)[x] > MIN_CONFIDENCE &&
      !ob_mask_covers (input->mask, (x + 0.5) / field->width, (y + 0.5) / field->height);
}

/* Step 2: the flow across a line, at the places of it that lie in the reference region. */
static int
gather_points (const ObLinesInput *input, gboolean is_row, int index, ObPoint *points)
{
  const ObParallaxField *field = input->field;
  int length = is_row ? field->width : field->height, places[OB_MAX_VIEW_SIZE], count = 0, taken;

  for (int i = 0; i < length; i++) {
    int x = is_row ? i : index, y = is_row ? index : i;
    double down = (y + 0.5) / field->height;

    if ((input->region->count ? ob_regions_contain (input->region, (x + 0.5) / field->width, down)
                              : down > (is_row ? ROWS_FROM : COLUMNS_FROM)) &&
        is_usable (input, x, y))
      places[count++] = i;
  }
  taken = MIN (count, MAX_POINTS);
  for (int i = 0; i < taken; i++) {
    int at = places[i * count / taken];

    points[i] = (ObPoint){ (float) at,
      is_row ? median_flow (field->v, at, index) : median_flow (field->u, index, at) };
  }
  return taken;
}

/* The standard deviation about a line, from the median so that an obstacle does not count. */
static float
measure_noise (ObLine line, const ObPoint *points, int count)
{
  float sizes[MAX_POINTS];

  for (int i = 0; i < count; i++)
    sizes[i] = fabsf (points[i].y - ob_line_at (line, points[i].x));
  return MAX (SIGMA_A_MEDIAN * ob_quantile (sizes, count, 0.5), MIN_NOISE);
}

/* Equation 4, by the least median of squares and then least squares over the points near that. */
static ObLine
fit_line (const ObPoint *points, int count)
{
  ObLine best = { 0, 0, INFINITY };
  ObLeastSquares system = { .n = 2 };
  guint32 seed = 0;
  double x[2];

  if (count < MIN_POINTS)
    return best;
  for (int trial = 0; trial < TRIALS; trial++) {
    int first = ob_random_below (&seed, count * 2 / 3);
    ObPoint a = points[first],
            b = points[first + count / 4 + ob_random_below (&seed, count - first - count / 4)];
    float slope = (b.y - a.y) / (b.x - a.x);
    ObLine line = { a.y - slope * a.x, slope };

    line.noise = measure_noise (line, points, count);
    best = line.noise < best.noise ? line : best;
  }
  for (int i = 0; i < count; i++)
    if (fabsf (points[i].y - ob_line_at (best, points[i].x)) < INLIER_SIGMAS * best.noise)
      ob_least_squares_add (&system, (double[OB_MAX_UNKNOWNS]){ 1, points[i].x }, points[i].y, 1);
  if (ob_least_squares_solve (&system, x))
    best = (ObLine){ (float) x[0], (float) x[1] };
  best.noise = measure_noise (best, points, count);
  return best;
}

static int
fit_lines (const ObLinesInput *input, gboolean is_row, int count, ObLine *lines)
{
  int fitted = 0;

  for (int i = 0; i < count; i++) {
    ObPoint points[MAX_POINTS];
    int taken = gather_points (input, is_row, i, points);

    lines[i] = fit_line (points, taken);
    if (taken >= MIN_POINTS) {
      lines[i].first = points[0].x;
      lines[i].last = points[taken - 1].x;
      fitted++;
    }
  }
  return fitted;
}

/* A line grows less sure beyond its points. */
static float
noise_at (ObLine line, float place)
{
  return line.noise *
      hypotf (1, (place - (line.first + line.last) / 2) / (line.last - line.first + 1));
}

/* How the reference changes from one row to the next, at column `x`. */
static float
change_down_rows (const Job *job, int x, int y)
{
  int top = MAX (y - ROW_REACH, 0), bottom = MIN (y + ROW_REACH, job->input->field->height - 1);

  while (isinf (job->rows[top].noise))
    top++;
  while (isinf (job->rows[bottom].noise))
    bottom--;
  return (ob_line_at (job->rows[bottom], (float) x) - ob_line_at (job->rows[top], (float) x)) /
      (float) MAX (bottom - top, 1);
}

/* Steps 3 and 4. What is nearer than the ground deviates with the sign of -T_Y + y T_Z in a row,
 * and of -T_X + x T_Z in a column. The ground lower down is nearer too, so the way that the
 * reference changes downwards gives those signs, and how far from blind each line is, with no
 * motion known. */
static ObLabel
label_cell (const Job *job, int x, int y, gboolean is_moving)
{
  const ObLinesInput *input = job->input;
  const ObLine lines[] = { job->rows[y], job->columns[x] };
  const float places[] = { (float) x, (float) y },
              flows[] = { median_flow (input->field->v, x, y),
                median_flow (input->field->u, x, y) };
  float nearer = 0, sensitivity = 0, most = 0;

  for (int i = 0; i < 2; i++) {
    float noise, deviation, change;

    if (isinf (lines[i].noise))
      continue;
    noise = noise_at (lines[i], places[i]);
    deviation = (flows[i] - ob_line_at (lines[i], places[i])) / noise;
    /* In a row the factor itself grows downwards as the nearness does, which doubles the change. */
    change = (i ? lines[i].slope : change_down_rows (job, x, y) / 2) / noise;
    nearer += deviation * change;
    sensitivity += change * change;
    most = MAX (most, fabsf (deviation));
  }
  if (!is_moving)
    return most > input->threshold ? OB_LABEL_PROTRUSION : OB_LABEL_UNKNOWN;
  if (sqrtf (sensitivity) * (float) input->field->height < input->threshold)
    return OB_LABEL_UNKNOWN;
  if (fabsf (nearer) > input->threshold * sqrtf (sensitivity))
    return nearer > 0 ? OB_LABEL_PROTRUSION : OB_LABEL_DEPRESSION;
  return OB_LABEL_GROUND;
}

/* Whether a quarter of the lines show the ground's parallax. */
static gboolean
shows_motion (const Job *job, int fitted)
{
  const ObParallaxField *field = job->input->field;
  int count = 0;

  for (int x = 0; x < field->width; x++)
    count += fabsf (job->columns[x].slope) * (float) field->height > MIN_CHANGE;
  for (int y = 0; y < field->height; y++)
    count += !isinf (job->rows[y].noise) &&
        fabsf (change_down_rows (job, field->width / 2, y)) * (float) field->height > MIN_CHANGE;
  return 4 * count > fitted;
}

ObStatus
ob_lines_label (const ObLinesInput *input, const ObPlane *lines, const ObPlane *labels)
{
  Job job = { input, OB_ROW (ObLine, lines, 0), OB_ROW (ObLine, lines, 1) };
  int fitted = fit_lines (input, TRUE, labels->height, job.rows) +
      fit_lines (input, FALSE, labels->width, job.columns);
  gboolean is_moving = shows_motion (&job, fitted);

  if (fitted < MIN_POINTS)
    return OB_STATUS_LOW_TEXTURE;
  for (int y = 0; y < labels->height; y++) {
    guint8 *row = OB_ROW (guint8, labels, y);

    for (int x = 0; x < labels->width; x++)
      row[x] = is_usable (input, x, y) ? label_cell (&job, x, y, is_moving) : OB_LABEL_UNKNOWN;
  }
  return is_moving ? OB_STATUS_OK : OB_STATUS_NO_MOTION;
}
