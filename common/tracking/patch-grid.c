/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tracking/patch-grid.h"

/* Half a patch, and a pixel for its gradients. */
#define BORDER 5

ObPatchGrid
ob_patch_grid_lay (const ObPlane *picture, int level, ObBox box, int least_spacing, int most)
{
  ObBox inner = ob_box_intersect (ob_box_scale (box, ldexp (1, -level), ldexp (1, -level)),
      (ObBox){ BORDER, BORDER, picture->width - 2 * BORDER, picture->height - 2 * BORDER });
  int spacing = least_spacing, width, height, left, top;

  if (!(box.width > 0 && box.height > 0 && inner.width > 0 && inner.height > 0))
    return (ObPatchGrid){ 0 };
  width = (int) inner.width;
  height = (int) inner.height;
  while ((width / spacing + 1) * (height / spacing + 1) > most)
    spacing++;
  left = (int) inner.x + width % spacing / 2;
  top = (int) inner.y + height % spacing;
  return (ObPatchGrid){ { (float) left - 0.5F, (float) top - 0.5F }, spacing, width / spacing + 1,
    height / spacing + 1 };
}
