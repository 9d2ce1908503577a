/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Tells from a heading which of the telemetry's fields a column holds, and in what unit. */

#pragma once

#include "camera/telemetry.h"

enum {
  OB_TELEMETRY_TIME = OB_TELEMETRY_COLUMNS,
  OB_TELEMETRY_FIELDS
};

/* Of several columns for one field, the one that names it best is used. */
typedef enum {
  OB_HEADING_ALIKE,   /* wheel_speed or velocity: it may be the field, but is never used */
  OB_HEADING_SYNONYM, /* timestamp */
  OB_HEADING_JOINED,  /* speed_kmh */
  OB_HEADING_EXACT,   /* speed or "Speed (km/h)" */
} ObHeadingMatch;

typedef struct {
  int field; /* -1 if it is none of them */
  ObHeadingMatch match;
  char unit[24];        /* empty if it names none; may be one that is not known */
  char second_unit[24]; /* what is in brackets after a name that ends in a unit */
} ObHeading;

ObHeading ob_heading_parse (const char *text);

const char *ob_telemetry_field_name (int field);

/* Some of its units, for messages. */
const char *ob_telemetry_field_units (int field);

/* The factor from `unit` to seconds, metres and degrees; NaN if it is no unit of the field. */
double ob_telemetry_unit_scale (int field, const char *unit);

/* Whether a remark, such as a title, names another unit than the field's usual one. */
gboolean ob_telemetry_hints_at_unit (int field, const char *text);
