/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Listens to an autopilot, on a thread of its own, so that a value's age is known however seldom it
 * is asked for. All users of one address in a process share a listener. */

#pragma once

#include "mavlink/vehicle-state.h"

typedef struct _ObListener ObListener;

/* `address` is as in address.h; over UDP it is the local one. Nothing is ever sent. */
ObListener *ob_listener_acquire (const char *address, GError **error);
void ob_listener_release (ObListener *self);

/* As of now. */
ObVehicleReading ob_listener_read (ObListener *self);
