/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "camera/calibration.h"

#include "files/document.h"
#include "files/text.h"

/* Leaves `numbers` as they are if the key is absent. */
static gboolean
read_exactly (
    const ObDocument *document, const char *key, double *numbers, int count, GError **error)
{
  const ObNode *node = ob_node_find (document->root, key);
  int found = node ? ob_document_read_numbers (document, node, numbers, count, error) : count;

  if (found >= 0 && found != count)
    return ob_text_fail (
        error, document->name, node->line, "%s has %d numbers, not %d", key, found, count);
  return found == count;
}

static gboolean
check_rectified (const ObDocument *document, GError **error)
{
  const ObNode *node = ob_node_find (document->root, "distortion_coefficients");
  double distortion[14], rotation[9] = { 1, 0, 0, 0, 1, 0, 0, 0, 1 }, departure = 0;
  int count = node ? ob_document_read_numbers (document, node, distortion, 14, error) : 0;

  if (count < 0 || !read_exactly (document, "rectification_matrix", rotation, 9, error))
    return FALSE;
  for (int i = 0; i < count; i++)
    departure += fabs (distortion[i]);
  for (int i = 0; i < 9; i++)
    departure += fabs (rotation[i] - (i % 4 == 0));
  return departure < 1e-6 ||
      ob_text_fail (error, document->name, 0, "this camera's video needs rectifying first");
}

gboolean
ob_calibration_load (const char *path, ObCalibration *calibration, GError **error)
{
  g_autofree char *text = ob_text_load (path, OB_CALIBRATION_MAX_BYTES, error);
  g_autoptr (ObDocument) document = ob_document_new (path);
  double width = 0, height = 0, k[9] = { 0 }, p[12] = { 0 };

  if (!text || !ob_document_parse_yaml (document, text, error) ||
      !read_exactly (document, "image_width", &width, 1, error) ||
      !read_exactly (document, "image_height", &height, 1, error) ||
      !read_exactly (document, "camera_matrix", k, 9, error) ||
      !read_exactly (document, "projection_matrix", p, 12, error) ||
      !check_rectified (document, error))
    return FALSE;
  if (!(k[0] > 0 && k[4] > 0))
    return ob_text_fail (error, path, 0,
        "camera_matrix is missing or has no focal length: the camera is not calibrated");
  *calibration = (ObCalibration){ (int) CLAMP (width, 0, 1e6), (int) CLAMP (height, 0, 1e6),
    { k[0], k[4], k[2], k[5] }, 0 };
  if (p[0] > 0 && p[5] > 0) {
    calibration->lens = (ObLens){ p[0], p[5], p[2], p[6] };
    calibration->baseline = -p[3] / p[0];
  }
  return TRUE;
}
