/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A seeded, endless texture with detail at every scale, which can be read without aliasing. */

#pragma once

#include <glib.h>

typedef struct _ObGrain ObGrain;

ObGrain *ob_grain_new (guint32 seed);
void ob_grain_free (ObGrain *self);

/* The mean, about -1 to 1, over a rectangle of `extent_u` x `extent_v` at (u, v); all in metres. */
float ob_grain_read (const ObGrain *self, double u, double v, float extent_u, float extent_v);
