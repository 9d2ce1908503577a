/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Pairs the sightings of any camera with the objects that are followed. */

#pragma once

#include "base/array.h"
#include "detect/fusion/object.h"

/* Start from all zero. */
typedef struct {
  GArray *all; /* of ObTracked, the oldest first */
  guint last_id;
  ObArray scratch;
} ObTrackedObjects;

/* Lets `seconds` pass, in which the vehicle makes `travel`. */
void ob_tracked_objects_predict (ObTrackedObjects *self, double seconds, ObTravel travel);

void ob_tracked_objects_update (ObTrackedObjects *self, const ObLook *look);

/* Keeps the ids from being given out again. */
void ob_tracked_objects_clear (ObTrackedObjects *self);

static inline guint
ob_tracked_objects_count (const ObTrackedObjects *self)
{
  return self->all ? self->all->len : 0;
}

static inline ObTracked *
ob_tracked_objects_get (const ObTrackedObjects *self, guint index)
{
  return &g_array_index (self->all, ObTracked, index);
}
