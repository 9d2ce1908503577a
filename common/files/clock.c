/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "files/clock.h"

#include <string.h>

/* Each of these moves `text` past what it finds. */
static gboolean
skip_one_of (const char **text, const char *marks)
{
  gboolean is_found = **text && strchr (marks, **text);

  *text += is_found;
  return is_found;
}

static gboolean
read_digits (const char **text, int least, int most, int *number)
{
  int count = 0;

  for (*number = 0; count < most && g_ascii_isdigit ((*text)[count]); count++)
    *number = *number * 10 + (*text)[count] - '0';
  *text += count >= least ? count : 0;
  return count >= least;
}

static double
read_fraction (const char **text)
{
  double fraction = 0, weight = 0.1;

  if (skip_one_of (text, ".,"))
    for (; g_ascii_isdigit (**text); ++*text, weight /= 10)
      fraction += weight * (**text - '0');
  return fraction;
}

/* Sets `days` since 1970 if the year comes first. */
static gboolean
read_date (const char **text, gboolean *has_days, double *days)
{
  const char *rest = *text;
  int parts[3];
  GDate date, epoch;

  for (int i = 0; i < 3; i++)
    if (!read_digits (&rest, 1, 4, &parts[i]) || !skip_one_of (&rest, i < 2 ? "-/." : "Tt ,"))
      return FALSE;
  *has_days = parts[0] > 31;
  if (*has_days) {
    if (parts[1] > 12 || parts[2] > 31 || !g_date_valid_dmy (parts[2], parts[1], parts[0]))
      return FALSE;
    g_date_clear (&date, 1);
    g_date_clear (&epoch, 1);
    g_date_set_dmy (&date, parts[2], parts[1], parts[0]);
    g_date_set_dmy (&epoch, 1, 1, 1970);
    *days = g_date_days_between (&epoch, &date);
  }
  *text = rest + strspn (rest, " ");
  return TRUE;
}

static gboolean
read_half_day (const char **text, int *hours)
{
  gboolean is_afternoon = g_ascii_strncasecmp (*text, "pm", 2) == 0;

  if (!is_afternoon && g_ascii_strncasecmp (*text, "am", 2) != 0)
    return FALSE;
  *hours = *hours % 12 + 12 * is_afternoon;
  *text += 2 + strspn (*text + 2, " ");
  return TRUE;
}

/* Seconds ahead of UTC. */
static int
read_zone (const char **text)
{
  const char *rest;
  int hours, minutes;

  if (g_str_has_prefix (*text, "UTC") || g_str_has_prefix (*text, "GMT"))
    *text += 3;
  rest = *text;
  if (skip_one_of (text, "Zz") || !skip_one_of (&rest, "+-") || !read_digits (&rest, 1, 2, &hours))
    return 0;
  skip_one_of (&rest, ":");
  read_digits (&rest, 0, 2, &minutes);
  minutes = (**text == '-' ? -1 : 1) * (60 * hours + minutes);
  *text = rest;
  return 60 * minutes;
}

static ObClock
parse_extended (const char *text, double *seconds)
{
  double days = 0, fraction;
  gboolean has_days = FALSE, has_date = read_date (&text, &has_days, &days), has_hours, is_of_day;
  int hours, minutes, whole;

  if (!read_digits (&text, 1, 3, &hours) || !skip_one_of (&text, ":") ||
      !read_digits (&text, 1, 2, &minutes))
    return OB_CLOCK_NONE;
  has_hours = skip_one_of (&text, ":");
  if (has_hours ? !read_digits (&text, 1, 2, &whole) || minutes > 59 : has_date)
    return OB_CLOCK_NONE;
  if (!has_hours) {
    whole = minutes;
    minutes = hours;
    hours = 0;
  }
  fraction = read_fraction (&text);
  text += strspn (text, " ");
  is_of_day = read_half_day (&text, &hours);
  *seconds = ((days * 24 + hours) * 60 + minutes) * 60 + whole - read_zone (&text) + fraction;
  if (*text || whole > 60 || (is_of_day && !has_hours))
    return OB_CLOCK_NONE;
  if (has_days)
    return OB_CLOCK_DATED;
  return has_date || is_of_day || hours > 0 ? OB_CLOCK_OF_DAY : OB_CLOCK_ELAPSED;
}

/* ISO 8601's basic form, 20240501T143002, whose T is often left out or replaced. As a count from
 * 1970 in any unit, such digits would be no date of our time. Returns NULL for anything else. */
static char *
extend_basic (const char *text)
{
  const char *rest = text;
  int date, time;

  if (!read_digits (&rest, 8, 8, &date) || date < 19700101 || date > 21000101)
    return NULL;
  skip_one_of (&rest, "Tt _-");
  if (!read_digits (&rest, 6, 6, &time) || g_ascii_isdigit (*rest))
    return NULL;
  return g_strdup_printf ("%.4s-%.2s-%.2sT%02d:%02d:%02d%s", text, text + 4, text + 6, time / 10000,
      time / 100 % 100, time % 100, rest);
}

ObClock
ob_clock_parse (const char *text, double *seconds)
{
  g_autofree char *extended = extend_basic (text);

  return parse_extended (extended ? extended : text, seconds);
}
