/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "camera/telemetry.h"

#include "camera/telemetry-columns.h"
#include "files/clock.h"
#include "files/csv.h"
#include "files/text.h"

#include <math.h>
#include <string.h>

#define MAX_AGE 1.0 /* seconds */
#define MAX_LINES_BEFORE_HEADER 32
#define MAX_COLUMNS 4096
#define MAX_HINT_CELLS 256
#define MAX_WARNING_BYTES 600
#define DAY 86400.0

/* Seconds from which a time is taken to count from 1970. No stream lasts three years. */
#define UNIX_TIME 1e8

#define TIME OB_TELEMETRY_TIME

static const double LIMITS[OB_TELEMETRY_FIELDS] = { 1000, 1000, 90, 180, 1e12 };

typedef struct {
  double time, value;
} Sample;

struct _ObTelemetry {
  GArray *columns[OB_TELEMETRY_COLUMNS];
  double origin; /* the time in the file at which the stream starts */
  GString *warning;
};

typedef struct {
  ObCsv csv;
  int cells[OB_TELEMETRY_FIELDS];     /* of each field, or -1 */
  double scales[OB_TELEMETRY_FIELDS]; /* NaN until a unit is named */
  guint n_cells;
  gboolean is_hinted[OB_TELEMETRY_COLUMNS]; /* another unit is named outside the headings */
  ObClock clock;                            /* of the first row */
  double days;                              /* that a clock has wrapped round */
  double latest;
} Reader;

static gboolean
set_unit (Reader *self, int field, const char *unit, GError **error)
{
  double scale = ob_telemetry_unit_scale (field, unit);

  if (!*unit || g_str_equal (unit, "-"))
    return TRUE;
  if (isnan (scale))
    return ob_text_fail (error, self->csv.name, self->csv.line, "%s is in %.20s; convert it to %s",
        ob_telemetry_field_name (field), unit, ob_telemetry_field_units (field));
  if (!isnan (self->scales[field]) && self->scales[field] != scale)
    return ob_text_fail (error, self->csv.name, self->csv.line,
        "%s is in %.20s, but its heading names another unit", ob_telemetry_field_name (field),
        unit);
  self->scales[field] = scale;
  return TRUE;
}

static gboolean
read_heading_units (Reader *self, int field, const ObHeading *heading, GError **error)
{
  return set_unit (self, field, heading->unit, error) &&
      (isnan (ob_telemetry_unit_scale (field, heading->second_unit)) ||
          set_unit (self, field, heading->second_unit, error));
}

/* In a title, a comment, or a column of units. */
static void
note_hints (Reader *self)
{
  for (guint i = 0; i < MIN (self->csv.cells->len, MAX_HINT_CELLS); i++)
    for (int column = 0; column < OB_TELEMETRY_COLUMNS; column++)
      self->is_hinted[column] |= ob_telemetry_hints_at_unit (column, self->csv.cells->pdata[i]);
}

/* One that is only alike is no loss if its field has a column, nor is a second clock. */
static void
name_unused_columns (const Reader *self, const ObHeading *headings, GString *warning)
{
  g_string_truncate (warning, 0);
  for (guint i = 0; i < self->n_cells && warning->len < MAX_WARNING_BYTES; i++) {
    int field = headings[i].field;
    const char *text = self->csv.cells->pdata[i];

    if (field < 0 || field == TIME || self->cells[field] == (int) i)
      continue;
    if (self->cells[field] < 0)
      g_string_append_printf (warning,
          " The column \"%.40s\" is not used. If it holds %s, name it \"%s (unit)\", with %s.",
          text, ob_telemetry_field_name (field), ob_telemetry_field_name (field),
          ob_telemetry_field_units (field));
    else if (headings[i].match != OB_HEADING_ALIKE)
      g_string_append_printf (warning, " The column \"%.40s\" is not used, since \"%.40s\" is.",
          text, (const char *) self->csv.cells->pdata[self->cells[field]]);
  }
}

/* Leaves cells[TIME] at -1 if the row is no header. */
static gboolean
read_header (Reader *self, GString *warning, GError **error)
{
  g_autofree ObHeading *headings = NULL;
  gboolean has_values = FALSE;

  memset (self->cells, -1, sizeof self->cells);
  self->n_cells = self->csv.cells->len;
  if (self->n_cells > MAX_COLUMNS)
    return ob_text_fail (error, self->csv.name, self->csv.line,
        "there are more columns than the limit of %d", MAX_COLUMNS);
  headings = g_new (ObHeading, self->n_cells);
  for (guint i = 0; i < self->n_cells; i++) {
    ObHeading heading = headings[i] = ob_heading_parse (self->csv.cells->pdata[i]);
    int *cell = heading.match == OB_HEADING_ALIKE ? NULL : &self->cells[heading.field];

    if (cell && *cell >= 0 && heading.match == OB_HEADING_EXACT &&
        headings[*cell].match == OB_HEADING_EXACT)
      return ob_text_fail (error, self->csv.name, self->csv.line, "there are two columns named %s",
          ob_telemetry_field_name (heading.field));
    if (cell && (*cell < 0 || heading.match > headings[*cell].match))
      *cell = (int) i;
    has_values |= cell && heading.field != TIME;
  }
  if (self->cells[TIME] >= 0)
    name_unused_columns (self, headings, warning);
  if (!has_values)
    self->cells[TIME] = -1;
  for (int field = 0; field < OB_TELEMETRY_FIELDS && self->cells[TIME] >= 0; field++) {
    self->scales[field] = NAN;
    if (self->cells[field] >= 0 &&
        !read_heading_units (self, field, &headings[self->cells[field]], error))
      return FALSE;
  }
  return TRUE;
}

static gboolean
find_header (Reader *self, GString *warning, GError **error)
{
  while (self->csv.line < MAX_LINES_BEFORE_HEADER && ob_csv_next_row (&self->csv, TRUE)) {
    if (!read_header (self, warning, error))
      return FALSE;
    if (self->cells[TIME] >= 0)
      return TRUE;
    note_hints (self);
  }
  return ob_text_fail (error, self->csv.name, 0,
      "there is no header with time and any of speed, yaw_rate, pitch and roll.%s", warning->str);
}

static const char *
cell_of (const Reader *self, int field)
{
  int cell = self->cells[field];

  return cell >= 0 && (guint) cell < self->csv.cells->len ? self->csv.cells->pdata[cell] : "";
}

/* Loggers put a row of units under the header, with a dash or nothing for none. */
static gboolean
is_units_row (const Reader *self)
{
  gboolean has_unit = FALSE;

  if (!isinf (self->latest))
    return FALSE;
  for (int field = *cell_of (self, TIME) ? TIME : 0; field < OB_TELEMETRY_FIELDS; field++)
    has_unit |= g_str_equal (cell_of (self, field), "-") ||
        !isnan (ob_telemetry_unit_scale (field, cell_of (self, field)));
  return has_unit;
}

static gboolean
read_units (Reader *self, GError **error)
{
  for (int field = 0; field < OB_TELEMETRY_FIELDS; field++)
    if (!set_unit (self, field, cell_of (self, field), error))
      return FALSE;
  return TRUE;
}

/* A spreadsheet's error, such as #DIV/0! or #N/A, is no comment. */
static gboolean
is_comment (const char *cell)
{
  const char *rest;

  if (*cell != '#')
    return FALSE;
  rest = cell + strspn (cell, "#/0ABCDEFGHIJKLMNOPQRSTUVWXYZ");
  return !g_str_equal (cell, "#N/A") && !g_str_equal (rest, "!") && !g_str_equal (rest, "?");
}

/* Since 1970, the present is some 2e9 seconds on, so the size of such a time shows its unit. */
static double
guess_time_scale (double time)
{
  double scale = 1;

  while (time * scale >= 1000 * UNIX_TIME && scale > 1e-8)
    scale /= 1000;
  return scale;
}

static gboolean
read_value (Reader *self, int field, double *value, GError **error)
{
  const char *name = ob_telemetry_field_name (field);

  if (!ob_csv_read_number (&self->csv, self->cells[field], name, value, error))
    return FALSE;
  if (field == TIME && isnan (self->scales[field]))
    self->scales[field] = guess_time_scale (*value);
  *value *= isnan (self->scales[field]) ? 1 : self->scales[field];
  return !(fabs (*value) > LIMITS[field]) ||
      ob_text_fail (error, self->csv.name, self->csv.line, "%s is %g, which is beyond %g", name,
          *value, LIMITS[field]);
}

static gboolean
read_time (Reader *self, double *time, GError **error)
{
  const char *text = cell_of (self, TIME);
  /* Digits alone can be a date, unless they are known to count something else than seconds. */
  gboolean is_count = !strchr (text, ':') && !isnan (self->scales[TIME]) && self->scales[TIME] != 1;
  ObClock clock = is_count ? OB_CLOCK_NONE : ob_clock_parse (text, time);

  if (!*text)
    return ob_text_fail (error, self->csv.name, self->csv.line, "time is empty");
  if (!clock && !strchr (text, ':') && !read_value (self, TIME, time, error))
    return FALSE;
  if (!clock && (strchr (text, ':') || isnan (*time)))
    return ob_text_fail (error, self->csv.name, self->csv.line,
        "time is \"%.40s\", which is no number, and no time such as 14:30:02.5 or "
        "2024-05-01T14:30:02.5",
        text);
  if (isinf (self->latest))
    self->clock = clock;
  if (!clock != !self->clock || (clock == OB_CLOCK_DATED) != (self->clock == OB_CLOCK_DATED))
    return ob_text_fail (error, self->csv.name, self->csv.line,
        "time is \"%.40s\", which is not in the form of the first row", text);
  if (self->clock == OB_CLOCK_OF_DAY) {
    /* From the last hour of one day to the first of the next. */
    self->days += *time + self->days * DAY < self->latest - (DAY - 2 * 3600);
    *time += self->days * DAY;
  }
  return *time >= self->latest ||
      ob_text_fail (error, self->csv.name, self->csv.line,
          "time goes back by %g s, to %.40s; sort the rows", self->latest - *time, text);
}

static gboolean
read_row (Reader *self, ObTelemetry *telemetry, GError **error)
{
  Sample sample = { 0 };

  for (guint i = self->n_cells; i < self->csv.cells->len; i++)
    if (*(char *) self->csv.cells->pdata[i])
      return ob_text_fail (error, self->csv.name, self->csv.line,
          "the row has more cells than the header. With commas between cells, the decimal mark has "
          "to be a point.");
  if (!read_time (self, &sample.time, error))
    return FALSE;
  if (isinf (self->latest) && (self->clock >= OB_CLOCK_OF_DAY || sample.time >= UNIX_TIME))
    telemetry->origin = sample.time;
  self->latest = sample.time;
  sample.time -= telemetry->origin;
  for (int column = 0; column < OB_TELEMETRY_COLUMNS; column++) {
    if (!read_value (self, column, &sample.value, error))
      return FALSE;
    if (!isnan (sample.value))
      g_array_append_val (telemetry->columns[column], sample);
  }
  return TRUE;
}

static gboolean
read_rows (Reader *self, ObTelemetry *telemetry, GError **error)
{
  while (ob_csv_next_row (&self->csv, FALSE)) {
    if (isinf (self->latest) && self->csv.line < 2 * MAX_LINES_BEFORE_HEADER &&
        !is_units_row (self))
      note_hints (self);
    if (!is_comment (self->csv.cells->pdata[0]) &&
        !(is_units_row (self) ? read_units (self, error) : read_row (self, telemetry, error)))
      return FALSE;
  }
  return !isinf (self->latest) ||
      ob_text_fail (error, self->csv.name, 0, "there are no rows under the header");
}

/* A clock that shows whole seconds gives one time to all the rows of a second. */
static gboolean
has_coarse_times (const GArray *column)
{
  const Sample *samples = (const Sample *) column->data;
  guint repeats = 0, steps = 0;

  for (guint i = 1; i < column->len; i++) {
    repeats += samples[i].time == samples[i - 1].time && samples[i].value != samples[i - 1].value;
    steps += samples[i].time - samples[i - 1].time >= MAX_AGE;
  }
  return steps > 0 && repeats > steps / 2 && repeats > column->len / 10;
}

static void
name_doubts (const Reader *self, ObTelemetry *telemetry)
{
  gboolean is_coarse = FALSE;

  for (int column = 0; column < OB_TELEMETRY_COLUMNS; column++) {
    const char *name = ob_telemetry_field_name (column);

    if (self->cells[column] < 0)
      continue;
    if (!telemetry->columns[column]->len)
      g_string_append_printf (telemetry->warning, " The column of %s has no values.", name);
    else if (self->is_hinted[column] && isnan (self->scales[column]))
      g_string_append_printf (telemetry->warning,
          " A remark or a cell names a unit, which is not used. If it is that of %s, name the "
          "column \"%s (unit)\", with %s.",
          name, name, ob_telemetry_field_units (column));
    is_coarse |= has_coarse_times (telemetry->columns[column]);
  }
  if (is_coarse)
    g_string_append (telemetry->warning,
        " Rows with different values share a time, so they are used up to a second early. Give the "
        "time with its fraction.");
}

ObTelemetry *
ob_telemetry_parse (const char *name, char *text, GError **error)
{
  g_autoptr (ObTelemetry) self = g_new0 (ObTelemetry, 1);
  g_autoptr (GPtrArray) cells = g_ptr_array_new ();
  Reader reader = { .csv = { .name = name, .rest = text, .cells = cells }, .latest = -INFINITY };

  for (int column = 0; column < OB_TELEMETRY_COLUMNS; column++)
    self->columns[column] = g_array_new (FALSE, FALSE, sizeof (Sample));
  self->warning = g_string_new (NULL);
  if (!find_header (&reader, self->warning, error) || !read_rows (&reader, self, error))
    return NULL;
  name_doubts (&reader, self);
  return g_steal_pointer (&self);
}

ObTelemetry *
ob_telemetry_load (const char *path, GError **error)
{
  g_autofree char *text = ob_text_load (path, OB_TELEMETRY_MAX_BYTES, error);

  return text ? ob_telemetry_parse (path, text, error) : NULL;
}

void
ob_telemetry_free (ObTelemetry *self)
{
  for (int column = 0; column < OB_TELEMETRY_COLUMNS; column++)
    g_array_unref (self->columns[column]);
  g_string_free (self->warning, TRUE);
  g_free (self);
}

void
ob_telemetry_warn (const ObTelemetry *self, ObWarnings *warnings)
{
  g_autofree char *valid = self->warning->len ? g_utf8_make_valid (self->warning->str, -1) : NULL;

  if (valid)
    ob_warn_once (warnings, "Check the telemetry.%s", valid);
}

double
ob_telemetry_read (const ObTelemetry *self, ObTelemetryColumn column, double time)
{
  const Sample *samples = (const Sample *) self->columns[column]->data, *before, *after;
  guint count = self->columns[column]->len, low = 0, high = count;

  if (!count)
    return NAN;
  /* A stream can count from 1970 too. */
  if (time >= UNIX_TIME)
    time -= self->origin;
  while (low < high) {
    guint middle = low + (high - low) / 2;

    if (samples[middle].time <= time)
      low = middle + 1;
    else
      high = middle;
  }
  before = &samples[MAX (low, 1) - 1];
  after = &samples[MIN (low, count - 1)];
  if (!(MIN (fabs (time - before->time), fabs (after->time - time)) <= MAX_AGE))
    return NAN;
  if (before == after)
    return before->value;
  return before->value +
      (after->value - before->value) * (time - before->time) / (after->time - before->time);
}
