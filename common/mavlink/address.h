/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Where an autopilot is reached: udp://HOST:PORT, or serial://DEVICE:BAUD. */

#pragma once

#include <glib.h>

typedef struct {
  gboolean is_serial;
  char *place; /* the host, or the device's path */
  int number;  /* the port, or the baud rate */
} ObAddress;

/* Whether it is meant as an address, be it one that we take or not. */
gboolean ob_address_is_meant (const char *text);

gboolean ob_address_parse (ObAddress *self, const char *text, GError **error);
void ob_address_clear (ObAddress *self);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (ObAddress, ob_address_clear)

/* Opens the device with these flags of open(), and sets it to raw bytes at its baud rate. Returns
 * the descriptor, or -1. */
int ob_address_open_serial (const ObAddress *self, int flags, GError **error);
