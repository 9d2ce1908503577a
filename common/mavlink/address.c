/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "mavlink/address.h"

#include "files/text.h"

#include <errno.h>
#include <fcntl.h>
#include <termios.h>
#include <unistd.h>

static speed_t
find_speed (int baud)
{
  static const struct {
    int baud;
    speed_t speed;
  } speeds[] = { { 9600, B9600 }, { 19200, B19200 }, { 38400, B38400 }, { 57600, B57600 },
    { 115200, B115200 }, { 230400, B230400 },
#ifdef B1500000
    { 460800, B460800 }, { 500000, B500000 }, { 921600, B921600 }, { 1000000, B1000000 },
    { 1500000, B1500000 }
#endif
  };

  for (guint i = 0; i < G_N_ELEMENTS (speeds); i++)
    if (speeds[i].baud == baud)
      return speeds[i].speed;
  return B0;
}

gboolean
ob_address_is_meant (const char *text)
{
  return g_regex_match_simple ("^(udp|tcp|serial)[a-z]*:", text, G_REGEX_RAW, 0) &&
      !g_file_test (text, G_FILE_TEST_EXISTS);
}

gboolean
ob_address_parse (ObAddress *self, const char *text, GError **error)
{
  g_autoptr (GRegex) pattern = ob_text_pattern (
      "\\A(?|udp://\\[([0-9a-f:.]+)\\]|udp://([\\w.-]+)|serial://(/.+)):(\\d{1,7})\\z");
  g_autoptr (GMatchInfo) match = NULL;
  g_autofree char *number = NULL;

  if (!g_regex_match (pattern, text, 0, &match))
    return ob_text_fail (error, text, 0,
        "a MAVLink address is udp://HOST:PORT or serial://DEVICE:BAUD, such as "
        "udp://127.0.0.1:14551 or serial:///dev/ttyACM0:57600");
  number = g_match_info_fetch (match, 2);
  *self = (ObAddress){ g_ascii_tolower (text[0]) == 's', g_match_info_fetch (match, 1),
    (int) g_ascii_strtoll (number, NULL, 10) };
  if (self->is_serial)
    return find_speed (self->number) != B0 ||
        ob_text_fail (error, text, 0, "%d is no usual baud rate, as 57600 is", self->number);
  return (self->number > 0 && self->number <= G_MAXUINT16) ||
      ob_text_fail (error, text, 0, "a port is from 1 to 65535");
}

void
ob_address_clear (ObAddress *self)
{
  g_clear_pointer (&self->place, g_free);
}

static gboolean
set_raw (int device, int baud)
{
  struct termios modes;

  if (tcgetattr (device, &modes) != 0)
    return FALSE;
  cfmakeraw (&modes);
  modes.c_cflag = (modes.c_cflag | CLOCAL | CREAD) & ~(CSTOPB | CRTSCTS);
  modes.c_iflag &= ~IXOFF;
  return cfsetspeed (&modes, find_speed (baud)) == 0 && tcsetattr (device, TCSANOW, &modes) == 0;
}

int
ob_address_open_serial (const ObAddress *self, int flags, GError **error)
{
  /* It would else wait for a modem's carrier. */
  int device = open (self->place, flags | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);

  if (device >= 0 && set_raw (device, self->number) && fcntl (device, F_SETFL, flags) == 0)
    return device;
  ob_text_fail (
      error, self->place, 0, "%s", errno == ENOTTY ? "it is no serial port" : g_strerror (errno));
  if (device >= 0)
    close (device);
  return -1;
}
