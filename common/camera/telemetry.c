/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "camera/telemetry.h"

#include "files/csv.h"
#include "files/text.h"

#include <math.h>
#include <string.h>

#define MAX_AGE 1.0 /* seconds */
#define MAX_LINES_BEFORE_HEADER 32

enum {
  TIME = OB_TELEMETRY_COLUMNS,
  N_FIELDS
};

static const struct {
  const char *name, *units;
  double limit;
} FIELDS[N_FIELDS] = {
  { "speed", " m/s mps ", 1000 },
  { "yaw_rate", " deg/s °/s dps ", 1000 },
  { "pitch", " deg ° degrees ", 90 },
  { "roll", " deg ° degrees ", 180 },
  { "time", " s sec seconds ", 1e12 },
};

typedef struct {
  double time, value;
} Sample;

struct _ObTelemetry {
  GArray *columns[OB_TELEMETRY_COLUMNS];
};

typedef struct {
  ObCsv csv;
  int cells[N_FIELDS]; /* of each field, or -1 */
  guint n_cells;
  double latest;
} Reader;

/* "Yaw rate (deg/s)" names yaw_rate. Returns the field or -1, and the unit or NULL. */
static int
identify (char *heading, const char **unit)
{
  char *bracket = strpbrk (heading, "([");

  *unit = NULL;
  if (bracket) {
    *bracket++ = '\0';
    bracket[strcspn (bracket, ")]")] = '\0';
    *unit = g_strstrip (bracket);
  }
  g_strdelimit (g_strstrip (heading + strspn (heading, "#")), " -", '_');
  for (int field = 0; field < N_FIELDS; field++)
    if (g_ascii_strcasecmp (heading + strspn (heading, "#"), FIELDS[field].name) == 0)
      return field;
  return g_ascii_strcasecmp (heading, "yawrate") == 0 ? OB_TELEMETRY_YAW_RATE : -1;
}

static gboolean
is_unit_of (int field, const char *unit)
{
  g_autofree char *word = g_strdup_printf (" %s ", unit);
  g_autofree char *lower = g_ascii_strdown (word, -1);

  return strstr (FIELDS[field].units, lower) != NULL;
}

static gboolean
check_unit (const Reader *self, int field, const char *unit, GError **error)
{
  return is_unit_of (field, unit) ||
      ob_text_fail (error, self->csv.name, self->csv.line, "%s is in %.20s; convert it to %.*s",
          FIELDS[field].name, unit, (int) strcspn (FIELDS[field].units + 1, " "),
          FIELDS[field].units + 1);
}

/* Leaves cells[TIME] at -1 if the row is no header. */
static gboolean
read_header (Reader *self, GError **error)
{
  gboolean has_values = FALSE;

  memset (self->cells, -1, sizeof self->cells);
  self->n_cells = self->csv.cells->len;
  for (guint i = 0; i < self->n_cells; i++) {
    const char *unit;
    int field = identify (self->csv.cells->pdata[i], &unit);

    if (field < 0)
      continue;
    if (self->cells[field] >= 0)
      return ob_text_fail (error, self->csv.name, self->csv.line, "there are two columns named %s",
          FIELDS[field].name);
    if (unit && !check_unit (self, field, unit, error))
      return FALSE;
    self->cells[field] = (int) i;
    has_values |= field != TIME;
  }
  if (!has_values)
    self->cells[TIME] = -1;
  return TRUE;
}

static gboolean
find_header (Reader *self, GError **error)
{
  while (self->csv.line < MAX_LINES_BEFORE_HEADER && ob_csv_next_row (&self->csv, TRUE)) {
    if (!read_header (self, error))
      return FALSE;
    if (self->cells[TIME] >= 0)
      return TRUE;
  }
  return ob_text_fail (error, self->csv.name, 0,
      "there is no header with time and any of speed, yaw_rate, pitch and roll");
}

static const char *
cell_of (const Reader *self, int field)
{
  int cell = self->cells[field];

  return cell >= 0 && (guint) cell < self->csv.cells->len ? self->csv.cells->pdata[cell] : "";
}

/* Loggers put a row of units under the header, with a dash for none. */
static gboolean
is_units_row (const Reader *self)
{
  const char *time = cell_of (self, TIME);

  return isinf (self->latest) && (is_unit_of (TIME, time) || g_str_equal (time, "-"));
}

static gboolean
read_units (const Reader *self, GError **error)
{
  for (int field = 0; field < N_FIELDS; field++) {
    const char *unit = cell_of (self, field);

    if (*unit && !g_str_equal (unit, "-") && !check_unit (self, field, unit, error))
      return FALSE;
  }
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

static gboolean
read_row (Reader *self, ObTelemetry *telemetry, GError **error)
{
  double values[N_FIELDS];

  for (guint i = self->n_cells; i < self->csv.cells->len; i++)
    if (*(char *) self->csv.cells->pdata[i])
      return ob_text_fail (error, self->csv.name, self->csv.line,
          "the row has more cells than the header. With commas between cells, the decimal mark has "
          "to be a point.");
  for (int field = 0; field < N_FIELDS; field++) {
    if (!ob_csv_read_number (
            &self->csv, self->cells[field], FIELDS[field].name, &values[field], error))
      return FALSE;
    if (fabs (values[field]) > FIELDS[field].limit)
      return ob_text_fail (error, self->csv.name, self->csv.line, "%s is %g, which is beyond %g",
          FIELDS[field].name, values[field], FIELDS[field].limit);
  }
  if (isnan (values[TIME]) && *cell_of (self, TIME))
    return ob_text_fail (error, self->csv.name, self->csv.line,
        "time is \"%s\", which is not a number", cell_of (self, TIME));
  if (isnan (values[TIME]))
    return ob_text_fail (error, self->csv.name, self->csv.line, "time is empty");
  if (values[TIME] < self->latest)
    return ob_text_fail (error, self->csv.name, self->csv.line,
        "time goes back from %g to %g; sort the rows", self->latest, values[TIME]);
  self->latest = values[TIME];
  for (int column = 0; column < OB_TELEMETRY_COLUMNS; column++)
    if (!isnan (values[column]))
      g_array_append_vals (
          telemetry->columns[column], &(Sample){ values[TIME], values[column] }, 1);
  return TRUE;
}

ObTelemetry *
ob_telemetry_parse (const char *name, char *text, GError **error)
{
  g_autoptr (ObTelemetry) self = g_new0 (ObTelemetry, 1);
  g_autoptr (GPtrArray) cells = g_ptr_array_new ();
  Reader reader = { .csv = { .name = name, .rest = text, .cells = cells }, .latest = -INFINITY };

  for (int column = 0; column < OB_TELEMETRY_COLUMNS; column++)
    self->columns[column] = g_array_new (FALSE, FALSE, sizeof (Sample));
  if (!find_header (&reader, error))
    return NULL;
  while (ob_csv_next_row (&reader.csv, FALSE))
    if (!is_comment (cells->pdata[0]) &&
        !(is_units_row (&reader) ? read_units (&reader, error) : read_row (&reader, self, error)))
      return NULL;
  if (isinf (reader.latest)) {
    ob_text_fail (error, name, 0, "there are no rows under the header");
    return NULL;
  }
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
  g_free (self);
}

double
ob_telemetry_read (const ObTelemetry *self, ObTelemetryColumn column, double time)
{
  const Sample *samples = (const Sample *) self->columns[column]->data, *before, *after;
  guint count = self->columns[column]->len, low = 0, high = count;

  if (!count)
    return NAN;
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
  return before == after ? before->value
                         : before->value +
          (after->value - before->value) * (time - before->time) / (after->time - before->time);
}
