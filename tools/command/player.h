/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Runs a chain to its end, or until the user stops it, and leaves its files whole either way. */

#pragma once

#include "chain.h"
#include "summary.h"

/* chain->outputs.has_begun tells whether it got as far as a frame. */
gboolean player_run (Chain *chain, GstElement *pipeline, Summary *summary, GError **error);
