/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Part of simd/bytes.h. */

#pragma once

#include <immintrin.h>

OB_INLINE ObBytes
ob_bytes_min (ObBytes a, ObBytes b)
{
  return (ObBytes) _mm512_min_epu8 ((__m512i) a, (__m512i) b);
}

OB_INLINE ObBytes
ob_bytes_max (ObBytes a, ObBytes b)
{
  return (ObBytes) _mm512_max_epu8 ((__m512i) a, (__m512i) b);
}

OB_INLINE ObBytes
ob_bytes_add_saturated (ObBytes a, ObBytes b)
{
  return (ObBytes) _mm512_adds_epu8 ((__m512i) a, (__m512i) b);
}

OB_INLINE ObBytes
ob_bytes_count_bits (ObBytes v)
{
  return (ObBytes) _mm512_popcnt_epi8 ((__m512i) v);
}

OB_INLINE ObBytes
ob_bytes_least (ObBytes v)
{
  __m256i half = _mm256_min_epu8 (
      _mm512_castsi512_si256 ((__m512i) v), _mm512_extracti64x4_epi64 ((__m512i) v, 1));
  __m128i quarter =
      _mm_min_epu8 (_mm256_castsi256_si128 (half), _mm256_extracti128_si256 (half, 1));

  return (ObBytes) _mm512_broadcastb_epi8 (
      _mm_minpos_epu16 (_mm_min_epu8 (quarter, _mm_srli_epi16 (quarter, 8))));
}

OB_INLINE ObBytes
ob_bytes_lane_numbers (void)
{
  const long long eight = 0x0808080808080808, first = 0x0706050403020100;

  return (ObBytes) (first + eight * (__m512i){ 0, 1, 2, 3, 4, 5, 6, 7 });
}

OB_INLINE ObBytes
ob_bytes_previous (ObBytes before, ObBytes v)
{
  return (ObBytes) _mm512_permutex2var_epi8 (
      (__m512i) before, (__m512i) (ob_bytes_lane_numbers () + 63), (__m512i) v);
}

OB_INLINE ObBytes
ob_bytes_next (ObBytes v, ObBytes after)
{
  return (ObBytes) _mm512_permutex2var_epi8 (
      (__m512i) v, (__m512i) (ob_bytes_lane_numbers () + 1), (__m512i) after);
}

OB_INLINE int
ob_bytes_first_equal (ObBytes a, ObBytes b)
{
  return (int) _tzcnt_u64 (_mm512_cmpeq_epu8_mask ((__m512i) a, (__m512i) b));
}

OB_INLINE int
ob_bytes_count_at_most (ObBytes a, ObBytes b)
{
  return __builtin_popcountll (_mm512_cmple_epu8_mask ((__m512i) a, (__m512i) b));
}
