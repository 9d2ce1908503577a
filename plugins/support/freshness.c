/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/freshness.h"

#include <math.h>

#define MAX_AGE 0.3 /* seconds */

gboolean
gst_obstacle_freshness_drop_stale (GstObstacleFreshness *self, GPtrArray *detections, double time)
{
  gboolean is_stale;

  if (!detections->len)
    return FALSE;
  if (detections->pdata[0] != self->latest) {
    gst_obstacle_freshness_clear (self);
    self->latest = ob_result_ref (detections->pdata[0]);
    self->since = time;
  }
  is_stale = fabs (time - self->since) > MAX_AGE;
  if (is_stale)
    g_ptr_array_set_size (detections, 0);
  return is_stale;
}

void
gst_obstacle_freshness_clear (GstObstacleFreshness *self)
{
  if (self->latest)
    ob_result_unref ((gpointer) self->latest);
  self->latest = NULL;
}
