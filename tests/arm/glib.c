/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The few GLib functions that the kernels' test needs. */

#include <glib.h>
#include <stdlib.h>
#include <string.h>

gpointer
g_malloc (gsize n_bytes)
{
  return malloc (n_bytes);
}

gpointer
g_malloc0 (gsize n_bytes)
{
  return calloc (1, n_bytes);
}

void
g_free (gpointer mem)
{
  free (mem);
}

gpointer
g_aligned_alloc0 (gsize n_blocks, gsize n_block_bytes, gsize alignment)
{
  gsize size = (n_blocks * n_block_bytes + alignment - 1) / alignment * alignment;

  return memset (aligned_alloc (alignment, size), 0, size);
}

void
g_aligned_free (gpointer mem)
{
  free (mem);
}
