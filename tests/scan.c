/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Brings the plugin registry up to date. */

#include <gst/gst.h>

int
main (void)
{
  gst_init (NULL, NULL);
  return 0;
}
