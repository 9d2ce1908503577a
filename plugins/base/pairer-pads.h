/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The pairer's pads: how they are made, and what they do with events and queries. */

#pragma once

#include "base/pairer.h"

#define PAIRER(object) ((GstObstaclePairer *) (object))

void gst_obstacle_pairer_class_init_pads (GstAggregatorClass *klass);
void gst_obstacle_pairer_init_pads (GstObstaclePairer *self);

/* Forgets which threads fed them. */
void gst_obstacle_pairer_stop_pads (GstObstaclePairer *self);

/* A new reference, or NULL if it has not been requested. */
GstAggregatorPad *gst_obstacle_pairer_get_right_pad (GstObstaclePairer *self);
