/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "base/workers.h"

#include "base/maths.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

/* Waking a core that sleeps takes about a tenth of a millisecond, and steps follow each other
 * closely. So a thread that runs out of work polls for this long first, and yields while it does.
 */
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define POLL_MICROSECONDS 20 /* instrumented steps lie too far apart for it to pay */
#else
#define POLL_MICROSECONDS 400
#endif

#define LOCK_TRIES 200

/* The jobs of one call, which lives on its caller's stack. */
typedef struct Batch {
  const ObWorkers *owner;
  ObJobFunc func;
  gpointer data;
  int first, end;       /* those that nobody has taken */
  guint64 busy_workers; /* a bit for each index that is in use, the caller's apart */
  struct Batch *next;
} Batch;

struct _ObWorkers {
  int count;
};

/* The threads serve every ObWorkers in the process, so those that one element has woken are at hand
 * for the next. POSIX primitives and not GLib's: ThreadSanitizer cannot see into a GMutex. */
static struct {
  pthread_mutex_t hiring; /* taken before `lock`, to start and to join threads */
  pthread_t threads[OB_MAX_WORKERS];
  int n_threads, wanted;

  pthread_mutex_t lock;
  pthread_cond_t changed;
  Batch *batches; /* the latest first */
  gboolean is_stopping;
  atomic_uint changes; /* written under the lock, and also polled without it */
} pool = { .hiring = PTHREAD_MUTEX_INITIALIZER,
  .lock = PTHREAD_MUTEX_INITIALIZER,
  .changed = PTHREAD_COND_INITIALIZER };

/* It is held so briefly that sleeping for it would cost far more than trying again. */
static void
lock_pool (void)
{
  for (int tries = 0; tries < LOCK_TRIES; tries++)
    if (pthread_mutex_trylock (&pool.lock) == 0)
      return;
  pthread_mutex_lock (&pool.lock);
}

/* This and the next three are called and left with the lock held. */
static void
announce_change (void)
{
  pool.changes++;
  pthread_cond_broadcast (&pool.changed);
}

static void
await_change (void)
{
  guint seen = pool.changes;
  gint64 end = g_get_monotonic_time () + POLL_MICROSECONDS;

  pthread_mutex_unlock (&pool.lock);
  while (pool.changes == seen && g_get_monotonic_time () < end)
    sched_yield ();
  lock_pool ();
  while (pool.changes == seen)
    pthread_cond_wait (&pool.changed, &pool.lock);
}

/* The caller works from the first job on and its helpers from the last, so that from one step to
 * the next most rows stay in the same core's cache. */
static void
take_jobs (Batch *batch, int worker)
{
  while (batch->first < batch->end) {
    int job = worker == 0 ? batch->first++ : --batch->end;

    pthread_mutex_unlock (&pool.lock);
    batch->func (batch->data, job, worker);
    lock_pool ();
  }
}

/* Works off a batch that has room for one more, of `owner` unless that is NULL. Returns whether
 * there was one. */
static gboolean
help (const ObWorkers *owner)
{
  for (Batch *batch = pool.batches; batch; batch = batch->next) {
    int worker = 1;

    while (worker < batch->owner->count && batch->busy_workers >> worker & 1)
      worker++;
    if (batch->first == batch->end || worker == batch->owner->count ||
        (owner && batch->owner != owner))
      continue;
    batch->busy_workers ^= G_GUINT64_CONSTANT (1) << worker;
    take_jobs (batch, worker);
    if (!(batch->busy_workers ^= G_GUINT64_CONSTANT (1) << worker))
      announce_change ();
    return TRUE;
  }
  return FALSE;
}

static void *
work (void *data)
{
  lock_pool ();
  while (!pool.is_stopping)
    if (!help (NULL))
      await_change ();
  pthread_mutex_unlock (&pool.lock);
  return NULL;
}

static void
set_stopping (gboolean is_stopping)
{
  lock_pool ();
  pool.is_stopping = is_stopping;
  announce_change ();
  pthread_mutex_unlock (&pool.lock);
}

ObWorkers *
ob_workers_new (int count)
{
  ObWorkers *self = g_new0 (ObWorkers, 1);
  int cores = MIN ((int) g_get_num_processors (), OB_MAX_WORKERS);

  self->count = count > 0 ? MIN (count, OB_MAX_WORKERS) : cores;
  pthread_mutex_lock (&pool.hiring);
  pool.wanted += self->count - 1;
  /* If the system refuses a thread, those that exist do its share. */
  while (pool.n_threads < MIN (pool.wanted, MAX (cores, self->count) - 1) &&
      pthread_create (&pool.threads[pool.n_threads], NULL, work, NULL) == 0)
    pool.n_threads++;
  pthread_mutex_unlock (&pool.hiring);
  return self;
}

void
ob_workers_free (ObWorkers *self)
{
  pthread_mutex_lock (&pool.hiring);
  pool.wanted -= self->count - 1;
  if (pool.wanted == 0) {
    set_stopping (TRUE);
    while (pool.n_threads > 0)
      pthread_join (pool.threads[--pool.n_threads], NULL);
    set_stopping (FALSE);
  }
  pthread_mutex_unlock (&pool.hiring);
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
  Batch batch = { self, func, data, 0, n_jobs }, **link = &pool.batches;

  if (!self || self->count == 1 || n_jobs <= 1) {
    for (int job = 0; job < n_jobs; job++)
      func (data, job, 0);
    return;
  }

  lock_pool ();
  batch.next = pool.batches;
  pool.batches = &batch;
  announce_change ();
  take_jobs (&batch, 0);
  while (batch.busy_workers)
    if (!help (self))
      await_change ();
  while (*link != &batch)
    link = &(*link)->next;
  *link = batch.next;
  pthread_mutex_unlock (&pool.lock);
}

typedef struct {
  ObTaskFunc funcs[2];
  gpointer data;
} Tasks;

static void
run_task (gpointer data, int job, int worker)
{
  const Tasks *tasks = data;

  tasks->funcs[job](tasks->data);
}

void
ob_workers_run_both (ObWorkers *self, ObTaskFunc first, ObTaskFunc second, gpointer data)
{
  ob_workers_run (self, 2, run_task, &(Tasks){ { first, second }, data });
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
