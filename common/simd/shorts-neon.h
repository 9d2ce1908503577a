/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Part of simd/shorts.h. */

#pragma once

#include <arm_neon.h>

OB_INLINE ObShorts
ob_shorts_blend_pairs (const guint8 *from, gssize stride, int right)
{
  uint8x8x2_t pairs = vld2_u8 (from);

  return vreinterpretq_s16_u16 (
      vmlal_u8 (vmull_u8 (pairs.val[0], vdup_n_u8 (64 - right)), pairs.val[1], vdup_n_u8 (right)));
}

OB_INLINE ObShorts
ob_shorts_next_row (ObShorts v, ObShorts after)
{
  return after;
}

OB_INLINE ObShorts
ob_shorts_scale (ObShorts v, int factor)
{
  return vqrdmulhq_n_s16 (v, (gint16) factor);
}

OB_INLINE ObInts
ob_shorts_dot (ObShorts a, ObShorts b)
{
  return vmlal_high_s16 (vmull_s16 (vget_low_s16 (a), vget_low_s16 (b)), a, b);
}

OB_INLINE void
ob_ints_total (ObInts a, ObInts b, ObInts c, ObInts d, int out[4])
{
  vst1q_s32 (out, vpaddq_s32 (vpaddq_s32 (a, b), vpaddq_s32 (c, d)));
}
