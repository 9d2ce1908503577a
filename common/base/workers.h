/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Shares the jobs of one step among threads. */

#pragma once

#include <glib.h>

#define OB_MAX_WORKERS 64

typedef struct _ObWorkers ObWorkers;

/* `worker` is below ob_workers_count() and picks scratch memory. How the work is cut into jobs must
 * not depend on that count, or the results would. */
typedef void (*ObJobFunc) (gpointer data, int job, int worker);

/* `count` is the most threads that work on a step, the calling one included; 0 means one per core.
 * They come from one pool for the whole process, which ends with its last user. */
ObWorkers *ob_workers_new (int count);
void ob_workers_free (ObWorkers *self);

int ob_workers_count (const ObWorkers *self);

/* Returns when jobs 0 to n_jobs - 1 are done. A job may call this too. */
void ob_workers_run (ObWorkers *self, int n_jobs, ObJobFunc func, gpointer data);

typedef void (*ObTaskFunc) (gpointer data);

/* The same for two different tasks, of which neither may need the other's result. */
void ob_workers_run_both (ObWorkers *self, ObTaskFunc first, ObTaskFunc second, gpointer data);

typedef void (*ObRowsFunc) (gpointer data, int first, int end, int worker);

/* The same for rows 0 to n_rows - 1, `band` at a time. */
void ob_workers_run_rows (ObWorkers *self, int n_rows, int band, ObRowsFunc func, gpointer data);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (ObWorkers, ob_workers_free)
