/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "camera/calibration.h"

#include "camera/calibration-formats.h"
#include "files/text.h"
#include "files/zip.h"

void
ob_calibration_choose_mode (ObCalibration *self, int index)
{
  const ObCalibrationMode *mode = &self->modes[index];

  self->count = mode->count;
  self->cameras[0] = mode->cameras[0];
  self->cameras[1] = mode->cameras[1];
  self->rotation = mode->rotation;
  self->translation = mode->translation;
}

static gboolean
has_pickle (const ObDocument *document)
{
  const ObNode *node;

  for (guint i = 0; (node = ob_node_item (document->root, i)); i++)
    if (g_strcmp0 (ob_node_text (ob_node_find (node, "data", NULL)), OB_DOCUMENT_PICKLE) == 0)
      return TRUE;
  return FALSE;
}

/* Alone, a number under K1 is a coefficient of distortion. */
static gboolean
has_matrix (const ObKeys *keys, const char *suffix)
{
  const ObNode *node = ob_keys_find (keys, OB_KEYS_MATRIX, suffix);

  return node && isnan (ob_node_number (node));
}

static gboolean
read_by_content (const ObKeys *keys, ObCalibration *self)
{
  static const char *const pairs[][2] = { { "0", "1" }, { "1", "2" }, { "left", "right" },
    { "L", "R" } };
  const ObDocument *first = keys->documents[0];
  const ObNode *cam0 = ob_node_item (ob_keys_find (keys, "cam0", ""), 0);
  gboolean has_lens = ob_keys_find (keys, OB_KEYS_MATRIX "|intrinsics", "") != NULL;

  if (cam0)
    return cam0->key ? ob_calibration_read_kalibr (keys, self)
                     : ob_calibration_read_middlebury (keys, self);
  if (ob_node_find (first->root, "cameraData", NULL) && !has_lens)
    return ob_calibration_read_luxonis (keys, self);
  if (ob_calibration_is_zed (keys))
    return ob_calibration_read_zed (keys, self);
  if (ob_keys_find (keys, "P_rect", "00") || ob_keys_find (keys, "P_rect", "02"))
    return ob_calibration_read_kitti (keys, TRUE, self);
  for (guint i = 0; i < G_N_ELEMENTS (pairs); i++)
    if (has_matrix (keys, pairs[i][0]) && has_matrix (keys, pairs[i][1]))
      return ob_calibration_read_pair (keys, pairs[i], self);
  if (ob_keys_find (keys, "P", "0") || ob_keys_find (keys, "P", "3"))
    return ob_calibration_read_kitti (keys, FALSE, self);
  if (ob_keys_find (keys, "P", "1") && ob_keys_find (keys, "R", "1"))
    return ob_text_fail (keys->error, first->name, 0,
        "this holds extrinsics only. Give the intrinsics as calibration, and this file as "
        "calibration-right.");
  if (ob_node_find (first->root, "image", NULL) && !has_lens)
    return ob_calibration_read_ost (keys, self);
  if (has_pickle (first) && !has_lens)
    return ob_text_fail (keys->error, first->name, 0,
        "this holds " OB_DOCUMENT_PICKLE ". Save each matrix as an array with a name, as in "
        "numpy.savez(file, camera_matrix=K, dist_coeffs=D).");
  return ob_calibration_read_separate (keys, self);
}

gboolean
ob_calibration_read (
    const ObDocument *first, const ObDocument *second, ObCalibration *calibration, GError **error)
{
  g_autoptr (GHashTable) used = g_hash_table_new (NULL, NULL);
  g_autoptr (GString) for_one = g_string_new (NULL);
  g_autoptr (GString) for_two = g_string_new (NULL);
  ObKeysLog log = { used, { for_one, for_two } };
  ObKeys keys = ob_keys_new (first, second, &log, error);

  *calibration = (ObCalibration){ 0 };
  if (!read_by_content (&keys, calibration))
    return FALSE;
  ob_calibration_reconcile (&keys, calibration);
  ob_calibration_name_unused (&keys, calibration);
  for (int i = 0; i < 2; i++)
    g_strlcpy (calibration->warnings[i], log.warnings[i]->str, sizeof calibration->warnings[i]);
  return TRUE;
}

/* A parser's complaint about a file of some other kind would not say what to do. */
static ObDocument *
load_document (const char *path, GError **error)
{
  gsize size = 0;
  g_autoptr (GError) cause = NULL;
  g_autofree guint8 *bytes = ob_file_load (path,
      ob_zip_is_archive_file (path) ? OB_CALIBRATION_MAX_ARCHIVE_BYTES : OB_CALIBRATION_MAX_BYTES,
      &size, g_file_test (path, G_FILE_TEST_IS_REGULAR) ? &cause : error);
  ObDocument *document = bytes ? ob_document_parse (path, bytes, size, &cause) : NULL;

  if (cause)
    g_set_error (error, cause->domain, cause->code, "%s%s %s", cause->message,
        g_str_has_suffix (cause->message, ".") ? "" : ".", OB_KEYS_FORMATS);
  return document;
}

gboolean
ob_calibration_load (
    const char *first, const char *second, ObCalibration *calibration, GError **error)
{
  g_autoptr (ObDocument) one = load_document (first, error);
  g_autoptr (ObDocument) other = one && second ? load_document (second, error) : NULL;

  return one && (other || !second) && ob_calibration_read (one, other, calibration, error);
}
