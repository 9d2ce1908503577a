/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A pool of threads that share the jobs of one step. */

#pragma once

#include <glib.h>

#define OB_MAX_WORKERS 64

typedef struct _ObWorkers ObWorkers;

/* `worker` is below ob_workers_count() and picks scratch memory. How the work is cut into jobs must
 * not depend on that count, or the results would. */
typedef void (*ObJobFunc) (gpointer data, int job, int worker);

/* `count` includes the calling thread; 0 means one per core. */
ObWorkers *ob_workers_new (int count);
void ob_workers_free (ObWorkers *self);

int ob_workers_count (const ObWorkers *self);

/* Returns when jobs 0 to n_jobs - 1 are done. */
void ob_workers_run (ObWorkers *self, int n_jobs, ObJobFunc func, gpointer data);

typedef void (*ObRowsFunc) (gpointer data, int first, int end, int worker);

/* The same for rows 0 to n_rows - 1, `band` at a time. */
void ob_workers_run_rows (ObWorkers *self, int n_rows, int band, ObRowsFunc func, gpointer data);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (ObWorkers, ob_workers_free)
