/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Reads a time as clocks and calendars show it. */

#pragma once

#include <glib.h>

typedef enum {
  OB_CLOCK_NONE,    /* no such time */
  OB_CLOCK_ELAPSED, /* 00:01:02.5 or 01:02.5, as a stopwatch shows it */
  OB_CLOCK_OF_DAY,  /* 14:30:02.5 or 2:30:02 PM: seconds since midnight */
  OB_CLOCK_DATED,   /* 2024-05-01T14:30:02.5Z: seconds since 1970, in UTC if it names no zone */
} ObClock;

/* A date and a time may also have no marks in them, as in 20240501T143002 or 20240501143002.
 * A date that does not start with its year is skipped, since 01/02/2024 can be either of two. */
ObClock ob_clock_parse (const char *text, double *seconds);
