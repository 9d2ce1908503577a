/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Gives the user's preset and properties to the elements that take them. */

#pragma once

#include "line.h"
#include "options.h"

/* Appends one of our elements with all that it takes. */
void settings_add_element (Options *options, const char *factory, Line *line);

/* Fails for whatever no element has taken. `advice` is for a property of the analysis, or NULL. */
gboolean settings_check (const Options *options, const char *advice, GError **error);
