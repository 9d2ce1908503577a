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
ob_bytes_subtract_saturated (ObBytes a, ObBytes b)
{
  return vqsubq_u8 (a, b);
}

OB_INLINE ObBytes
ob_bytes_where_equal (ObBytes a, ObBytes b, ObBytes yes, ObBytes no)
{
  return vbslq_u8 (vceqq_u8 (a, b), yes, no);
}

OB_INLINE ObBytes
ob_bytes_zip_low (ObBytes a, ObBytes b)
{
  return vzip1q_u8 (a, b);
}

OB_INLINE ObBytes
ob_bytes_zip_high (ObBytes a, ObBytes b)
{
  return vzip2q_u8 (a, b);
}

OB_INLINE ObBytes
ob_bytes_least_group (ObBytes v)
{
  return v;
}

OB_INLINE ObBytes
ob_bytes_previous_group (ObBytes before, ObBytes v)
{
  return before;
}

OB_INLINE ObBytes
ob_bytes_next_group (ObBytes v, ObBytes after)
{
  return after;
}

OB_INLINE ObBytes
ob_bytes_splat_group (const guint8 *from)
{
  return vld1q_u8 (from);
}

OB_INLINE void
ob_bytes_store_groups (guint8 *to, gssize stride, ObBytes v)
{
  vst1q_u8 (to, v);
}
