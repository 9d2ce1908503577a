/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Part of simd/shorts.h. */

#pragma once

#include <immintrin.h>

OB_INLINE __m256i
ob_load_two_rows (const guint8 *from, gssize stride)
{
  return _mm256_loadu2_m128i ((const __m128i *) (from + stride), (const __m128i *) from);
}

#if OB_SHORT_ROWS == 4

OB_INLINE ObShorts
ob_shorts_blend_pairs (const guint8 *from, gssize stride, int right)
{
  __m512i rows = _mm512_inserti64x4 (_mm512_castsi256_si512 (ob_load_two_rows (from, stride)),
      ob_load_two_rows (from + 2 * stride, stride), 1);

  return (ObShorts) _mm512_maddubs_epi16 (rows, _mm512_set1_epi16 ((short) (64 + 255 * right)));
}

OB_INLINE ObShorts
ob_shorts_next_row (ObShorts v, ObShorts after)
{
  return (ObShorts) _mm512_alignr_epi64 ((__m512i) after, (__m512i) v, 2);
}

OB_INLINE ObShorts
ob_shorts_scale (ObShorts v, int factor)
{
  return (ObShorts) _mm512_mulhrs_epi16 ((__m512i) v, _mm512_set1_epi16 ((short) factor));
}

OB_INLINE ObInts
ob_shorts_dot (ObShorts a, ObShorts b)
{
  return (ObInts) _mm512_madd_epi16 ((__m512i) a, (__m512i) b);
}

OB_INLINE __m256i
ob_ints_fold (ObInts v)
{
  return _mm256_add_epi32 (
      _mm512_castsi512_si256 ((__m512i) v), _mm512_extracti64x4_epi64 ((__m512i) v, 1));
}

#else

OB_INLINE ObShorts
ob_shorts_blend_pairs (const guint8 *from, gssize stride, int right)
{
  return (ObShorts) _mm256_maddubs_epi16 (
      ob_load_two_rows (from, stride), _mm256_set1_epi16 ((short) (64 + 255 * right)));
}

OB_INLINE ObShorts
ob_shorts_next_row (ObShorts v, ObShorts after)
{
  return (ObShorts) _mm256_permute2x128_si256 ((__m256i) v, (__m256i) after, 0x21);
}

OB_INLINE ObShorts
ob_shorts_scale (ObShorts v, int factor)
{
  return (ObShorts) _mm256_mulhrs_epi16 ((__m256i) v, _mm256_set1_epi16 ((short) factor));
}

OB_INLINE ObInts
ob_shorts_dot (ObShorts a, ObShorts b)
{
  return (ObInts) _mm256_madd_epi16 ((__m256i) a, (__m256i) b);
}

OB_INLINE __m256i
ob_ints_fold (ObInts v)
{
  return (__m256i) v;
}

#endif

OB_INLINE __m256i
ob_ints_interleave_sums (__m256i a, __m256i b)
{
  return _mm256_add_epi32 (_mm256_unpacklo_epi32 (a, b), _mm256_unpackhi_epi32 (a, b));
}

OB_INLINE void
ob_ints_total (ObInts a, ObInts b, ObInts c, ObInts d, int out[4])
{
  __m256i ab = ob_ints_interleave_sums (ob_ints_fold (a), ob_ints_fold (b)),
          cd = ob_ints_interleave_sums (ob_ints_fold (c), ob_ints_fold (d));
  __m256i all = _mm256_add_epi32 (_mm256_unpacklo_epi64 (ab, cd), _mm256_unpackhi_epi64 (ab, cd));

  _mm_storeu_si128 ((__m128i *) out,
      _mm_add_epi32 (_mm256_castsi256_si128 (all), _mm256_extracti128_si256 (all, 1)));
}
