/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Which frame a set of results is of, so that its record can be written the same after a replay. */

#pragma once

#include "base/result.h"

typedef struct {
  ObResult result;
  guint64 frame;
  gint64 pts; /* nanoseconds, or -1 */
  gint64 utc; /* microseconds since 1970, or 0 */

  /* The flow itself is not recorded. */
  gboolean is_replayed, has_flow;
  ObStatus flow_status;
} ObStamp;

static inline ObStamp *
ob_stamp_new (void)
{
  static const ObResultClass klass = { sizeof (ObStamp), NULL, NULL };

  return ob_result_new (&klass, 0, 0);
}
