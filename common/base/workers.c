/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "base/workers.h"

#include "base/maths.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

/* Steps follow each other closely and waking a sleeping core takes about this long, so a thread
 * that runs out of work polls for that time before it sleeps. */
#define POLL_MICROSECONDS 60

typedef struct {
  ObWorkers *pool;
  pthread_t thread;
  int index;
} Worker;

/* POSIX primitives and not GLib's: ThreadSanitizer cannot see into a GMutex. */
struct _ObWorkers {
  int count;
  Worker workers[OB_MAX_WORKERS];

  pthread_mutex_t lock;
  pthread_cond_t changed;

  /* Written under the lock; the atomic ones are also polled without it. */
  ObJobFunc func;
  gpointer data;
  int n_jobs, next_job;
  atomic_int unfinished;
  atomic_int idle; /* there is no job left to take */
  gboolean stopping;
};

static void
poll_until_zero (atomic_int *value)
{
  gint64 end = g_get_monotonic_time () + POLL_MICROSECONDS;

  while (*value != 0 && g_get_monotonic_time () < end)
    sched_yield ();
}

/* Called and left with the lock held. */
static void
take_jobs (ObWorkers *self, int worker)
{
  while (!self->idle) {
    int job = self->next_job++;

    self->idle = self->next_job == self->n_jobs;
    pthread_mutex_unlock (&self->lock);
    self->func (self->data, job, worker);
    pthread_mutex_lock (&self->lock);
    if (--self->unfinished == 0)
      pthread_cond_broadcast (&self->changed);
  }
}

static void *
work (void *data)
{
  Worker *worker = data;
  ObWorkers *self = worker->pool;

  pthread_mutex_lock (&self->lock);
  while (!self->stopping) {
    take_jobs (self, worker->index);
    pthread_mutex_unlock (&self->lock);
    poll_until_zero (&self->idle);
    pthread_mutex_lock (&self->lock);
    while (self->idle && !self->stopping)
      pthread_cond_wait (&self->changed, &self->lock);
  }
  pthread_mutex_unlock (&self->lock);
  return NULL;
}

ObWorkers *
ob_workers_new (int count)
{
  ObWorkers *self = g_new0 (ObWorkers, 1);
  int wanted = MIN (count > 0 ? count : (int) g_get_num_processors (), OB_MAX_WORKERS);

  pthread_mutex_init (&self->lock, NULL);
  pthread_cond_init (&self->changed, NULL);
  self->idle = TRUE;
  /* If the system refuses a thread, those that exist do its share. */
  for (self->count = 1; self->count < wanted; self->count++) {
    Worker *worker = &self->workers[self->count];

    *worker = (Worker){ .pool = self, .index = self->count };
    if (pthread_create (&worker->thread, NULL, work, worker) != 0)
      break;
  }
  return self;
}

void
ob_workers_free (ObWorkers *self)
{
  pthread_mutex_lock (&self->lock);
  self->stopping = TRUE;
  pthread_cond_broadcast (&self->changed);
  pthread_mutex_unlock (&self->lock);
  for (int i = 1; i < self->count; i++)
    pthread_join (self->workers[i].thread, NULL);
  pthread_cond_destroy (&self->changed);
  pthread_mutex_destroy (&self->lock);
  g_free (self);
}

int
ob_workers_count (const ObWorkers *self)
{
  return self->count;
}

void
ob_workers_run (ObWorkers *self, int n_jobs, ObJobFunc func, gpointer data)
{
  if (self->count == 1 || n_jobs <= 1) {
    for (int job = 0; job < n_jobs; job++)
      func (data, job, 0);
    return;
  }

  pthread_mutex_lock (&self->lock);
  self->func = func;
  self->data = data;
  self->n_jobs = n_jobs;
  self->unfinished = n_jobs;
  self->next_job = 0;
  self->idle = FALSE;
  pthread_cond_broadcast (&self->changed);
  take_jobs (self, 0);
  pthread_mutex_unlock (&self->lock);

  poll_until_zero (&self->unfinished);
  pthread_mutex_lock (&self->lock);
  while (self->unfinished > 0)
    pthread_cond_wait (&self->changed, &self->lock);
  pthread_mutex_unlock (&self->lock);
}

typedef struct {
  ObRowsFunc func;
  gpointer data;
  int n_rows, band;
} Bands;

static void
run_band (gpointer data, int job, int worker)
{
  const Bands *bands = data;

  bands->func (
      bands->data, job * bands->band, MIN ((job + 1) * bands->band, bands->n_rows), worker);
}

void
ob_workers_run_rows (ObWorkers *self, int n_rows, int band, ObRowsFunc func, gpointer data)
{
  Bands bands = { func, data, n_rows, band };

  ob_workers_run (self, ob_div_up (n_rows, band), run_band, &bands);
}
