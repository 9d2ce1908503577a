/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "image/warp.h"

#include "image/image-kernels.h"

#include <string.h>

ObMat3
ob_homography_to_matrix (const ObHomography *self)
{
  ObMat3 matrix;

  for (int i = 0; i < 9; i++)
    matrix.m[i / 3][i % 3] = self->m[i];
  return matrix;
}

ObHomography
ob_homography_from_matrix (ObMat3 matrix)
{
  ObHomography self;

  for (int i = 0; i < 9; i++)
    self.m[i] = (float) CLAMP (ob_known_or (matrix.m[i / 3][i % 3], 0), -1e9, 1e9);
  return self;
}

ObHomography
ob_homography_invert (const ObHomography *self)
{
  ObMat3 matrix = ob_homography_to_matrix (self), cofactors;
  double determinant = ob_vec3_dot (
      ob_mat3_row (&matrix, 0), ob_vec3_cross (ob_mat3_row (&matrix, 1), ob_mat3_row (&matrix, 2)));

  for (int i = 0; i < 3; i++) {
    ObVec3 row = ob_vec3_scale (
        ob_vec3_cross (ob_mat3_row (&matrix, (i + 1) % 3), ob_mat3_row (&matrix, (i + 2) % 3)),
        1 / determinant);

    memcpy (cofactors.m[i], &row, sizeof row);
  }
  return ob_homography_from_matrix (ob_mat3_transpose (cofactors));
}

ObHomography
ob_homography_scale (const ObHomography *self, double factor)
{
  double shift = (factor - 1) / 2;
  ObMat3 up = { { { factor, 0, shift }, { 0, factor, shift }, { 0, 0, 1 } } };
  ObMat3 down = { { { 1 / factor, 0, -shift / factor }, { 0, 1 / factor, -shift / factor },
      { 0, 0, 1 } } };

  return ob_homography_from_matrix (
      ob_mat3_multiply (ob_mat3_multiply (up, ob_homography_to_matrix (self)), down));
}

void
ob_make_pairs (const ObPlane *grey, ObPlane *pairs)
{
  for (int y = -OB_PLANE_MARGIN; y < grey->height + OB_PLANE_MARGIN; y++)
    ob_image_kernels (ob_cpu_get ())
        ->pair (OB_ROW (guint8, grey, y) - OB_PLANE_MARGIN,
            ob_round_up (grey->width, 64) + 2 * OB_PLANE_MARGIN,
            OB_ROW (guint16, pairs, y) - OB_PLANE_MARGIN);
}

void
ob_warp_rows (
    const ObPlane *source, const ObHomography *map, int top, int end, ObPlane *grey, ObPlane *pairs)
{
  const ObImageKernels *kernels = ob_image_kernels (ob_cpu_get ());

  for (int y = top; y < end; y++) {
    guint8 *row = OB_ROW (guint8, grey, y);

    kernels->warp (source, map->m, y, ob_round_up (grey->width, 64), row);
    memset (row - OB_PLANE_MARGIN, row[0], OB_PLANE_MARGIN);
    memset (row + grey->width, row[grey->width - 1], OB_PLANE_MARGIN + 1);
    if (pairs)
      kernels->pair (row - OB_PLANE_MARGIN, ob_round_up (grey->width, 64) + 2 * OB_PLANE_MARGIN,
          OB_ROW (guint16, pairs, y) - OB_PLANE_MARGIN);
  }
}
