/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Part of simd/bytes.h. */

#pragma once

#include <immintrin.h>

OB_INLINE ObBytes
ob_bytes_min (ObBytes a, ObBytes b)
{
  return (ObBytes) _mm256_min_epu8 ((__m256i) a, (__m256i) b);
}

OB_INLINE ObBytes
ob_bytes_max (ObBytes a, ObBytes b)
{
  return (ObBytes) _mm256_max_epu8 ((__m256i) a, (__m256i) b);
}

OB_INLINE ObBytes
ob_bytes_add_saturated (ObBytes a, ObBytes b)
{
  return (ObBytes) _mm256_adds_epu8 ((__m256i) a, (__m256i) b);
}

OB_INLINE ObBytes
ob_bytes_count_bits (ObBytes v)
{
  __m256i table =
      _mm256_broadcastsi128_si256 (_mm_setr_epi8 (0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
  ObBytes high = (ObBytes) _mm256_srli_epi16 ((__m256i) v, 4);

  return (ObBytes) _mm256_shuffle_epi8 (table, (__m256i) (v & 15)) +
      (ObBytes) _mm256_shuffle_epi8 (table, (__m256i) (high & 15));
}

OB_INLINE ObBytes
ob_bytes_least (ObBytes v)
{
  __m128i half = _mm_min_epu8 (
      _mm256_castsi256_si128 ((__m256i) v), _mm256_extracti128_si256 ((__m256i) v, 1));

  return (ObBytes) _mm256_broadcastb_epi8 (
      _mm_minpos_epu16 (_mm_min_epu8 (half, _mm_srli_epi16 (half, 8))));
}

OB_INLINE ObBytes
ob_bytes_previous (ObBytes before, ObBytes v)
{
  return (ObBytes) _mm256_alignr_epi8 (
      (__m256i) v, _mm256_permute2x128_si256 ((__m256i) before, (__m256i) v, 0x21), 15);
}

OB_INLINE ObBytes
ob_bytes_next (ObBytes v, ObBytes after)
{
  return (ObBytes) _mm256_alignr_epi8 (
      _mm256_permute2x128_si256 ((__m256i) v, (__m256i) after, 0x21), (__m256i) v, 1);
}

OB_INLINE int
ob_bytes_first_equal (ObBytes a, ObBytes b)
{
  return (int) _tzcnt_u32 ((guint32) _mm256_movemask_epi8 ((__m256i) (a == b)));
}

OB_INLINE int
ob_bytes_count_at_most (ObBytes a, ObBytes b)
{
  return __builtin_popcount ((guint32) _mm256_movemask_epi8 ((__m256i) (ob_bytes_min (a, b) == a)));
}
