/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "image/plane.h"

#include <string.h>

#define ALIGNMENT 64

/* What a burst leaves in a pool beyond this is given back. */
#define MAX_IDLE_PLANES 4

static gsize
left_margin_bytes (int element_size)
{
  return (gsize) ob_round_up (OB_PLANE_MARGIN * element_size, ALIGNMENT);
}

static gsize
total_bytes (int height, gssize stride)
{
  return (gsize) (height + 2 * OB_PLANE_MARGIN) * (gsize) stride;
}

ObPlane *
ob_plane_new (int width, int height, int element_size)
{
  gssize stride = (gssize) ob_round_up (width, 64) * element_size +
      2 * (gssize) left_margin_bytes (element_size);
  ObPlane *self = g_malloc0 (sizeof (ObPlane) + ALIGNMENT + total_bytes (height, stride));
  guint8 *start = (guint8 *) (self + 1);

  start += -(guintptr) start % ALIGNMENT;
  self->data = start + OB_PLANE_MARGIN * stride + left_margin_bytes (element_size);
  self->width = width;
  self->height = height;
  self->element_size = element_size;
  self->stride = stride;
  self->references = 1;
  return self;
}

ObPlane *
ob_plane_ref (ObPlane *self)
{
  self->references++;
  return self;
}

void
ob_plane_unref (ObPlane *self)
{
  if (--self->references == 0)
    g_free (self);
}

void
ob_plane_clear (ObPlane **plane)
{
  g_clear_pointer (plane, ob_plane_unref);
}

static gboolean
has_shape (const ObPlane *self, int width, int height, int element_size)
{
  return self->width == width && self->height == height && self->element_size == element_size;
}

ObPlane *
ob_plane_ensure (ObPlane **plane, int width, int height, int element_size)
{
  if (!*plane || !has_shape (*plane, width, height, element_size)) {
    ob_plane_clear (plane);
    *plane = ob_plane_new (width, height, element_size);
  }
  return *plane;
}

gboolean
ob_plane_equal (const ObPlane *a, const ObPlane *b)
{
  gboolean equal = has_shape (a, b->width, b->height, b->element_size);

  for (int y = 0; y < a->height && equal; y++)
    equal = memcmp (OB_ROW (guint8, a, y), OB_ROW (guint8, b, y),
                (gsize) a->width * a->element_size) == 0;
  return equal;
}

void
ob_plane_fill (ObPlane *self, guint8 value)
{
  memset (OB_ROW (guint8, self, -OB_PLANE_MARGIN) - left_margin_bytes (self->element_size), value,
      total_bytes (self->height, self->stride));
}

void
ob_plane_fill_box (ObPlane *self, gssize left, gssize top, gssize right, gssize end, guint8 value)
{
  left = MAX (left, 0);
  right = MIN (right, self->width);
  for (gssize y = MAX (top, 0); y < MIN (end, self->height) && left < right; y++)
    memset (OB_ROW (guint8, self, y) + left * self->element_size, value,
        (right - left) * self->element_size);
}

static inline void
extend_rows (ObPlane *self, int reach, gssize size)
{
  for (int y = 0; y < self->height; y++) {
    guint8 *first = OB_ROW (guint8, self, y), *last = first + (self->width - 1) * size;

    if (size == 1) {
      memset (first - reach, *first, reach);
      memset (last + 1, *last, reach);
    }
    for (int i = 1; i <= reach && size > 1; i++) {
      memcpy (first - i * size, first, size);
      memcpy (last + i * size, last, size);
    }
  }
}

void
ob_plane_extend_edges (ObPlane *self, int reach)
{
  gssize size = self->element_size, before = reach * size, length = self->width * size + 2 * before;

  /* With a constant size the copies become single moves. */
  if (size == 1 && reach == OB_PLANE_MARGIN)
    extend_rows (self, OB_PLANE_MARGIN, 1);
  else if (size == 1)
    extend_rows (self, reach, 1);
  else if (size == 4)
    extend_rows (self, reach, 4);
  else
    extend_rows (self, reach, size);
  for (int i = 1; i <= reach; i++) {
    memcpy (OB_ROW (guint8, self, -i) - before, self->data - before, length);
    memcpy (OB_ROW (guint8, self, self->height - 1 + i) - before,
        OB_ROW (guint8, self, self->height - 1) - before, length);
  }
}

/* The pool holds a reference to each of its planes, so one that has no other is idle. */
ObPlane *
ob_plane_pool_acquire (ObPlanePool *self, int width, int height, int element_size)
{
  ObPlane *found = NULL;
  int idle = 0;

  for (GSList **link = &self->planes; *link;) {
    ObPlane *plane = (*link)->data;
    gboolean is_idle = plane->references == 1;

    if (!has_shape (plane, width, height, element_size) || (is_idle && ++idle > MAX_IDLE_PLANES)) {
      *link = g_slist_delete_link (*link, *link);
      ob_plane_unref (plane);
      continue;
    }
    if (is_idle && !found)
      found = plane;
    link = &(*link)->next;
  }
  if (!found) {
    found = ob_plane_new (width, height, element_size);
    self->planes = g_slist_prepend (self->planes, found);
  }
  return ob_plane_ref (found);
}

void
ob_plane_pool_clear (ObPlanePool *self)
{
  g_clear_slist (&self->planes, (GDestroyNotify) ob_plane_unref);
}

void
ob_map_rescale (ObMap *copy, double scale_x, double scale_y)
{
  if (copy->plane)
    ob_plane_ref (copy->plane);
  copy->cell_width *= scale_x;
  copy->cell_height *= scale_y;
}
