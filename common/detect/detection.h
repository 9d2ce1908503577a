/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What every detector gives. */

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

typedef struct {
  guint id;
  ObLabel kind;
  ObBox box;
  double confidence;
  double range, bearing, ttc; /* each may be NaN */
  gboolean collision;

  /* Only in a detection that `has_epipoles`; each may be NaN. The speed is to the left. */
  ObPoint epipole;
  double crossing_speed;

  /* Only in one that `has_windows`: it travels with the vehicle or is catching up. */
  gboolean keeps_pace;
} ObObstacle;

#define OB_SCAN_BINS 360

/* Badal's obstacle map in polar form, a bin for each whole degree. */
typedef struct {
  int first, count;           /* the bearings in view; a count of 0 means no scan */
  float ranges[OB_SCAN_BINS]; /* infinite where nothing was found */
  float seen[OB_SCAN_BINS];
  float blind; /* the ground ahead of the camera is under the picture up to this range */
} ObScan;

/* The index of a bearing in `ranges` and `seen`. */
static inline int
ob_scan_bin (double bearing)
{
  return ((int) floor (bearing + 0.5) % OB_SCAN_BINS + OB_SCAN_BINS) % OB_SCAN_BINS;
}

/* Nothing found and nothing seen. */
void ob_scan_init (ObScan *self);

/* Sets the span to the bearings that hold anything, for a camera that faces `yaw`. */
void ob_scan_find_span (ObScan *self, double yaw);

typedef struct {
  const char *name; /* static */
  ObBox box;
  gboolean alarm;
} ObWindow;

/* In the cells of the labels. */
typedef struct {
  gboolean is_known;
  ObHomography map; /* to the frame before */
  float threshold;  /* of a deviation, by the noise alone */
} ObReferenceFlow;

typedef struct {
  ObResult result;
  char *name, *element; /* that it goes under, and of its element; each a GRefString or NULL */
  ObStatus status;
  const char *reason; /* static, for the log; may be NULL */
  GArray *obstacles;  /* of ObObstacle, the most urgent first */
  ObScan scan;
  ObMap labels;

  /* What only some detectors give. */
  ObMap probabilities; /* four bytes a cell: obstacle, ground, distant, unused */
  ObReferenceFlow reference;
  gboolean has_epipoles, has_windows;
  int n_windows;
  ObWindow windows[OB_MAX_REGIONS];
} ObDetection;

ObDetection *ob_detection_new (int width, int height, ObStatus status);

/* One that could not be made. */
ObDetection *ob_detection_new_blind (int width, int height, ObStatus status, const char *reason);

static inline ObObstacle *
ob_detection_obstacle (const ObDetection *self, guint index)
{
  return &g_array_index (self->obstacles, ObObstacle, index);
}

/* Collisions first, and then the sooner or else the nearer. */
void ob_obstacles_sort (GArray *obstacles);

/* The nearest that any of these ObDetection found, and the farthest that any saw. */
ObScan ob_scan_merge (const GPtrArray *detections);
