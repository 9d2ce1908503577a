/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Two-dimensional arrays, and a pool that recycles them from frame to frame. */

#pragma once

#include "base/maths.h"

#include <stdatomic.h>

/* A plane has this many spare rows above and below it, and at least this many spare elements, and
 * 64 bytes, at both ends of a row. Rows are aligned to 64 bytes and can be run over up to the next
 * multiple of 64 elements, so kernels need no special case for an edge or a tail. */
#define OB_PLANE_MARGIN 16

typedef struct {
  guint8 *data; /* element (0, 0) */
  int width, height;
  int element_size;
  gssize stride; /* bytes */

  /*< private >*/
  atomic_int references;
} ObPlane;

#define OB_ROW(type, plane, y) ((type *) (void *) ((plane)->data + (y) * (plane)->stride))

static inline guint8
ob_byte_at (const ObPlane *plane, int x, int y)
{
  return OB_ROW (guint8, plane, y)[x];
}

static inline float
ob_float_at (const ObPlane *plane, int x, int y)
{
  return OB_ROW (float, plane, y)[x];
}

/* A zeroed plane. */
ObPlane *ob_plane_new (int width, int height, int element_size);
ObPlane *ob_plane_ref (ObPlane *self);
void ob_plane_unref (ObPlane *self);

/* Releases and forgets *plane, which may be NULL. */
void ob_plane_clear (ObPlane **plane);

/* Replaces *plane, which may be NULL, with a zeroed one unless it has this shape already. */
ObPlane *ob_plane_ensure (ObPlane **plane, int width, int height, int element_size);

gboolean ob_plane_equal (const ObPlane *a, const ObPlane *b);

/* Sets every byte, the margin included. */
void ob_plane_fill (ObPlane *self, guint8 value);

/* Sets every byte of the elements from (left, top) to before (right, end) that lie in the plane. */
void ob_plane_fill_box (
    ObPlane *self, gssize left, gssize top, gssize right, gssize end, guint8 value);

/* Repeats the outermost elements over `reach` elements of the margin. */
void ob_plane_extend_edges (ObPlane *self, int reach);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (ObPlane, ob_plane_unref)

/* For planes that travel downstream in results. Start from all zero. */
typedef struct {
  GSList *planes;
} ObPlanePool;

/* A plane that nobody else holds, with stale contents. It may outlive the pool. */
ObPlane *ob_plane_pool_acquire (ObPlanePool *self, int width, int height, int element_size);
void ob_plane_pool_clear (ObPlanePool *self);

/* A plane laid over a frame from its top left corner. */
typedef struct {
  ObPlane *plane;                 /* NULL where there is no result */
  double cell_width, cell_height; /* in frame pixels */
} ObMap;

/* For ObResultClass.rescale. */
void ob_map_rescale (ObMap *copy, double scale_x, double scale_y);

/* The column and row that hold a frame pixel. */
static inline int
ob_map_column (const ObMap *self, double x)
{
  return (int) ob_clamp ((x + 0.5) / self->cell_width, 0, self->plane->width - 1);
}

static inline int
ob_map_row (const ObMap *self, double y)
{
  return (int) ob_clamp ((y + 0.5) / self->cell_height, 0, self->plane->height - 1);
}

/* The two cells between whose centres a frame pixel lies, along one axis. */
typedef struct {
  int near, far;
  float far_share; /* 0 to 0.5 */
} ObBetween;

static inline ObBetween
ob_map_between (double pixel, double cell_size, int n_cells)
{
  double at = ob_clamp ((pixel + 0.5) / cell_size - 0.5, 0, n_cells - 1);
  int near = (int) (at + 0.5);

  return at > near ? (ObBetween){ near, near + 1, (float) (at - near) }
                   : (ObBetween){ near, MAX (near - 1, 0), (float) (near - at) };
}
