/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* From the command line to what the user asked for, checked as far as it can be without the video.
 */

#pragma once

#include "mavlink/address.h"

#include <gst/gst.h>

/* A property for whichever elements of the chain have it. */
typedef struct {
  char *name, *value;
  gboolean is_used;
  char *complaint; /* of the first element that refused the value, or NULL */
} Setting;

typedef struct {
  GPtrArray *inputs;   /* of strings */
  GPtrArray *settings; /* of Setting */
  char *output, *record, *json, *preset, *detector;
  gboolean is_preset_used;
  ObAddress mavlink; /* its place is NULL if there is none */
  int frames, seed;  /* 0 frames are all */
  double rate;       /* 0 if it is not given */
  int width, height; /* likewise */
  gboolean has_window, analyses, prints_launch, is_quiet, is_demo, is_all_round, prints_version;
} Options;

/* --help prints and exits. The plugin must have been loaded. */
gboolean options_parse (Options *self, char **argv, GError **error);
void options_clear (Options *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Options, options_clear)

/* The value that was given last, or NULL. */
const char *options_get (const Options *self, const char *name);

/* Unless the user has given it. */
void options_set_default (Options *self, const char *name, const char *value);

/* NULL unless it is one of our elements' own that can be set. */
GParamSpec *find_property (const char *factory, const char *name);

/* The first of the elements that the command uses to have this property, or NULL. */
const char *find_owner (const char *name);
