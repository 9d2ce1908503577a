/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Picks the elements for the inputs and the options, and writes their launch line. */

#pragma once

#include "input.h"
#include "outputs.h"

/* The element through which each frame goes once it has its results. */
#define CHAIN_RESULTS "results"

/* The one in front of the window. */
#define CHAIN_WINDOW "window"

typedef struct {
  Options *options;
  Input inputs[2];
  Outputs outputs;

  /* Found while the line is written. */
  gboolean is_live;
  double duration;  /* seconds, or 0 */
  GPtrArray *hints; /* of strings: what was assumed, for the user to check */

  Line *line;
} Chain;

/* Opens the inputs, but no output. */
gboolean chain_plan (Chain *self, Options *options, GError **error);
void chain_clear (Chain *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Chain, chain_clear)
