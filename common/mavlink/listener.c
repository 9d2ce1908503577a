/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "mavlink/listener.h"

#include "files/text.h"
#include "mavlink/address.h"

#include <errno.h>
#include <fcntl.h>
#include <glib-unix.h>
#include <netdb.h>
#include <poll.h>
#include <pthread.h>
#include <string.h>
#include <sys/socket.h>
#include <termios.h>
#include <unistd.h>

/* Milliseconds between attempts to open a serial port that has been unplugged. */
#define RETRY_INTERVAL 500

#define MAX_DATAGRAM 65536

/* The threads and locks are POSIX's for the reason in workers.c. */
struct _ObListener {
  char *name;
  int users; /* under `listeners_lock` */
  int stop_pipe[2];
  pthread_t thread;

  pthread_mutex_t lock;
  ObVehicleState state;

  /* These belong to the thread. */
  ObAddress address;
  int input; /* or -1 */
  ObMavlinkParser parser;
  guint8 bytes[MAX_DATAGRAM];
};

static pthread_mutex_t listeners_lock = PTHREAD_MUTEX_INITIALIZER;
static GSList *listeners;

static double
get_time (void)
{
  return (double) g_get_monotonic_time () / G_TIME_SPAN_SECOND;
}

static void
close_descriptor (int *descriptor)
{
  if (*descriptor >= 0)
    close (*descriptor);
  *descriptor = -1;
}

static int
bind_socket (const ObListener *self, GError **error)
{
  g_autofree char *port = g_strdup_printf ("%d", self->address.number);
  struct addrinfo *found;
  int input,
      failure = getaddrinfo (self->address.place, port,
          &(struct addrinfo){ .ai_family = strchr (self->address.place, ':') ? AF_INET6 : AF_INET,
              .ai_socktype = SOCK_DGRAM },
          &found);

  if (failure) {
    ob_text_fail (error, self->name, 0, "%s", gai_strerror (failure));
    return -1;
  }
  input = socket (found->ai_family, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
  if (input < 0 || bind (input, found->ai_addr, found->ai_addrlen) != 0) {
    ob_text_fail (error, self->name, 0,
        "cannot listen there (%s). Give an address of this machine and a free port, and have the "
        "autopilot send to it.",
        g_strerror (errno));
    close_descriptor (&input);
  }
  freeaddrinfo (found);
  return input;
}

static int
open_input (const ObListener *self, GError **error)
{
  int input;

  if (!self->address.is_serial)
    return bind_socket (self, error);
  /* What has waited in the port is of an unknown age. */
  if ((input = ob_address_open_serial (&self->address, O_RDONLY | O_NONBLOCK, error)) >= 0)
    tcflush (input, TCIFLUSH);
  return input;
}

static void
take_message (const ObMavlinkMessage *message, gpointer data)
{
  ObListener *self = data;

  pthread_mutex_lock (&self->lock);
  ob_vehicle_state_update (&self->state, message, get_time ());
  pthread_mutex_unlock (&self->lock);
}

static void
receive (ObListener *self)
{
  gssize size = read (self->input, self->bytes, sizeof self->bytes);

  if (size > 0)
    ob_mavlink_parse (&self->parser, self->bytes, size, take_message, self);
  else if (self->address.is_serial && (size == 0 || (errno != EAGAIN && errno != EINTR)))
    close_descriptor (&self->input);
}

static void *
run (void *data)
{
  ObListener *self = data;

  for (;;) {
    struct pollfd waits[] = { { self->stop_pipe[0], POLLIN }, { self->input, POLLIN } };

    poll (waits, G_N_ELEMENTS (waits), self->input < 0 ? RETRY_INTERVAL : -1);
    if (waits[0].revents)
      return NULL;
    if (self->input < 0)
      self->input = open_input (self, NULL);
    else if (waits[1].revents)
      receive (self);
  }
}

static void
free_listener (ObListener *self)
{
  close_descriptor (&self->input);
  close_descriptor (&self->stop_pipe[0]);
  close_descriptor (&self->stop_pipe[1]);
  pthread_mutex_destroy (&self->lock);
  ob_address_clear (&self->address);
  g_free (self->name);
  g_free (self);
}

static gboolean
start (ObListener *self, GError **error)
{
  if (!ob_address_parse (&self->address, self->name, error) ||
      (self->input = open_input (self, error)) < 0)
    return FALSE;
  return (g_unix_open_pipe (self->stop_pipe, FD_CLOEXEC, NULL) &&
             pthread_create (&self->thread, NULL, run, self) == 0) ||
      ob_text_fail (error, self->name, 0, "no thread can be started to listen there");
}

static ObListener *
new_listener (const char *address, GError **error)
{
  ObListener *self = g_new0 (ObListener, 1);

  self->name = g_strdup (address);
  self->input = self->stop_pipe[0] = self->stop_pipe[1] = -1;
  pthread_mutex_init (&self->lock, NULL);
  if (!start (self, error))
    g_clear_pointer (&self, free_listener);
  return self;
}

ObListener *
ob_listener_acquire (const char *address, GError **error)
{
  ObListener *self = NULL;

  pthread_mutex_lock (&listeners_lock);
  for (const GSList *link = listeners; link; link = link->next)
    if (g_str_equal (((ObListener *) link->data)->name, address))
      self = link->data;
  if (!self && (self = new_listener (address, error)))
    listeners = g_slist_prepend (listeners, self);
  if (self)
    self->users++;
  pthread_mutex_unlock (&listeners_lock);
  return self;
}

void
ob_listener_release (ObListener *self)
{
  pthread_mutex_lock (&listeners_lock);
  if (--self->users == 0) {
    listeners = g_slist_remove (listeners, self);
    /* Closing would not do, as a forked child may hold the pipe too. */
    while (write (self->stop_pipe[1], "", 1) < 0 && errno == EINTR)
      continue;
    pthread_join (self->thread, NULL);
    free_listener (self);
  }
  pthread_mutex_unlock (&listeners_lock);
}

ObVehicleReading
ob_listener_read (ObListener *self)
{
  ObVehicleReading reading;

  pthread_mutex_lock (&self->lock);
  reading = ob_vehicle_state_read (&self->state, get_time ());
  pthread_mutex_unlock (&self->lock);
  return reading;
}
