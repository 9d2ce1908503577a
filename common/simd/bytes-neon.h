/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Part of simd/bytes.h. */

#pragma once

#include <arm_neon.h>

OB_INLINE ObBytes
ob_bytes_min (ObBytes a, ObBytes b)
{
  return vminq_u8 (a, b);
}

OB_INLINE ObBytes
ob_bytes_max (ObBytes a, ObBytes b)
{
  return vmaxq_u8 (a, b);
}

OB_INLINE ObBytes
ob_bytes_add_saturated (ObBytes a, ObBytes b)
{
  return vqaddq_u8 (a, b);
}

OB_INLINE ObBytes
ob_bytes_count_bits (ObBytes v)
{
  return vcntq_u8 (v);
}

OB_INLINE ObBytes
ob_bytes_least (ObBytes v)
{
  return vdupq_n_u8 (vminvq_u8 (v));
}

OB_INLINE ObBytes
ob_bytes_previous (ObBytes before, ObBytes v)
{
  return vextq_u8 (before, v, 15);
}

OB_INLINE ObBytes
ob_bytes_next (ObBytes v, ObBytes after)
{
  return vextq_u8 (v, after, 1);
}

OB_INLINE int
ob_bytes_first_equal (ObBytes a, ObBytes b)
{
  /* Narrowing leaves four bits for each lane. */
  guint64 mask = (guint64) vshrn_n_u16 (vreinterpretq_u16_u8 (vceqq_u8 (a, b)), 4);

  return mask ? __builtin_ctzll (mask) / 4 : OB_BYTES;
}

OB_INLINE int
ob_bytes_count_at_most (ObBytes a, ObBytes b)
{
  return vaddvq_u8 (vshrq_n_u8 (vcleq_u8 (a, b), 7));
}
