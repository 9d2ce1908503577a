/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A detection in a payload. Its scan comes first, since most obstacles have their range from it. */

#include "payload/parts.h"

#include <string.h>

/* Bins to either side of its bearing in which an obstacle's range is looked for. */
#define MAX_RANGE_OFFSET 40

/* In camera heights. */
#define USUAL_TOP 1.2

/* How a bin's distance is found. Each takes only what is known at that point. */
typedef enum {
  SOURCE_DEFAULT,  /* no obstacle, or free ground up to it */
  SOURCE_NEW,      /* by its difference from the last new one */
  SOURCE_REPEAT,   /* one of those before it */
  SOURCE_UPSTREAM, /* the same as in the detections before */
  N_SOURCES
} Source;

typedef struct {
  ObQuantity distance, age;
  ObOdds odds[N_SOURCES][N_SOURCES - 1];
  Source source;             /* of the last bin */
  float known[OB_SCAN_BINS]; /* the latest last */
  int count;
} Series;

static int
count_bits (double value)
{
  return (int) g_bit_storage ((gulong) CLAMP (value, 1, 1e9));
}

static gboolean
is_same (double a, double b)
{
  if (!isfinite (a) || !isfinite (b))
    return !isfinite (a) && !isfinite (b);
  return ob_round_to_steps (a, 1000) == ob_round_to_steps (b, 1000);
}

static Source
find_source (const Series *self, float usual, float upstream, float value, int *age)
{
  if (is_same (value, usual))
    return SOURCE_DEFAULT;
  if (upstream > 0 && is_same (value, upstream))
    return SOURCE_UPSTREAM;
  for (*age = 0; *age < self->count; ++*age)
    if (is_same (value, self->known[self->count - 1 - *age]))
      return SOURCE_REPEAT;
  return SOURCE_NEW;
}

static float
code_distance (ObCoder *coder, Series *self, float usual, float upstream, float value)
{
  int age = 0;
  float last;

  self->source = ob_code_choice (coder, self->odds[self->source], N_SOURCES,
      coder->is_reading ? 0 : find_source (self, usual, upstream, value, &age));
  if (self->source == SOURCE_DEFAULT)
    return usual;
  if (self->source == SOURCE_UPSTREAM)
    return upstream;
  if (self->source == SOURCE_REPEAT) {
    age = (int) ob_code_integer (coder, &self->age, 0, age);
    if ((coder->has_failed |= age >= self->count))
      return 0;
    value = self->known[self->count - 1 - age];
    memmove (
        &self->known[self->count - 1 - age], &self->known[self->count - age], age * sizeof value);
    return self->known[self->count - 1] = value;
  }
  last = self->count ? self->known[self->count - 1] : 0;
  value = (float) ob_known_or (ob_code_real (coder, &self->distance, last, value), INFINITY);
  return self->known[self->count++] = value;
}

static void
code_scan (ObPayloadContext *context, gboolean is_fused, ObScan *scan)
{
  ObCoder *coder = context->coder;
  Series ranges = { OB_MILLI (0, OB_PAYLOAD_FAR, 10), OB_WHOLE (0, OB_SCAN_BINS, 0) },
         seen = ranges;
  ObQuantity limit = OB_MILLI (0, OB_PAYLOAD_FAR, 14);
  ObOdds is_remembered[2] = { 0 };
  ObScan coded;
  gboolean was_remembered = FALSE;

  ob_scan_init (&coded);
  coded.count = (int) ob_code_integer (coder, &OB_WHOLE (0, OB_SCAN_BINS, 7), 0, scan->count);
  coded.first =
      (int) ob_code_integer (coder, &OB_WHOLE (-720, 720, 1), -coded.count / 2, scan->first);
  if (coded.count) {
    coded.blind = (float) ob_code_real (coder, &(ObQuantity){ 100, 0, 1e4, 9 }, 0, scan->blind);
    coded.max_range =
        (float) ob_code_real (coder, &(ObQuantity){ 100, 0, 1e4, 0 }, 40, scan->max_range);
    coded.reach =
        (float) ob_known_or (ob_code_real (coder, &limit, coded.max_range, scan->reach), INFINITY);
  }
  for (int bearing = coded.first; bearing < coded.first + coded.count; bearing++) {
    int bin = ob_scan_bin (bearing);

    coded.ranges[bin] =
        code_distance (coder, &ranges, INFINITY, context->ranges[bin], scan->ranges[bin]);
    if (is_fused && isfinite (coded.ranges[bin]))
      was_remembered =
          ob_code_flag (coder, &is_remembered[was_remembered], scan->is_remembered[bin]);
    coded.is_remembered[bin] = was_remembered && isfinite (coded.ranges[bin]);
    coded.seen[bin] = code_distance (
        coder, &seen, MIN (coded.ranges[bin], coded.reach), context->seen[bin], scan->seen[bin]);
    context->ranges[bin] = coded.ranges[bin];
    context->seen[bin] = coded.seen[bin];
  }
  *scan = coded;
}

/* What has been learnt from the obstacles of a detection. */
typedef struct {
  ObPayloadContext *context;
  const ObDetection *detection;
  int grain; /* pixels that all boxes are multiples of */
  ObObstacle last;
  ObQuantity id, x, width, top, foot, confidence, bearing, range_offset, range, ttc, epipole, speed,
      position, size, velocity;
  ObOdds is_hole, has_box, is_inside, is_in_scan, collides, keeps_pace, has_label,
      gait[OB_N_GAITS - 1], movement[2];
} Obstacles;

static int
find_grain (const GArray *obstacles)
{
  int bits = 8;

  for (guint i = 0; i < obstacles->len; i++) {
    int pixels[4];

    ob_box_round (g_array_index (obstacles, ObObstacle, i).box, pixels);
    bits |= pixels[0] | pixels[1] | pixels[2] | pixels[3];
  }
  return g_bit_nth_lsf ((guint) bits, -1);
}

static guint
find_newest_id (const GArray *obstacles)
{
  guint id = 0;

  for (guint i = 0; i < obstacles->len; i++)
    id = MAX (id, g_array_index (obstacles, ObObstacle, i).id);
  return id;
}

static double
code_pixels (Obstacles *self, ObQuantity *quantity, double prediction, int pixels)
{
  return (double) self->grain *
      (double) ob_code_integer (self->context->coder, quantity,
          ob_settle (prediction) / self->grain, pixels / self->grain);
}

static void
code_sides (Obstacles *self, const int pixels[4], ObBox *box)
{
  ObCoder *coder = self->context->coder;
  int places;

  box->width = code_pixels (self, &self->width, 0, pixels[2]);
  places = (self->detection->result.width - (int) box->width) / self->grain + 1;
  if (ob_code_flag (coder, &self->is_inside, pixels[0] >= 0 && pixels[0] / self->grain < places))
    box->x = self->grain * (double) ob_code_below (coder, places, pixels[0] / self->grain);
  else
    box->x = code_pixels (self, &self->x, 0, pixels[0]);
}

/* The row of a point over the ground in the middle of the box, or the picture's edge. */
static double
predict_row (const Obstacles *self, ObBox box, double range, double height)
{
  const ObView *view = &self->context->view;
  ObVec3 ray = ob_view_ray (view, box.x + box.width / 2, view->lens.cy);
  double x, y = view->lens.cy, scale = range / hypot (ray.x, ray.y);

  ob_view_project (view, (ObVec3){ scale * ray.x, scale * ray.y, height }, &x, &y);
  return CLAMP (y, 0, self->detection->result.height);
}

/* Most stand on the ground, and reach over the camera. */
static void
code_ends (Obstacles *self, const int pixels[4], double range, ObBox *box)
{
  double foot =
      code_pixels (self, &self->foot, predict_row (self, *box, range, 0), pixels[1] + pixels[3]);

  box->y = code_pixels (self, &self->top,
      predict_row (self, *box, range, USUAL_TOP * self->context->view.height), pixels[1]);
  box->height = MAX (foot - box->y, 1);
}

/* Half way between those of its sides. */
static double
predict_bearing (const ObView *view, ObBox box)
{
  double sum = 0;

  for (int side = 0; side < 2; side++) {
    ObVec3 ray = ob_view_ray (view, box.x + side * box.width - 0.5, view->lens.cy);

    sum += ob_degrees (atan2 (ray.y, ray.x));
  }
  return ob_wrap_degrees (view->mount.yaw + ob_mount_get_hand (&view->mount) * sum / 2);
}

static double
code_range (Obstacles *self, double bearing, double range)
{
  ObCoder *coder = self->context->coder;
  const float *ranges = self->detection->scan.ranges;
  int middle = ob_scan_bin (ob_known_or (bearing, 0)), offset = 0;

  while (!coder->is_reading && offset <= MAX_RANGE_OFFSET &&
      !is_same (ranges[ob_scan_bin (middle + offset)], range))
    offset = (offset <= 0) - offset;
  if (!ob_code_flag (coder, &self->is_in_scan, isfinite (range) && offset <= MAX_RANGE_OFFSET))
    return ob_code_real (coder, &self->range, self->last.range, range);
  offset = (int) ob_code_integer (coder, &self->range_offset, 0, offset);
  range = ranges[ob_scan_bin (middle + offset)];
  return isfinite (range) ? range : NAN;
}

/* The box, the bearing and the range, each predicted from what comes before it. */
static void
code_place (Obstacles *self, ObObstacle *obstacle)
{
  ObCoder *coder = self->context->coder;
  gboolean has_box =
      !self->detection->is_fused || ob_code_flag (coder, &self->has_box, obstacle->box.width > 0);
  ObBox box = { 0 };
  int pixels[4];

  ob_box_round (obstacle->box, pixels);
  if (has_box)
    code_sides (self, pixels, &box);
  self->bearing.usual_bits = has_box ? 4 + count_bits (box.width) / 2 : 16;
  obstacle->bearing = ob_code_real (coder, &self->bearing,
      has_box ? predict_bearing (&self->context->view, box) : 0, obstacle->bearing);
  obstacle->range = code_range (self, obstacle->bearing, obstacle->range);
  if (has_box)
    code_ends (self, pixels, obstacle->range, &box);
  obstacle->box = box;
}

static ObPoint
code_pair (ObCoder *coder, ObQuantity *quantity, ObPoint prediction, ObPoint pair)
{
  pair.x = (float) ob_code_real (coder, quantity, prediction.x, pair.x);
  pair.y = (float) ob_code_real (coder, quantity, prediction.y, pair.y);
  return pair;
}

static void
code_track (Obstacles *self, ObObstacle *obstacle)
{
  ObCoder *coder = self->context->coder;
  double bearing = ob_radians (obstacle->bearing), reach;

  obstacle->position.x = (float) ob_code_real (
      coder, &self->position, obstacle->range * cos (bearing), obstacle->position.x);
  reach = obstacle->position.x / cos (bearing);
  obstacle->position.y =
      (float) ob_code_real (coder, &self->velocity, reach * sin (bearing), obstacle->position.y);
  obstacle->size = code_pair (coder, &self->size, self->last.size, obstacle->size);
  obstacle->movement = ob_code_choice (coder, self->movement, 3, obstacle->movement);
  obstacle->velocity = code_pair (coder, &self->velocity, (ObPoint){ 0, 0 }, obstacle->velocity);
  obstacle->closing_speed = ob_code_real (coder, &self->speed,
      ob_known_or (obstacle->range / obstacle->ttc, 0), obstacle->closing_speed);
}

static void
code_obstacle (Obstacles *self, ObObstacle *obstacle)
{
  const ObDetection *detection = self->detection;
  ObCoder *coder = self->context->coder;

  obstacle->id = (guint) ob_code_integer (coder, &self->id, (gint64) self->id.high, obstacle->id);
  obstacle->kind = OB_LABEL_PROTRUSION +
      ob_code_flag (coder, &self->is_hole, obstacle->kind == OB_LABEL_DEPRESSION);
  code_place (self, obstacle);
  self->confidence.usual_bits = 12 - count_bits (obstacle->box.width * obstacle->box.height) / 2;
  obstacle->confidence = ob_code_real (coder, &self->confidence, 1, obstacle->confidence);
  obstacle->ttc = ob_code_real (coder, &self->ttc, self->last.ttc, obstacle->ttc);
  obstacle->collision = ob_code_flag (coder, &self->collides, obstacle->collision);
  obstacle->gait = ob_code_choice (coder, self->gait, OB_N_GAITS, obstacle->gait);
  if (ob_code_flag (coder, &self->has_label, obstacle->label != 0))
    obstacle->label = g_quark_from_string (
        ob_code_word (coder, &self->context->words, g_quark_to_string (obstacle->label)));
  if (detection->has_epipoles) {
    obstacle->epipole = code_pair (coder, &self->epipole, self->last.epipole, obstacle->epipole);
    obstacle->crossing_speed = ob_code_real (coder, &self->speed, 0, obstacle->crossing_speed);
  }
  if (detection->has_windows)
    obstacle->keeps_pace = ob_code_flag (coder, &self->keeps_pace, obstacle->keeps_pace);
  if (detection->is_fused)
    code_track (self, obstacle);
  self->last = *obstacle;
}

static Obstacles
begin_obstacles (ObPayloadContext *context, const ObDetection *detection)
{
  const ObLens *lens = &context->view.lens;
  ObQuantity place = OB_WHOLE (-OB_PAYLOAD_FAR, OB_PAYLOAD_FAR, 4),
             number = OB_MILLI (-OB_PAYLOAD_FAR, OB_PAYLOAD_FAR, 9);

  return (Obstacles){
    .context = context,
    .detection = detection,
    .grain = 1 << ob_code_choice (context->coder, NULL, 4, find_grain (detection->obstacles)),
    .last = { .epipole = { (float) lens->cx, (float) lens->cy } },
    .id = OB_WHOLE (0, G_MAXUINT, 5),
    .x = OB_WHOLE (-OB_PAYLOAD_FAR, OB_PAYLOAD_FAR, 7),
    .width = OB_WHOLE (1, OB_PAYLOAD_FAR, 4),
    .top = place,
    .foot = place,
    .confidence = OB_MILLI (0, 1, 7),
    .bearing = OB_MILLI (-720, 720, 8),
    .range_offset = OB_WHOLE (-MAX_RANGE_OFFSET, MAX_RANGE_OFFSET, 1),
    .range = OB_MILLI (0, OB_PAYLOAD_FAR, 11),
    .ttc = OB_MILLI (-1e12, 1e12, 9),
    .epipole = OB_MILLI (-1e12, 1e12, 14),
    .speed = number,
    .position = number,
    .size = number,
    .velocity = OB_MILLI (-OB_PAYLOAD_FAR, OB_PAYLOAD_FAR, 0),
  };
}

static void
code_windows (Obstacles *self, ObDetection *detection)
{
  ObCoder *coder = self->context->coder;

  self->grain = 1;
  detection->n_windows =
      (int) ob_code_integer (coder, &OB_WHOLE (0, OB_MAX_REGIONS, 2), 0, detection->n_windows);
  for (ObWindow *window = detection->windows; window < detection->windows + detection->n_windows;
       window++) {
    int pixels[4];

    window->name = ob_code_word (coder, &self->context->words, window->name);
    ob_box_round (window->box, pixels);
    code_sides (self, pixels, &window->box);
    code_ends (self, pixels, NAN, &window->box);
    window->alarm = ob_code_flag (coder, NULL, window->alarm);
    window->is_blind_spot = ob_code_flag (coder, NULL, window->is_blind_spot);
    window->bearing = ob_code_real (coder, &(ObQuantity){ 1, -720, 720, 7 }, 0, window->bearing);
    window->id = (guint) ob_code_integer (coder, &OB_WHOLE (0, G_MAXUINT, 0), 0, window->id);
    window->ttc = ob_code_real (coder, &self->ttc, 0, window->ttc);
  }
}

static void
code_obstacles (ObPayloadContext *context, ObDetection *detection)
{
  static const ObObstacle unknown = { .epipole = { NAN, NAN },
    .crossing_speed = NAN,
    .position = { NAN, NAN },
    .size = { NAN, NAN },
    .velocity = { NAN, NAN },
    .closing_speed = NAN };
  ObCoder *coder = context->coder;
  Obstacles self = begin_obstacles (context, detection);
  int count = (int) ob_code_integer (
      coder, &OB_WHOLE (0, OB_PAYLOAD_MAX_OBSTACLES + 1, 3), 0, detection->obstacles->len);

  if (count)
    self.id.high = (double) ob_code_integer (
        coder, &OB_WHOLE (0, G_MAXUINT, 9), 0, find_newest_id (detection->obstacles));
  context->obstacles += count;
  coder->has_failed |= context->obstacles > OB_PAYLOAD_MAX_OBSTACLES;
  for (int i = 0; i < count && !coder->has_failed; i++) {
    ObObstacle obstacle = coder->is_reading ? unknown : *ob_detection_obstacle (detection, i);

    code_obstacle (&self, &obstacle);
    if (coder->is_reading)
      g_array_append_val (detection->obstacles, obstacle);
  }
  if (detection->has_windows)
    code_windows (&self, detection);
}

void
ob_code_detection (ObPayloadContext *context, ObDetection *detection)
{
  ObCoder *coder = context->coder;
  const char *name = ob_code_word (coder, &context->words, detection->name);

  if (coder->is_reading)
    detection->name = g_ref_string_new (name);
  detection->status = ob_code_status (coder, detection->status);
  detection->ground = ob_code_choice (coder, NULL, OB_GROUND_NOT_IN_VIEW + 1, detection->ground);
  detection->has_epipoles = ob_code_flag (coder, NULL, detection->has_epipoles);
  detection->has_windows = ob_code_flag (coder, NULL, detection->has_windows);
  if ((detection->is_fused = ob_code_flag (coder, NULL, detection->is_fused)))
    detection->is_all_round = ob_code_flag (coder, NULL, detection->is_all_round);
  code_scan (context, detection->is_fused, &detection->scan);
  code_obstacles (context, detection);
}
