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

#define OB_GROUP_BYTES 16
#define OB_BYTE_GROUPS (OB_BYTES / OB_GROUP_BYTES)

typedef guint8 ObBytes __attribute__ ((vector_size (OB_BYTES)));

OB_INLINE ObBytes
ob_bytes_load (const guint8 *from)
{
  ObBytes v;

  memcpy (&v, from, sizeof v);
  return v;
}

OB_INLINE ObBytes
ob_bytes_splat (guint8 value)
{
  return (ObBytes){ 0 } + value;
}

/* A vector is made of groups of 16 lanes. Each header below gives:
 *   min, max, add_saturated, subtract_saturated, count_bits   lane by lane
 *   where_equal (a, b, yes, no)       `yes` in the lanes in which a and b agree, and else `no`
 *   zip_low (a, b), zip_high (a, b)   each group's lower or upper half, from a and b in turn
 *   least_group (v)                   the least of the groups lane by lane, in every group
 *   previous_group (before, v)        v moved up by a group, with the last of `before` coming in
 *   next_group (v, after)             v moved down by a group, with the first of `after` coming in
 *   splat_group (from)                16 bytes, in every group
 *   store_groups (to, stride, v)      each group `stride` bytes after the one before
 */
#if defined(__AVX512BITALG__)
#include "simd/bytes-avx512.h"
#elif defined(__AVX2__)
#include "simd/bytes-avx2.h"
#else
#include "simd/bytes-neon.h"
#endif
