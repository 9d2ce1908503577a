/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "camera/telemetry.h"
#include "support/pipeline.h"

#include <unistd.h>

static const char *const spellings[] = {
  "time,speed,yaw_rate\n0,2.5,-1\n1,3.5,1\n",
  "\xef\xbb\xbfTime;Speed;Yaw Rate\r\n0;2,5;-1\r\n;;\r\n1;3,5;1",
  "Drive of Monday, second lap\n\nnote,YAW_RATE,time,speed (m/s),\n\"wet, "
  "\"\"slippery\"\"\",-1,0,2.5,\n# a comment\n5\" rut,1,1,3.5,\n",
  "sep=;\ntime [s]\tspeed\tyaw-rate\n0\t2.5\t\xe2\x88\x92"
  "1\n0.5\t\tNaN\n1\t3.5\t1\n",
  "\"time\",\"speed\",\"yaw_rate\"\n\"0\",\"2,5\",\"-1\"\n \"1\" , \"3,5\" , \"+1\"\n",
};

GST_START_TEST (every_spelling_gives_the_same_values)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (ObTelemetry) telemetry =
      ob_telemetry_load (temporary_file (spellings[__i__], -1), &error);

  expect (telemetry, "%s", error->message);
  assert_near (ob_telemetry_read (telemetry, OB_TELEMETRY_SPEED, 0.25), 2.75, 1e-12);
  assert_near (ob_telemetry_read (telemetry, OB_TELEMETRY_YAW_RATE, 0.25), -0.5, 1e-12);
  assert_near (ob_telemetry_read (telemetry, OB_TELEMETRY_SPEED, 1.5), 3.5, 0);
  fail_unless (isnan (ob_telemetry_read (telemetry, OB_TELEMETRY_SPEED, 2.1)));
  fail_unless (isnan (ob_telemetry_read (telemetry, OB_TELEMETRY_SPEED, NAN)));
  fail_unless (isnan (ob_telemetry_read (telemetry, OB_TELEMETRY_PITCH, 0.5)));
}
GST_END_TEST

static const char *const refusals[][2] = {
  { "no header", "0,1,2\n" },
  { "no rows", "time,speed\n" },
  { ":2: the row has more cells", "time,speed\n0,2,5\n" },
  { ":3: speed is \"1,234\"", "time;speed\n0;2.5\n1;1,234\n" },
  { ":2: speed is \"fast\"", "time,speed\n0,fast\n" },
  { ":1: speed is in km/h; convert it to m/s", "time,speed (km/h)\n0,2\n" },
  { ":3: time goes back", "time,speed\n1,2\n0,2\n" },
  { ":2: time is empty", "time,speed\n,2\n" },
  { "two columns named speed", "time,speed,Speed\n0,1,2\n" },
  { ":2: pitch is 400", "time,pitch\n0,400\n" },
};

GST_START_TEST (refusal_names_the_line_and_the_column)
{
  g_autoptr (GError) error = NULL;

  fail_if (ob_telemetry_load (temporary_file (refusals[__i__][1], -1), &error));
  assert_contains (error->message, refusals[__i__][0]);
}
GST_END_TEST

GST_START_TEST (a_file_past_the_limit_is_refused_unread)
{
  g_autoptr (GError) error = NULL;
  const char *path = temporary_file ("", 0);

  fail_if (truncate (path, OB_TELEMETRY_MAX_BYTES + 1));
  fail_if (ob_telemetry_load (path, &error));
  assert_contains (error->message, "limit of 256 MiB");
}
GST_END_TEST

/* clang-format off */
TESTS (telemetry,
    EACH (every_spelling_gives_the_same_values, spellings);
    EACH (refusal_names_the_line_and_the_column, refusals);
    ONCE (a_file_past_the_limit_is_refused_unread))
/* clang-format on */
