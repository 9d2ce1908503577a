/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Disjoint sets over an array in which each entry names its parent. A root is its own parent and
 * the lowest index of its set. */

#pragma once

static inline int
ob_sets_find (int *parents, int index)
{
  while (parents[index] != index) {
    parents[index] = parents[parents[index]];
    index = parents[index];
  }
  return index;
}

static inline void
ob_sets_join (int *parents, int a, int b)
{
  a = ob_sets_find (parents, a);
  b = ob_sets_find (parents, b);
  if (a < b)
    parents[b] = a;
  else
    parents[a] = b;
}
