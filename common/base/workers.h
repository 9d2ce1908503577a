/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Shares the jobs of one step among threads. */

#pragma once

#include <glib.h>

#define OB_MAX_WORKERS 64

typedef struct _ObWorkers ObWorkers;

/* `worker` is below ob_workers_count() and picks scratch memory, which is the job's own only among
 * the jobs of that call. How the work is cut into jobs must not depend on that count, or the
 * results would. */
typedef void (*ObJobFunc) (gpointer data, int job, int worker);

/* `count` is the most threads that work on one call's jobs, the calling one included; 0 means one
 * per core. They come from one pool for the whole process, which ends with its last user. */
ObWorkers *ob_workers_new (int count);
void ob_workers_free (ObWorkers *self);

int ob_workers_count (const ObWorkers *self);

/* Returns when jobs 0 to n_jobs - 1 are done. A job may call this too. With no `self`, the calling
 * thread does them all. */
void ob_workers_run (ObWorkers *self, int n_jobs, ObJobFunc func, gpointer data);

typedef void (*ObTaskFunc) (gpointer data);

/* The same for two different tasks, of which neither may need the other's result. The first
 * runs in the calling thread. */
void ob_workers_run_both (ObWorkers *self, ObTaskFunc first, ObTaskFunc second, gpointer data);

/* Rows of cells that are worth a job in the lightest of steps, and columns that fill a cache line.
 */
#define OB_CELL_BAND 16
#define OB_COLUMN_BAND 64

typedef void (*ObRowsFunc) (gpointer data, int first, int end, int worker);

/* The same for rows 0 to n_rows - 1, `band` at a time. */
void ob_workers_run_rows (ObWorkers *self, int n_rows, int band, ObRowsFunc func, gpointer data);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (ObWorkers, ob_workers_free)
