/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Vectors of unsigned bytes, as wide as the instruction set that the file is compiled for.
 * The C operators work on them; this adds what has no operator. */

#pragma once

#include "base/maths.h"
#include <string.h>

#if defined(__AVX512BITALG__)
#define OB_BYTES 64
#elif defined(__AVX2__)
#define OB_BYTES 32
#else
#define OB_BYTES 16
#endif

typedef guint8 ObBytes __attribute__ ((vector_size (OB_BYTES)));

OB_INLINE ObBytes
ob_bytes_load (const guint8 *from)
{
  ObBytes v;

  memcpy (&v, from, sizeof v);
  return v;
}

OB_INLINE void
ob_bytes_store (guint8 *to, ObBytes v)
{
  memcpy (to, &v, sizeof v);
}

OB_INLINE ObBytes
ob_bytes_splat (guint8 value)
{
  return (ObBytes){ 0 } + value;
}

/* Each header below gives:
 *   min, max, add_saturated, count_bits   lane by lane
 *   least (v)                             the least lane, in every lane
 *   previous (before, v), next (v, after) v moved by one lane, with its neighbour's lane coming in
 *   first_equal (a, b)                    the first lane in which they agree, or OB_BYTES
 *   count_at_most (a, b)                  the number of lanes in which a <= b
 */
#if defined(__AVX512BITALG__)
#include "simd/bytes-avx512.h"
#elif defined(__AVX2__)
#include "simd/bytes-avx2.h"
#else
#include "simd/bytes-neon.h"
#endif
