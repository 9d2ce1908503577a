/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Reads a table row by row, with commas, semicolons or tabs between its cells. */

#pragma once

#include <glib.h>

/* Set the first three and zero the rest. */
typedef struct {
  const char *name; /* for messages */
  char *rest;       /* the text that is left, which is cut up in place */
  GPtrArray *cells; /* of the latest row, trimmed and unquoted */

  int line; /* of the latest row */
  char delimiter;
  char decimal_mark; /* 0 until one has been seen */
} ObCsv;

/* Moves to the next row that is not empty. A row that `may_be_header` sets the delimiter. */
gboolean ob_csv_next_row (ObCsv *self, gboolean may_be_header);

/* NaN for a cell that is empty, says so, or does not exist. `heading` is for messages. */
gboolean ob_csv_read_number (
    ObCsv *self, int cell, const char *heading, double *number, GError **error);
