/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Presets for four kinds of vehicle, as GstPreset. They are built in, so they work uninstalled
 * too; a user's own are stored as usual. */

#pragma once

#include <gst/gst.h>

void gst_obstacle_preset_init (gpointer interface, gpointer data);

/* For the code argument of G_DEFINE_TYPE_WITH_CODE. */
#define GST_OBSTACLE_IMPLEMENT_PRESETS \
  G_IMPLEMENT_INTERFACE (GST_TYPE_PRESET, gst_obstacle_preset_init)
