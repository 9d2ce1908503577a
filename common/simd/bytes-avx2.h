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
ob_bytes_subtract_saturated (ObBytes a, ObBytes b)
{
  return (ObBytes) _mm256_subs_epu8 ((__m256i) a, (__m256i) b);
}

OB_INLINE ObBytes
ob_bytes_where_equal (ObBytes a, ObBytes b, ObBytes yes, ObBytes no)
{
  return (ObBytes) _mm256_blendv_epi8 ((__m256i) no, (__m256i) yes, (__m256i) (a == b));
}

OB_INLINE ObBytes
ob_bytes_zip_low (ObBytes a, ObBytes b)
{
  return (ObBytes) _mm256_unpacklo_epi8 ((__m256i) a, (__m256i) b);
}

OB_INLINE ObBytes
ob_bytes_zip_high (ObBytes a, ObBytes b)
{
  return (ObBytes) _mm256_unpackhi_epi8 ((__m256i) a, (__m256i) b);
}

OB_INLINE ObBytes
ob_bytes_least_group (ObBytes v)
{
  return ob_bytes_min (v, (ObBytes) _mm256_permute4x64_epi64 ((__m256i) v, 0x4e));
}

OB_INLINE ObBytes
ob_bytes_previous_group (ObBytes before, ObBytes v)
{
  return (ObBytes) _mm256_permute2x128_si256 ((__m256i) before, (__m256i) v, 0x21);
}

OB_INLINE ObBytes
ob_bytes_next_group (ObBytes v, ObBytes after)
{
  return ob_bytes_previous_group (v, after);
}

OB_INLINE ObBytes
ob_bytes_splat_group (const guint8 *from)
{
  return (ObBytes) _mm256_broadcastsi128_si256 (_mm_loadu_si128 ((const void *) from));
}

OB_INLINE void
ob_bytes_store_groups (guint8 *to, gssize stride, ObBytes v)
{
  _mm_storeu_si128 ((void *) to, _mm256_castsi256_si128 ((__m256i) v));
  _mm_storeu_si128 ((void *) (to + stride), _mm256_extracti128_si256 ((__m256i) v, 1));
}
