/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The loops over cells that turn the winners of semi-global matching into a disparity map. A stride
 * counts elements. All but `accept` run on to the next multiple of 64, where the cells are 0. */

#pragma once

#include "disparity/disparity.h"
#include "disparity/sgm-kernels.h"

/* The elements of scratch that `accept` needs. */
static inline gsize
ob_count_claims (int width, int step)
{
  return (gsize) (OB_MAX_DISPARITIES + 2 + width * step) * OB_SGM_GROUP_ROWS;
}

typedef struct {
  /* For the first `rows` of a group: the sub-pixel disparity of each winner that is unique and that
   * the right view agrees with, or else 0. */
  void (*accept) (const ObSgmWinners *winners, int width, int rows, int step, guint16 *scratch,
      guint16 *out, gssize stride);

  /* The mean of each known disparity and those of its eight neighbours that lie on its surface. */
  void (*smooth) (const guint16 *row, gssize stride, int width, guint16 *out);

  /* A cell that is unknown, or lies behind most of the two above and the two below it, takes their
   * median. Nothing is moved farther off. */
  void (*close_streaks) (const guint16 *row, gssize stride, int width, guint16 *out);

  /* A cell takes `scale` times its guide, of which there is one to two cells, if that is over
   * `limit` and in front of it. */
  void (*keep_nearer) (const guint16 *guide, int scale, int limit, int width, guint16 *row);

  /* 1 for each cell that is more than `max_step` from the one before, or only one of them known. */
  void (*find_breaks) (const guint16 *row, int width, guint16 max_step, guint8 *out);

  /* Of each column's known disparities in `rows` rows; G_MAXUINT16 and 0 if it has none. */
  void (*find_extremes) (
      const guint16 *row, gssize stride, int width, int rows, guint16 *least, guint16 *most);
} ObCellKernels;

OB_DECLARE_KERNELS (ObCellKernels, ob_cell_kernels)
