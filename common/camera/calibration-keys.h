/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Looks up the keys of one or two calibration files under each of their usual spellings, and keeps
 * track of those that are used.
 *
 * `names` are alternatives with | between them. `suffix` follows the name; left and right may also
 * come before it. Letter case, underscores and spaces make no difference, so camera_matrix with the
 * suffix 1 finds cameraMatrix1. */

#pragma once

#include "files/document.h"

#define OB_KEYS_MATRIX \
  "camera_matrix|intrinsic_matrix|intrinsic|mtx|K|M|camera_mat|cam_matrix|cam_mtx|cmtx"

#define OB_KEYS_FORMATS \
  "Calibration files of ROS (YAML and ost.txt), OpenCV (YAML, XML, JSON and NumPy's .npz), " \
  "Kalibr, OpenVINS, EuRoC, KITTI, Middlebury, ZED and Luxonis can be read."

/* What all the look-ups of one reading share. */
typedef struct {
  GHashTable *used;     /* of nodes, and of the documents that they are in */
  GString *warnings[2]; /* for one view, and for two */
} ObKeysLog;

typedef struct {
  const ObDocument *documents[2]; /* the second may be NULL */
  const ObNode *nodes[2];         /* in which to look */
  ObKeysLog *log;
  GError **error;           /* NULL to try a key whose failure is no error */
  gboolean four_is_fisheye; /* in a format that gives an ordinary lens more coefficients */
} ObKeys;

ObKeys ob_keys_new (
    const ObDocument *first, const ObDocument *second, ObKeysLog *log, GError **error);

/* The same, but for one `node` of file 0 or 1. */
ObKeys ob_keys_narrow (const ObKeys *self, int which, const ObNode *node);
ObKeys ob_keys_enter (const ObKeys *self, const char *names, const char *suffix);

const ObNode *ob_keys_find (const ObKeys *self, const char *names, const char *suffix);

/* Counts the key, and all within it, as used. */
const ObNode *ob_keys_use (const ObKeys *self, const char *names, const char *suffix);

/* NULL unless the key holds one word. */
const char *ob_keys_text (const ObKeys *self, const char *names);

/* Returns how many numbers there are: 0 if the key is absent, and -1 with an error. */
int ob_keys_read_up_to (
    const ObKeys *self, const char *names, const char *suffix, double *numbers, int most);

/* Leaves `numbers` as they are if the key is absent. */
gboolean ob_keys_read (
    const ObKeys *self, const char *names, const char *suffix, double *numbers, int count);

/* The same, but the key has to be there. */
gboolean ob_keys_require (
    const ObKeys *self, const char *names, const char *suffix, double *numbers, int count);

/* Reads one number from each of `fields`, which are names with spaces between them. Returns how
 * many are there, or -1 with an error. */
int ob_keys_read_fields (
    const ObKeys *self, const char *fields, const char *suffix, double *numbers);

/* Sets an error that starts with the file, the line and the key. Returns FALSE. */
gboolean ob_keys_fail (const ObKeys *self, const char *names, const char *suffix,
    const char *format, ...) G_GNUC_PRINTF (4, 5);

/* Adds a sentence to the warning that is given with `least_views` or more. */
void ob_keys_warn (const ObKeys *self, int least_views, const char *format, ...)
    G_GNUC_PRINTF (3, 4);
