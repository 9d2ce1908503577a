/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Errors, and warnings that are worth saying once. */

#pragma once

#include <glib.h>

#define OB_ERROR (ob_error_quark ())

typedef enum {
  OB_ERROR_FILE,     /* a file cannot be read or makes no sense */
  OB_ERROR_SETTINGS, /* the settings contradict each other or the video */
  OB_ERROR_FORMAT,   /* the video cannot be used */
  OB_ERROR_UPSTREAM, /* a result that is needed is not on the buffer */
} ObError;

GQuark ob_error_quark (void);

/* Start from all zero. */
typedef struct {
  GSList *said;   /* the formats, by address */
  GQueue pending; /* of strings */
} ObWarnings;

/* Queues the warning unless one with this `format` was given before. */
void ob_warn_once (ObWarnings *self, const char *format, ...) G_GNUC_PRINTF (2, 3);

/* The oldest queued warning, to be freed, or NULL. */
char *ob_warnings_take (ObWarnings *self);

void ob_warnings_clear (ObWarnings *self);
