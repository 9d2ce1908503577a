/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "camera/telemetry.h"
#include "base/maths.h"
#include "support/pipeline.h"

#include <unistd.h>

static const char *const spellings[] = {
  "time,speed,yaw_rate\n0,2.5,-1\n1,3.5,1\n",
  "\xef\xbb\xbfTime;Speed;Yaw Rate\r\n0;2,5;-1\r\n;;\r\n1;3,5;1",
  ("Drive of Monday, second lap\n\nnote,YAW_RATE,time,speed (m/s),\n\"wet, "
   "\"\"slippery\"\"\",-1,0,2.5,\n# a comment\n5\" rut,1,1,3.5,\n"),
  ("sep=;\ntime [s]\tspeed\tyaw-rate\n0\t2.5\t\xe2\x88\x92"
   "1\n0.5\t\tNaN\n1\t3.5\t1\n"),
  "\"time\",\"speed\",\"yaw_rate\"\n\"0\",\"2,5\",\"-1\"\n \"1\" , \"3,5\" , \"+1\"\n",
  "time,speed,yaw_rate\n,km/h,\n0,9,-1\n1,12.6,1\n",
  "time,speed,yaw_rate\n,-,-\n0,2.5,-1\n1,3.5,1\n",
  "time_ms,speed_kmh,yawRate_deg_s\n0,9,-1\n1000,12.6,1\n",
  "Timestamp;Speed;Yaw rate\n[µs];km/h;°/s\n0;9;-1\n1000000;12,6;1\n",
  "#timestamp [ns],speed,yaw_rate\n1700000000000000000,2.5,-1\n1700000001000000000,3.5,1\n",
  "timestamp,speed,yaw_rate\n1700000000250,2.5,-1\n1700000001250,3.5,1\n",
  "time,speed,yaw_rate\n2024-02-29T23:59:59.5Z,2.5,-1\n2024-03-01 01:30:00.500+01:30,3.5,1\n",
  "date,time,speed,yaw_rate\nx,23:59:59.25,2.5,-1\nx,00:00:00.25,3.5,1\n",
  "Date/Time;speed;yaw_rate\n01/02/2024 11:59:59,5 AM;2,5;-1\n01/02/2024 12:00:00,5 PM;3,5;1\n",
  "time,speed,yaw_rate\n20240501143059,2.5,-1\n20240501143100,3.5,1\n",
  "time,speed,yaw_rate\n20240501T235959.5Z,2.5,-1\n20240502T010000.5+0100,3.5,1\n",
  "Time (hh:mm:ss.sss),speed,yaw_rate\n14:30:00.000,2.5,-1\n14:30:01.000,3.5,1\n",
  "Time (UTC+2),speed,yaw_rate\n14:30:00,2.5,-1\n14:30:01,3.5,1\n",
  "In km/h\ntime(millisecond),speed_kmh (GPS),yaw_rate\n0,9,-1\n1000,12.6,1\n",
  "time,speed,yaw_rate\n00:00.25,2.75,-0.5\n0:00:01,3.5,1\n",
  "timestamp,time,speed,yaw_rate,wheel_speed,pitch_rate,controller\n7,0,2.5,-1,9\n8,1,3.5,1,9\n",
};

GST_START_TEST (every_spelling_gives_the_same_values)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (ObTelemetry) telemetry =
      ob_telemetry_load (temporary_file (spellings[__i__], -1), &error);
  ObWarnings warnings = { 0 };

  expect (telemetry, "%s", error->message);
  ob_telemetry_warn (telemetry, &warnings);
  expect (!warnings.said, "%s", ob_warnings_take (&warnings));
  assert_near (ob_telemetry_read (telemetry, OB_TELEMETRY_SPEED, 0.25), 2.75, 1e-12);
  assert_near (ob_telemetry_read (telemetry, OB_TELEMETRY_YAW_RATE, 0.25), -0.5, 1e-12);
  assert_near (ob_telemetry_read (telemetry, OB_TELEMETRY_SPEED, 1.5), 3.5, 0);
  fail_unless (isnan (ob_telemetry_read (telemetry, OB_TELEMETRY_SPEED, 2.1)));
  fail_unless (isnan (ob_telemetry_read (telemetry, OB_TELEMETRY_SPEED, NAN)));
  fail_unless (isnan (ob_telemetry_read (telemetry, OB_TELEMETRY_PITCH, 0.5)));
}
GST_END_TEST

static const struct {
  const char *heading;
  ObTelemetryColumn column;
  double of_one;
} units[] = {
  { "Speed (mph)", OB_TELEMETRY_SPEED, 1609.344 / 3600 },
  { "speed_ms", OB_TELEMETRY_SPEED, 1 },
  { "speed km/h", OB_TELEMETRY_SPEED, 1000.0 / 3600 },
  { "Speed (kilometers per hour)", OB_TELEMETRY_SPEED, 1000.0 / 3600 },
  { "SpeedInKnots", OB_TELEMETRY_SPEED, 1852.0 / 3600 },
  { "yaw_rate_rad_s", OB_TELEMETRY_YAW_RATE, 57.29577951 },
  { "yaw rate [rad per sec]", OB_TELEMETRY_YAW_RATE, 57.29577951 },
  { "pitch_rad", OB_TELEMETRY_PITCH, 57.29577951 },
  { "Roll °", OB_TELEMETRY_ROLL, 1 },
};

GST_START_TEST (a_unit_in_a_heading_is_converted)
{
  g_autofree char *text = g_strdup_printf ("time,%s\n0,1\n", units[__i__].heading);
  g_autoptr (ObTelemetry) telemetry = ob_telemetry_parse ("log", text, NULL);

  fail_unless (telemetry);
  assert_near (ob_telemetry_read (telemetry, units[__i__].column, 0), units[__i__].of_one, 1e-8);
}
GST_END_TEST

/* GLib's calendar writes them, each row in a zone of its own. */
GST_START_TEST (dates_in_any_zone_count_from_the_first_row)
{
  guint32 seed = 1;

  for (int round = 0; round < 200; round++) {
    g_autoptr (GString) text = g_string_new ("time,speed\n");
    g_autoptr (ObTelemetry) telemetry = NULL;
    int start = 1000000000 + ob_random_below (&seed, 1000000000),
        span = 2 + ob_random_below (&seed, 40000000);

    for (int row = 0; row < 2; row++) {
      g_autoptr (GTimeZone) zone =
          g_time_zone_new_offset (900 * (ob_random_below (&seed, 96) - 48));
      g_autoptr (GDateTime) utc = g_date_time_new_from_unix_utc (start + row * span);
      g_autoptr (GDateTime) local = g_date_time_to_timezone (utc, zone);
      g_autofree char *stamp = g_date_time_format_iso8601 (local);

      g_string_append_printf (text, "%s,%d\n", stamp, 3 + row);
    }
    fail_unless (telemetry = ob_telemetry_parse ("log", text->str, NULL));
    assert_near (ob_telemetry_read (telemetry, OB_TELEMETRY_SPEED, 0), 3, 0);
    assert_near (ob_telemetry_read (telemetry, OB_TELEMETRY_SPEED, span), 4, 0);
    assert_near (ob_telemetry_read (telemetry, OB_TELEMETRY_SPEED, start + span), 4, 0);
  }
}
GST_END_TEST

static const char *const unused[] = { "velocity", "gps_speed", "speed_furlongs", "yaw", "gyro_z",
  "cameraPitch", "roll_rad", "speed", "Tempo (km/h)", "sog_knots", "omega_rad_s" };

GST_START_TEST (a_column_that_looks_like_ours_is_named)
{
  g_autofree char *text = g_strdup_printf ("time,%s,roll\n0,,2\n", unused[__i__]);
  g_autoptr (ObTelemetry) telemetry = ob_telemetry_parse ("log", text, NULL);
  ObWarnings warnings = { 0 };

  assert_near (ob_telemetry_read (telemetry, OB_TELEMETRY_ROLL, 0), 2, 0);
  ob_telemetry_warn (telemetry, &warnings);
  assert_contains ((char *) g_queue_peek_head (&warnings.pending), unused[__i__]);
  ob_warnings_clear (&warnings);
}
GST_END_TEST

static const char *const doubts[][2] = {
  { "If it is that of speed", "# All speeds in km/h\ntime,speed\n0,36\n" },
  { "If it is that of speed", "time,speed,unit\n0,36,mph\n" },
  { "If it is that of pitch", "time,speed,pitch\n# angles in radians\n0,3,0.1\n" },
  { "share a time", "time,speed\n14:30:00,1\n14:30:00,2\n14:30:01,3\n14:30:01,4\n" },
};

GST_START_TEST (what_may_be_misread_is_named)
{
  g_autofree char *text = g_strdup (doubts[__i__][1]);
  g_autoptr (ObTelemetry) telemetry = ob_telemetry_parse ("log", text, NULL);
  ObWarnings warnings = { 0 };

  ob_telemetry_warn (telemetry, &warnings);
  assert_contains ((char *) g_queue_peek_head (&warnings.pending), doubts[__i__][0]);
  ob_warnings_clear (&warnings);
}
GST_END_TEST

static const char *const refusals[][2] = {
  { "no header", "0,1,2\n" },
  { "no rows", "time,speed\n" },
  { ":2: the row has more cells", "time,speed\n0,2,5\n" },
  { ":3: speed is \"1,234\"", "time;speed\n0;2.5\n1;1,234\n" },
  { ":2: speed is \"fast\"", "time,speed\n0,fast\n" },
  { ":1: speed is in rpm; convert it to m/s", "time,speed (rpm)\n0,2\n" },
  { ":2: speed is in mph, but its heading", "time,speed_kmh\ns,mph\n0,2\n" },
  { ":1: speed is in mph, but its heading", "time,speed_kmh (mph)\n0,2\n" },
  { "\"velocity\" is not used", "time,velocity\n0,2\n" },
  { ":2: time is \"2024-02-30 10:00:00\"", "time,speed\n2024-02-30 10:00:00,2\n" },
  { ":3: time is \"5\", which is not in the form", "time,speed\n10:00:00,2\n5,2\n" },
  { ":3: time goes back", "time,speed\n10:00:01,2\n10:00:00,2\n" },
  { ":2: pitch is 114", "time,pitch_rad\n0,2\n" },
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
    EACH (a_unit_in_a_heading_is_converted, units);
    ONCE (dates_in_any_zone_count_from_the_first_row);
    EACH (a_column_that_looks_like_ours_is_named, unused);
    EACH (what_may_be_misread_is_named, doubts);
    EACH (refusal_names_the_line_and_the_column, refusals);
    ONCE (a_file_past_the_limit_is_refused_unread))
/* clang-format on */
