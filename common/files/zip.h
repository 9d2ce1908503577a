/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Reads the beginning of each member of a ZIP archive in memory. The rest is never inflated, so a
 * small archive cannot take much memory or time. */

#pragma once

#include <glib.h>

#define OB_ZIP_MAX_MEMBERS 1024
#define OB_ZIP_HEAD_BYTES 4096

typedef struct {
  char name[128]; /* cut short if need be */
  guint8 head[OB_ZIP_HEAD_BYTES];
  gsize size; /* of the head */
} ObZipMember;

/* Returns FALSE, with an error, to stop. */
typedef gboolean (*ObZipFunc) (const ObZipMember *member, gpointer data, GError **error);

gboolean ob_zip_is_archive (const guint8 *bytes, gsize size);

/* Whether a file starts as one; FALSE if it cannot be read. */
gboolean ob_zip_is_archive_file (const char *path);

/* Fails if the archive is damaged, as far as the heads show. `name` is for messages. */
gboolean ob_zip_foreach (const char *name, const guint8 *bytes, gsize size, ObZipFunc func,
    gpointer data, GError **error);
