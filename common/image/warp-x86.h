/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Part of image-kernels.c: interpolate() for a run of a row's pixels, to the same bit. Under a
 * homography those come from a short stretch of two or three rows, so they are shuffled out of a
 * few loads, which is far quicker than gathering them. */

#pragma once

#include <immintrin.h>

#ifdef __AVX512BW__
#define RUN 16
#define X86(name) _mm512_##name
typedef __m512 Floats;
typedef __m512i Bits;
#else
#define RUN 8
#define X86(name) _mm256_##name
typedef __m256 Floats;
typedef __m256i Bits;
#endif

#define MAX_RUNS (OB_MAX_VIEW_SIZE / RUN)

typedef gint32 Ints __attribute__ ((vector_size (4 * RUN)));
typedef guint16 Halves __attribute__ ((vector_size (4 * RUN)));

/* fetch() sets each word to the pair at its place, in 256ths, with the pair under that in its upper
 * half. It returns FALSE if the places lie too far apart for that to be right. */
#ifdef __AVX512BW__

OB_INLINE gboolean
fetch (const ObPlane *pairs, const Ints *x, const Ints *y, Ints *words)
{
  int left = MIN ((*x)[0], (*x)[RUN - 1]) >> 8, top = MIN ((*y)[0], (*y)[RUN - 1]) >> 8;
  const guint8 *from = pairs->data + top * pairs->stride + (gssize) 2 * left;
  Ints across = (*x >> 8) - left, down = (*y >> 8) - top, index = across | (across + 32) << 16;
  Bits middle = _mm512_loadu_si512 (from + pairs->stride);

  *words = (Ints) _mm512_mask_blend_epi32 (_mm512_test_epi32_mask ((Bits) down, (Bits) down),
      _mm512_permutex2var_epi16 (_mm512_loadu_si512 (from), (Bits) index, middle),
      _mm512_permutex2var_epi16 (
          middle, (Bits) index, _mm512_loadu_si512 (from + 2 * pairs->stride)));
  return !_mm512_test_epi32_mask ((Bits) (across >> 4 | down), _mm512_set1_epi32 (~1));
}

OB_INLINE void
store_bytes (Ints values, guint8 *out)
{
  _mm_storeu_si128 ((__m128i *) out, _mm512_cvtepi32_epi8 ((Bits) values));
}

#else

/* Of the ends of each half. */
OB_INLINE Ints
find_least (Ints values)
{
  return (Ints) _mm256_min_epi32 (
      _mm256_shuffle_epi32 ((Bits) values, 0), _mm256_shuffle_epi32 ((Bits) values, 0xff));
}

OB_INLINE gboolean
fetch (const ObPlane *pairs, const Ints *x, const Ints *y, Ints *words)
{
  Ints left = find_least (*x) >> 8, top = find_least (*y) >> 8, across = (*x >> 8) - left,
       down = (*y >> 8) - top;
  Ints offset = top * (int) pairs->stride + 2 * left, is_lower = down != 0;
  Ints index = (across << 1 | across << 9) + (int) 0x80800100, rows[3];

  UNROLLED
  for (gssize i = 0; i < 3; i++)
    rows[i] = (Ints) _mm256_shuffle_epi8 (
        _mm256_loadu2_m128i ((const __m128i *) (pairs->data + offset[4] + i * pairs->stride),
            (const __m128i *) (pairs->data + offset[0] + i * pairs->stride)),
        (Bits) index);
  *words = (Ints) _mm256_blendv_epi8 ((Bits) rows[0] | _mm256_slli_epi32 ((Bits) rows[1], 16),
      (Bits) rows[1] | _mm256_slli_epi32 ((Bits) rows[2], 16), (Bits) is_lower);
  return _mm256_testz_si256 ((Bits) (across >> 2 | down), _mm256_set1_epi32 (~1));
}

OB_INLINE void
store_bytes (Ints values, guint8 *out)
{
  __m128i shorts = _mm_packus_epi32 (
      _mm256_castsi256_si128 ((Bits) values), _mm256_extracti128_si256 ((Bits) values, 1));

  _mm_storel_epi64 ((__m128i *) out, _mm_packus_epi16 (shorts, shorts));
}

#endif

OB_INLINE Ints
to_fixed (Floats places, int size)
{
  return (Ints) X86 (cvttps_epi32) (
      X86 (min_ps) (X86 (max_ps) (places, X86 (setzero_ps) ()), X86 (set1_ps) ((float) size - 1)) *
      256);
}

/* In 256ths of a pixel, where `map` takes the run from column `first` on. `start` is where it takes
 * the row's column 0, before the division. */
OB_INLINE void
place_run (
    const ObPlane *pairs, const float *map, const float start[3], int first, Ints *x, Ints *y)
{
  static const float STEPS[] = { 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15 };
  Floats at = X86 (loadu_ps) (STEPS) + (float) first,
         scale = 1 / X86 (max_ps) (map[6] * at + start[2], X86 (set1_ps) (1e-3F));

  *x = to_fixed ((map[0] * at + start[0]) * scale, pairs->width);
  *y = to_fixed ((map[3] * at + start[1]) * scale, pairs->height);
}

/* Writes RUN pixels from what fetch() has given. */
OB_INLINE void
blend_run (const Ints *x, const Ints *y, const Ints *words, guint8 *out)
{
  Halves right = (Halves) ((*x & 255) | (*x & 255) << 16);
  Halves rows = ((Halves) *words & 255) * (256 - right) + ((Halves) *words >> 8) * right;
  Ints down = *y & 255;
  /* The products are signed, so half of their range is taken off first and put back after. */
  Ints sums = (Ints) X86 (madd_epi16) ((Bits) (rows ^ 0x8000), (Bits) ((256 - down) | down << 16));

  store_bytes ((sums + (32768 * 256 + 32768)) >> 16, out);
}

/* Writes the whole runs of a row, and returns how many pixels those are. Each stage is done for all
 * of them before the next, so that no load has to wait for a division, nor a product for a load. */
OB_INLINE int
warp_runs (
    const ObPlane *shared, const float *map, const float start[3], int width, guint8 *restrict out)
{
  const ObPlane pairs = { shared->data, shared->width, shared->height, 2, shared->stride };
  Ints x[MAX_RUNS], y[MAX_RUNS], words[MAX_RUNS];
  int count = MIN (width / RUN, MAX_RUNS), scattered[MAX_RUNS], n_scattered = 0;

  for (int i = 0; i < count; i++)
    place_run (&pairs, map, start, i * RUN, &x[i], &y[i]);
  for (int i = 0; i < count; i++)
    if (!fetch (&pairs, &x[i], &y[i], &words[i]))
      scattered[n_scattered++] = i;
  for (gssize i = 0; i < count; i++)
    blend_run (&x[i], &y[i], &words[i], out + i * RUN);
  for (int i = 0; i < n_scattered; i++)
    warp_pixels (&pairs, map, start, scattered[i] * RUN, RUN, out);
  return count * RUN;
}
