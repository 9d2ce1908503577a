/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the vehicle's own sensors recorded, from a CSV file. */

#pragma once

#include "base/report.h"

#define OB_TELEMETRY_MAX_BYTES (256 << 20)

typedef enum {
  OB_TELEMETRY_SPEED,
  OB_TELEMETRY_YAW_RATE,
  OB_TELEMETRY_PITCH,
  OB_TELEMETRY_ROLL,
  OB_TELEMETRY_COLUMNS
} ObTelemetryColumn;

typedef struct _ObTelemetry ObTelemetry;

/* `text` is changed. `name` is for messages. */
ObTelemetry *ob_telemetry_parse (const char *name, char *text, GError **error);
ObTelemetry *ob_telemetry_load (const char *path, GError **error);
void ob_telemetry_free (ObTelemetry *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (ObTelemetry, ob_telemetry_free)

/* Names the columns that look like one of ours and are not used. */
void ob_telemetry_warn (const ObTelemetry *self, ObWarnings *warnings);

/* In metres, degrees and seconds. Interpolated; NaN if the column has no row within a second of
 * `time`. */
double ob_telemetry_read (const ObTelemetry *self, ObTelemetryColumn column, double time);
