/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What every detector gives for a frame: a status, a list of obstacles, a polar scan of how far
 * each bearing is free, and perhaps a label for each cell. */

#pragma once

#include "base/result.h"
#include "camera/view.h"
#include "image/regions.h"
#include "image/warp.h"

/* The values are public. */
typedef enum {
  OB_LABEL_UNKNOWN,
  OB_LABEL_GROUND,
  OB_LABEL_PROTRUSION,
  OB_LABEL_DEPRESSION,
  OB_LABEL_DISTANT,
  OB_N_LABELS
} ObLabel;

static inline gboolean
ob_label_is_obstacle (int label)
{
  return (label | 1) == OB_LABEL_DEPRESSION;
}

/* What counts as an obstacle, in metres. */
typedef struct {
  double min_height; /* Badal's k */
  double max_height; /* what lies higher, the vehicle passes under */
  double max_range;
} ObLimits;

typedef enum {
  OB_GAIT_STILL,
  OB_GAIT_MOVING,
  OB_GAIT_PACING, /* our way, and about as fast as we do or faster */
  OB_N_GAITS
} ObGait;

/* That of a thing whose parts have these votes. */
static inline ObGait
ob_gait_of_most (const int votes[OB_N_GAITS])
{
  if (votes[OB_GAIT_STILL] >= votes[OB_GAIT_MOVING] + votes[OB_GAIT_PACING])
    return OB_GAIT_STILL;
  return votes[OB_GAIT_PACING] >= votes[OB_GAIT_MOVING] ? OB_GAIT_PACING : OB_GAIT_MOVING;
}

/* The values are public. */
typedef enum {
  OB_MOVEMENT_UNKNOWN,
  OB_MOVEMENT_STILL,
  OB_MOVEMENT_MOVING,
} ObMovement;

typedef struct {
  guint id;
  ObLabel kind;
  GQuark label; /* what another detector called it, or 0 */
  ObBox box;    /* empty only in a detection that `is_fused`, for what the frame does not show */
  double confidence;
  double age;                 /* seconds since it got its id; 0 if that is not known */
  double range, bearing, ttc; /* each may be NaN */
  gboolean is_by_foot;        /* a box came with no range, so that is where it meets the ground */
  gboolean collision;
  ObGait gait; /* still, too, where it is not known */

  /* Only in a detection that `has_epipoles`; each may be NaN. The speed is to the left. */
  ObPoint epipole;
  double crossing_speed;

  /* Only in one that `has_windows`: it travels with the vehicle or is catching up. */
  gboolean keeps_pace;

  /* Only in one that `is_fused`; each number may be NaN. The size is the width and the height. */
  ObPoint position, size, velocity;
  double closing_speed;
  ObMovement movement;
} ObObstacle;

/* Metres: the depth at which to take the bearing of something with no range. */
#define OB_FAR_AWAY 1e3

/* The scan holds all that was found; the list keeps the most urgent. */
#define OB_MAX_LISTED 128

/* An obstacle is listed once it has lasted these seconds, or if it spans these radians. */
#define OB_CONFIRMING_SECONDS 0.15
#define OB_OBVIOUS_WIDTH 0.15

#define OB_SCAN_BINS 360

/* Badal's obstacle map in polar form, a bin for each whole degree. */
typedef struct {
  int first, count;           /* the bearings in view; a count of 0 means no scan */
  float ranges[OB_SCAN_BINS]; /* infinite where nothing was found */
  float seen[OB_SCAN_BINS];
  guint8 gaits[OB_SCAN_BINS];         /* the ObGait of what was found */
  guint8 is_remembered[OB_SCAN_BINS]; /* no camera shows it now */
  float hidden[OB_SCAN_BINS]; /* behind what is remembered, the range of what a camera does show */
  float blind;     /* the ground ahead of the camera is under the picture up to this range */
  float reach;     /* the farthest that `seen` could be */
  float max_range; /* the same in any frame, however the vehicle moves; 0 if it is not known */
} ObScan;

/* The index of a bearing in `ranges` and `seen`. */
static inline int
ob_scan_bin (double bearing)
{
  return ((int) floor (bearing + 0.5) % OB_SCAN_BINS + OB_SCAN_BINS) % OB_SCAN_BINS;
}

#define OB_OPEN_SHARE 0.99F

/* Whether a bearing was seen as far as its detector can see at all. */
static inline gboolean
ob_scan_is_open (const ObScan *self, int bin)
{
  return self->seen[bin] > OB_OPEN_SHARE * self->reach;
}

/* Ranges within this factor are at one place. */
#define OB_SAME_RANGE 1.1F

/* A range is in doubt by this factor. */
#define OB_SEEN_PAST 1.5

/* Whether a bearing was seen well past `range`, or as far as it can be. */
static inline gboolean
ob_scan_sees_past (const ObScan *self, int bin, double range)
{
  return self->seen[bin] > OB_SEEN_PAST * range || ob_scan_is_open (self, bin);
}

/* `ranges` has one for each bin of a scan. */
static inline void
ob_ranges_clear (float *ranges)
{
  for (int bin = 0; bin < OB_SCAN_BINS; bin++)
    ranges[bin] = INFINITY;
}

/* The range of what a camera shows now. */
static inline float
ob_scan_get_shown (const ObScan *self, int bin)
{
  return self->is_remembered[bin] ? self->hidden[bin] : self->ranges[bin];
}

static inline gboolean
ob_scan_spans (const ObScan *self, int bin)
{
  return ob_scan_bin (bin - self->first) < self->count;
}

/* Nothing found and nothing seen. */
void ob_scan_init (ObScan *self);

/* Sets the span to the bearings that hold anything, for a camera that faces `yaw`. */
void ob_scan_find_span (ObScan *self, double yaw);

/* Takes in `ranges`, one for each bin, wherever they are clearly nearer than what it has. */
void ob_scan_add_remembered (ObScan *self, const float *ranges, ObGait gait);

typedef struct {
  const char *name; /* static */
  ObBox box;
  gboolean alarm;

  gboolean is_blind_spot; /* it lies beside or behind the vehicle */
  double bearing;         /* of its middle */
  guint id;               /* of the obstacle that is seen in it, or 0 */
  double ttc;             /* until that draws level with the camera; may be NaN */
} ObWindow;

/* The flow across a row or a column, as a straight line along it. */
typedef struct {
  float offset, slope;
  float noise;       /* infinite where there is no line */
  float first, last; /* of the places that it was fitted to */
} ObLine;

static inline float
ob_line_at (ObLine self, float place)
{
  return self.offset + self.slope * place;
}

/* In the cells of the labels. */
typedef struct {
  gboolean is_known;
  ObHomography map; /* to the frame before */
  float threshold;  /* of a deviation, by the noise alone */
  ObPlane *lines;   /* in place of `map`, if not NULL: the ObLine of each row, and under them each
                       column */
} ObReferenceFlow;

typedef enum {
  OB_GROUND_UNTOLD,
  OB_GROUND_IN_VIEW,
  OB_GROUND_NOT_IN_VIEW,
} ObGroundSighting;

typedef struct {
  ObResult result;
  char *name, *element; /* that it goes under, and of its element; each a GRefString or NULL */
  ObStatus status;
  const char *reason; /* static, for the log; may be NULL */
  GArray *obstacles;  /* of ObObstacle, the most urgent first */
  ObScan scan;
  ObMap labels;
  double range_error;    /* as a share of a range; 0 if it is not known */
  gboolean is_fused;     /* it was made from all the detections before it, and takes their place */
  gboolean is_all_round; /* and from further cameras */

  /* What only some detectors give. */
  ObMap probabilities; /* four bytes a cell: obstacle, ground, distant, unused */
  ObReferenceFlow reference;
  ObGroundSighting ground;
  gboolean has_epipoles, has_windows;
  int n_windows;
  ObWindow windows[OB_MAX_REGIONS];
} ObDetection;

ObDetection *ob_detection_new (int width, int height, ObStatus status);

/* One that could not be made. */
ObDetection *ob_detection_new_blind (int width, int height, ObStatus status, const char *reason);

/* Only two cameras tell whether the ground is in view. */
static inline gboolean
ob_detection_is_stereo (const ObDetection *self)
{
  return self->ground != OB_GROUND_UNTOLD;
}

static inline ObObstacle *
ob_detection_obstacle (const ObDetection *self, guint index)
{
  return &g_array_index (self->obstacles, ObObstacle, index);
}

/* Whether it goes under `name`, or its element does. */
static inline gboolean
ob_detection_is_named (const ObDetection *self, const char *name)
{
  return g_strcmp0 (name, self->name) == 0 || g_strcmp0 (name, self->element) == 0;
}

/* Of one that has labels: those of each pixel in row `y` of the frame. */
void ob_detection_read_labels (const ObDetection *self, int y, guint8 *out);

/* Collisions first, and then the sooner or else the nearer. */
void ob_obstacles_sort (GArray *obstacles);

/* For a picture that is stretched by these factors. */
void ob_obstacles_scale (GArray *obstacles, double scale_x, double scale_y);

/* Of these ObDetection, the index of the first whose place no later one has taken. */
guint ob_detections_find_first (const GPtrArray *detections);

/* That one if it is fused, or NULL. */
const ObDetection *ob_detections_find_fused (const GPtrArray *detections);

/* The nearest that any from there on found, and how far they agree that the way is clear.
 * One that could have seen farther on a bearing, and did not, ends it there. One that vouches for
 * nothing at all has no say in that. */
ObScan ob_scan_merge (const GPtrArray *detections);
