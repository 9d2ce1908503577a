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
ob_bytes_subtract_saturated (ObBytes a, ObBytes b)
{
  return (ObBytes) _mm512_subs_epu8 ((__m512i) a, (__m512i) b);
}

OB_INLINE ObBytes
ob_bytes_where_equal (ObBytes a, ObBytes b, ObBytes yes, ObBytes no)
{
  return (ObBytes) _mm512_mask_mov_epi8 (
      (__m512i) no, _mm512_cmpeq_epi8_mask ((__m512i) a, (__m512i) b), (__m512i) yes);
}

OB_INLINE ObBytes
ob_bytes_zip_low (ObBytes a, ObBytes b)
{
  return (ObBytes) _mm512_unpacklo_epi8 ((__m512i) a, (__m512i) b);
}

OB_INLINE ObBytes
ob_bytes_zip_high (ObBytes a, ObBytes b)
{
  return (ObBytes) _mm512_unpackhi_epi8 ((__m512i) a, (__m512i) b);
}

OB_INLINE ObBytes
ob_bytes_least_group (ObBytes v)
{
  v = ob_bytes_min (v, (ObBytes) _mm512_shuffle_i64x2 ((__m512i) v, (__m512i) v, 0x4e));
  return ob_bytes_min (v, (ObBytes) _mm512_shuffle_i64x2 ((__m512i) v, (__m512i) v, 0xb1));
}

OB_INLINE ObBytes
ob_bytes_previous_group (ObBytes before, ObBytes v)
{
  return (ObBytes) _mm512_alignr_epi64 ((__m512i) v, (__m512i) before, 6);
}

OB_INLINE ObBytes
ob_bytes_next_group (ObBytes v, ObBytes after)
{
  return (ObBytes) _mm512_alignr_epi64 ((__m512i) after, (__m512i) v, 2);
}

OB_INLINE ObBytes
ob_bytes_splat_group (const guint8 *from)
{
  return (ObBytes) _mm512_broadcast_i32x4 (_mm_loadu_si128 ((const void *) from));
}

OB_INLINE void
ob_bytes_store_groups (guint8 *to, gssize stride, ObBytes v)
{
  _mm_storeu_si128 ((void *) to, _mm512_castsi512_si128 ((__m512i) v));
  _mm_storeu_si128 ((void *) (to + stride), _mm512_extracti32x4_epi32 ((__m512i) v, 1));
  _mm_storeu_si128 ((void *) (to + 2 * stride), _mm512_extracti32x4_epi32 ((__m512i) v, 2));
  _mm_storeu_si128 ((void *) (to + 3 * stride), _mm512_extracti32x4_epi32 ((__m512i) v, 3));
}
