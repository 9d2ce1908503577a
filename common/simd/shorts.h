/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Vectors of signed 16-bit numbers that hold whole rows of a patch, 8 numbers a row. */

#pragma once

#include "base/maths.h"

#include <string.h>

#if defined(__AVX512BW__)
#define OB_SHORT_ROWS 4
#elif defined(__AVX2__)
#define OB_SHORT_ROWS 2
#else
#define OB_SHORT_ROWS 1
#endif

#define OB_SHORTS ((gssize) 8 * OB_SHORT_ROWS)

typedef gint16 ObShorts __attribute__ ((vector_size (16 * OB_SHORT_ROWS)));
typedef gint32 ObInts __attribute__ ((vector_size (16 * OB_SHORT_ROWS)));

OB_INLINE ObShorts
ob_shorts_load (const gint16 *from)
{
  ObShorts v;

  memcpy (&v, from, sizeof v);
  return v;
}

/* Each header below gives:
 *   blend_pairs (from, stride, right)  rows of 8 pairs, each as (64 - right) low + right high
 *   next_row (v, after)                v moved up by a row, with the first of `after` coming in
 *   scale (v, factor)                  v factor / 32768, rounded
 *   dot (a, b)                         products, summed two by two in any order
 *   ob_ints_total (a, b, c, d, out)    the sum of the lanes of each
 */
#if defined(__AVX2__)
#include "simd/shorts-x86.h"
#else
#include "simd/shorts-neon.h"
#endif
