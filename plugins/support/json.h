/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Writes a GstStructure as JSON. */

#pragma once

#include <gst/gst.h>

/* Appends one object, on one line. NaN and NULL become null. */
void gst_obstacle_append_json (GString *out, const GstStructure *structure);
