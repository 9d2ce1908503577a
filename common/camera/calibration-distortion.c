/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A lens's distortion: its coefficients, and the model that they belong to. */

#include "camera/calibration-formats.h"
#include "files/text.h"

#define NAMES \
  "distortion_coefficients|distortion_coeffs|dist_coeffs|distortion|dist|D|dist_coeff|dist_coefs|" \
  "dist_coef|dist_coefficients|distortion_coeff|distortion_coefs|distortion_coefficient|" \
  "distortion_parameters|distortion_matrix|distortion_vector|camera_distortion"

#define RADIAL "radial_distortion"
#define TANGENTIAL "tangential_distortion"

int
ob_calibration_read_terms (const ObKeys *keys, ObDistortion *distortion)
{
  distortion->is_fisheye |= ob_keys_find (keys, "k4", "") && !ob_keys_find (keys, "p1|p2|k5", "");
  return ob_keys_read_fields (keys,
      distortion->is_fisheye ? "k1 k2 k3 k4" : "k1 k2 p1 p2 k3 k4 k5 k6 s1 s2 s3 s4 tau_x tau_y",
      "", distortion->k);
}

const ObNode *
ob_calibration_find_map (const ObKeys *keys)
{
  const ObNode *node;

  for (guint i = 0; (node = ob_node_item (keys->nodes[0], i)); i++) {
    const ObNode *shape = ob_node_find (node, "shape", NULL);

    if (node->key && ob_node_number (ob_node_item (shape, 0)) >= 16 &&
        ob_node_number (ob_node_item (shape, 1)) >= 16 && ob_text_matches (node->key, "map"))
      return shape;
  }
  return NULL;
}

/* MATLAB's two lists: k1, k2 and perhaps k3, and p1, p2. */
static gboolean
read_radial_and_tangential (const ObKeys *keys, const char *suffix, ObDistortion *distortion)
{
  double radial[3] = { 0 };

  if (ob_keys_read_up_to (keys, RADIAL, suffix, radial, 3) < 0)
    return FALSE;
  *distortion = (ObDistortion){ FALSE, { radial[0], radial[1], 0, 0, radial[2] } };
  return ob_keys_read (keys, TANGENTIAL, suffix, distortion->k + 2, 2);
}

/* The calibrators of OpenCV's Python module and of ROS give an ordinary lens five or more, so four
 * that come straight from them are a fisheye's. */
static gboolean
settle_four (const ObKeys *keys, const char *suffix, ObDistortion *distortion)
{
  const ObNode *node = ob_keys_find (keys, NAMES, suffix);
  gboolean is_column = ob_node_number (ob_node_item (ob_node_find (node, "shape", NULL), 1)) == 1;

  if (!keys->four_is_fisheye && !is_column)
    return ob_keys_fail (keys, NAMES, suffix,
        "has 4 numbers, as both an ordinary lens and a fisheye can. Add distortion_model: "
        "plumb_bob or equidistant.");
  if (is_column && !ob_calibration_find_map (keys))
    ob_keys_warn (keys, 1,
        "A column of 4 coefficients is taken to be a fisheye's. Add distortion_model, as "
        "equidistant or plumb_bob, to say which.");
  distortion->is_fisheye = TRUE;
  return TRUE;
}

static gboolean
read_list (const ObKeys *keys, const char *suffix, gboolean has_model, ObDistortion *distortion)
{
  int count = ob_keys_read_up_to (keys, NAMES, suffix, distortion->k, OB_DISTORTION_TERMS);
  gboolean is_whole = count == 12 || count == OB_DISTORTION_TERMS;
  double beyond = 0;

  if (count < 0)
    return FALSE;
  for (int i = distortion->is_fisheye ? 4 : 8; i < count; i++)
    beyond += fabs (distortion->k[i]);
  if ((beyond > 0 && (distortion->is_fisheye || !is_whole)) || (count > 0 && count < 4) ||
      count == 6 || count == 7)
    return ob_keys_fail (keys, NAMES, suffix,
        "has %d numbers; a lens has 4, 5, 8, 12 or 14, and a fisheye 4", count);
  return count != 4 || has_model || ob_distortion_is_none (distortion) ||
      settle_four (keys, suffix, distortion);
}

gboolean
ob_calibration_read_distortion (const ObKeys *keys, const char *suffix, ObDistortion *distortion)
{
  const char *model = ob_keys_text (keys, "distortion_model"),
             *flag = ob_keys_text (keys, "fisheye_model|fisheye|is_fisheye");
  ObKeys inner = ob_keys_enter (keys, NAMES, suffix);
  const ObNode *node = ob_keys_use (keys, NAMES, suffix);
  ObDistortion named;
  int count;

  distortion->is_fisheye = model
      ? ob_text_is_one_of (model, " equidistant fisheye equi kannala_brandt ")
      : flag && !ob_text_is_one_of (flag, " 0 false no off none null  ");
  if (model && !distortion->is_fisheye &&
      !ob_text_is_one_of (model, " plumb_bob rational_polynomial radtan radial-tangential none  "))
    return ob_keys_fail (keys, "distortion_model", "",
        "is %.20s; plumb_bob, rational_polynomial and equidistant are supported", model);
  if (!node && !distortion->is_fisheye)
    return read_radial_and_tangential (keys, suffix, distortion);

  /* Under their names they may be in any order. */
  named = *distortion;
  if ((count = ob_calibration_read_terms (&inner, &named)) < 0)
    return FALSE;
  if (count == 0 || ob_node_item (node, count) ||
      (model && named.is_fisheye != distortion->is_fisheye))
    return read_list (keys, suffix, model || flag, distortion);
  *distortion = named;
  return TRUE;
}
