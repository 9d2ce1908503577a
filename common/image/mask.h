/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What in the picture is not the world: bars, the vehicle itself, a clock, dirt on the glass, and
 * whatever the user says to ignore. Places are in shares of the frame. */

#pragma once

#include "image/regions.h"

typedef enum {
  OB_MASKING_NONE,
  OB_MASKING_SOLID, /* a bar, or the vehicle */
  OB_MASKING_SPOT,  /* on the glass or on the picture, with the world passing behind it */
  OB_MASKING_GIVEN,
} ObMasking;

/* All zero covers nothing. Whoever makes one keeps its plane alive. */
typedef struct {
  ObPlane *cells;       /* bytes of ObMasking; may be NULL */
  double columns, rows; /* the frame's size in cells; the last ones stand for a remainder too */
  ObRegions given;
} ObMask;

/* The same mask, covering `regions` too. */
ObMask ob_mask_with_regions (const ObMask *self, const ObRegions *regions);

static inline ObMasking
ob_mask_get (const ObMask *self, double x, double y)
{
  const ObPlane *cells = self->cells;

  if (self->given.count && ob_regions_contain (&self->given, x, y))
    return OB_MASKING_GIVEN;
  if (!cells)
    return OB_MASKING_NONE;
  return (ObMasking) ob_byte_at (cells, (int) ob_clamp (x * self->columns, 0, cells->width - 1),
      (int) ob_clamp (y * self->rows, 0, cells->height - 1));
}

static inline gboolean
ob_mask_covers (const ObMask *self, double x, double y)
{
  return ob_mask_get (self, x, y) != OB_MASKING_NONE;
}

/* Zeroes the covered cells of a map. */
void ob_mask_erase (const ObMask *self, const ObMap *map, int frame_width, int frame_height);
