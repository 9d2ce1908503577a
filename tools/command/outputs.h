/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The files and the port that are written. A file keeps what it holds until there are results to
 * replace that with. */

#pragma once

#include "line.h"
#include "options.h"

#define MAX_OUTPUTS 4

typedef struct {
  const char *path;
  const ObAddress *port; /* if it is a serial one; else NULL */
  int descriptor;        /* or -1 */
  gboolean is_new, is_regular;
} Output;

/* Start from all zero. */
typedef struct {
  Output each[MAX_OUTPUTS];
  int count;
  gboolean is_for_printing;
  gboolean takes_stdout, has_begun;
} Outputs;

/* Appends its sink. That is a filesink for printing, and else an fdsink that outputs_open() sets. A
 * path of - is standard output. */
void outputs_add (Outputs *self, const char *path, const ObAddress *port, Line *line);

/* The muxer for a file's ending, or NULL with an error. */
const char *outputs_find_muxer (const char *path, gboolean must_survive, GError **error);

/* Fails if one is among `inputs`, which are paths. */
gboolean outputs_spare_inputs (const Outputs *self, const GPtrArray *inputs, GError **error);

gboolean outputs_open (Outputs *self, GstElement *pipeline, GError **error);

/* Empties the files. Call it before the first frame reaches them. */
void outputs_begin (Outputs *self);

/* Has the disk store what has been written. */
void outputs_sync (const Outputs *self);

/* The path that `sink` writes, or NULL. */
const char *outputs_find_path (const Outputs *self, GstObject *sink);

/* Unless they were begun, files that did not exist are removed again. */
void outputs_close (Outputs *self);
