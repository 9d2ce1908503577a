/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "camera/telemetry-columns.h"

#include "files/text.h"

#include <math.h>
#include <string.h>

#define RADIAN (180 / G_PI)
#define RADIANS "\\brad(ian)?s?\\b"
#define LONGEST_NAME strlen ("timestamp")

/* Names and units are spelt as squeeze() leaves them. */
static const struct {
  const char *name, *spelling, *synonyms, *units;
  /* Patterns for the words of a heading, and of a remark. */
  const char *alike, *other_units;
} FIELDS[OB_TELEMETRY_FIELDS] = {
  { "speed", "speed", "", "m/s, km/h, mph or knots",
      "^(?!.*(roll|pitch|yaw|ang|wind|vert|shutter|limit|acc|climb)).*"
      "(speed|veloc|\\b(vel|spd|v|vx|km ?h|km?ph|mph|mps|m s$|knots|kts)\\b)",
      "\\b(km ?h|km?ph|mph|knots|kts|(kilomet\\w+|miles) per)\\b" },
  { "yaw_rate", "yawrate", "", "deg/s or rad/s",
      "yaw|\\b(turn|heading) ?rate|\\b(gyro?|omega|ang\\w*( vel\\w*)?|g|w) ?z\\b|"
      "^(?!.*(roll|pitch|wheel|motor|[xy]\\b)).*\\b((rad|deg) s|dps)$",
      RADIANS },
  { "pitch", "pitch", "", "deg or rad", "\\b(pitch|tilt)(?! ?(rate|speed|vel|acc))", RADIANS },
  { "roll", "roll", "", "deg or rad", "\\b(roll|bank)(?! ?(rate|speed|vel|acc)|ing|er)", RADIANS },
  { "time", "time", " timestamp datetime ", "s, ms, us or ns", NULL },
};

/* What a heading says of a clock in place of a unit. */
#define CLOCK_FORMS "^((utc|gmt|iso)\\d*|local|(yyyymmddt?)?(hh?)?mmss[sf]*)$"

#define ANGLES (1 << OB_TELEMETRY_PITCH | 1 << OB_TELEMETRY_ROLL)

static const struct {
  guint fields;
  double scale;
  const char *spellings;
} UNITS[] = {
  { 1 << OB_TELEMETRY_SPEED, 1, " ms mps ms1 msec meterssecond metressecond " },
  { 1 << OB_TELEMETRY_SPEED, 1 / 3.6,
      " kmh kph kmph kmhr kmh1 kmhour kilometershour kilometreshour " },
  { 1 << OB_TELEMETRY_SPEED, 0.44704, " mph mih mileshour " },
  { 1 << OB_TELEMETRY_SPEED, 1852 / 3600.0, " kn kt kts knot knots " },
  { 1 << OB_TELEMETRY_SPEED, 0.3048, " fts ftsec " },
  { 1 << OB_TELEMETRY_SPEED, 0.01, " cms " },
  { 1 << OB_TELEMETRY_YAW_RATE, 1,
      " degs dps degps degsec degs1 degreess degreessec degreessecond " },
  { 1 << OB_TELEMETRY_YAW_RATE, RADIAN,
      " rads radps radsec rads1 radianss radianssec radianssecond " },
  { ANGLES, 1, " deg degs degree degrees " },
  { ANGLES, RADIAN, " rad rads radian radians " },
  { 1 << OB_TELEMETRY_TIME, 1, " s sec secs second seconds " },
  { 1 << OB_TELEMETRY_TIME, 1e-3, " ms msec millis millisecond milliseconds " },
  { 1 << OB_TELEMETRY_TIME, 1e-6, " us usec micros microsecond microseconds " },
  { 1 << OB_TELEMETRY_TIME, 1e-9, " ns nsec nanos nanosecond nanoseconds " },
  { 1 << OB_TELEMETRY_TIME, 60, " min minutes " },
};

/* Leaves the letters and digits, so that rad/s, rad_s and "rad per s" are one unit. */
static char *
squeeze (const char *text)
{
  static const char *const signs[][2] = { { "°", " deg " }, { "º", " deg " }, { "µ", "u" },
    { "μ", "u" }, { "¹", "1" } };
  g_autoptr (GString) spelt = g_string_new (text);
  g_autofree char *joined = NULL;
  g_auto (GStrv) words = NULL;

  for (guint i = 0; i < G_N_ELEMENTS (signs); i++)
    g_string_replace (spelt, signs[i][0], signs[i][1], 0);
  joined = ob_text_to_words (spelt->str);
  words = g_strsplit (joined, " ", -1);
  for (char **word = words; *word; word++)
    if (ob_text_is_one_of (*word, " per in "))
      **word = '\0';
  return g_strjoinv ("", words);
}

const char *
ob_telemetry_field_name (int field)
{
  return FIELDS[field].name;
}

const char *
ob_telemetry_field_units (int field)
{
  return FIELDS[field].units;
}

double
ob_telemetry_unit_scale (int field, const char *unit)
{
  g_autofree char *spelling = squeeze (unit);

  for (guint i = 0; i < G_N_ELEMENTS (UNITS); i++)
    if (UNITS[i].fields & 1 << field && ob_text_is_one_of (spelling, UNITS[i].spellings))
      return UNITS[i].scale;
  return field == OB_TELEMETRY_TIME && ob_text_matches (spelling, CLOCK_FORMS) ? 1 : NAN;
}

gboolean
ob_telemetry_hints_at_unit (int field, const char *text)
{
  g_autofree char *words = ob_text_to_words (text);

  return FIELDS[field].other_units && ob_text_matches (words, FIELDS[field].other_units);
}

/* Tries each place at which the name could end and a unit begin. */
static gboolean
names_field (const char *name, int field, ObHeading *heading)
{
  for (gsize length = MIN (strlen (name), LONGEST_NAME); length > 0; length--) {
    g_autofree char *start = g_strndup (name, length);
    gboolean is_own = g_str_equal (start, FIELDS[field].spelling);
    const char *unit = name + length;

    if ((!is_own && !ob_text_is_one_of (start, FIELDS[field].synonyms)) ||
        (*unit && isnan (ob_telemetry_unit_scale (field, unit))))
      continue;
    heading->field = field;
    heading->match = *unit ? OB_HEADING_JOINED : OB_HEADING_EXACT;
    if (!is_own)
      heading->match = OB_HEADING_SYNONYM;
    if (*unit) {
      g_strlcpy (heading->second_unit, heading->unit, sizeof heading->second_unit);
      g_strlcpy (heading->unit, unit, sizeof heading->unit);
    }
    return TRUE;
  }
  return FALSE;
}

ObHeading
ob_heading_parse (const char *text)
{
  g_autofree char *copy = g_strndup (text, 80);
  g_autofree char *words = ob_text_to_words (copy);
  g_autofree char *name = NULL;
  char *bracket = strpbrk (copy, "([");
  ObHeading heading = { -1, OB_HEADING_ALIKE };

  if (bracket) {
    *bracket++ = '\0';
    bracket[strcspn (bracket, ")]")] = '\0';
    g_strlcpy (heading.unit, g_strstrip (bracket), sizeof heading.unit);
  }
  name = squeeze (copy);
  for (int field = 0; field < OB_TELEMETRY_FIELDS; field++)
    if (names_field (name, field, &heading))
      return heading;
  for (int field = 0; field < OB_TELEMETRY_COLUMNS && heading.field < 0; field++)
    if (g_ascii_isalpha (*words) && ob_text_matches (words, FIELDS[field].alike))
      heading.field = field;
  return heading;
}
