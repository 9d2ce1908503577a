/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* From an autopilot's bytes to the camera's speed and tilt. shipping/mavlink.py has the same from
 * another implementation's packets. */

#define _GNU_SOURCE

#include "mavlink/listener.h"
#include "camera/rig.h"
#include "mavlink/address.h"
#include "support/check.h"

#include <fcntl.h>
#include <unistd.h>

static ObMavlinkMessage
heartbeat (int type)
{
  return (ObMavlinkMessage){ OB_MAVLINK_HEARTBEAT, 1, 1, 0, { [4] = type } };
}

/* Degrees, with the nose up and clockwise as the autopilot has them. */
static ObMavlinkMessage
attitude (double roll, double pitch, double yaw_rate)
{
  ObMavlinkMessage message = { OB_MAVLINK_ATTITUDE, 1, 1 };

  ob_mavlink_put_float (&message, 4, (float) ob_radians (roll));
  ob_mavlink_put_float (&message, 8, (float) ob_radians (pitch));
  ob_mavlink_put_float (&message, 24, (float) ob_radians (yaw_rate));
  return message;
}

static ObMavlinkMessage
hud (float speed)
{
  ObMavlinkMessage message = { OB_MAVLINK_VFR_HUD, 1, 1 };

  ob_mavlink_put_float (&message, 4, speed);
  return message;
}

static void
tell (ObVehicleState *state, ObMavlinkMessage message, double time)
{
  ob_vehicle_state_update (state, &message, time);
}

static const struct {
  int type;
  double roll, nose_up, camera_yaw, mounted_pitch;
  double pitch, camera_roll;
} tilts[] = {
  { 2, 0, -12, 0, NAN, 12, 0 },
  { 2, 0, -12, 0, 10, 22, 0 },
  { 2, 8, 0, 0, NAN, 0, 8 },
  { 2, 8, 0, 180, NAN, 0, -8 },
  { 2, 0, -12, 180, 10, -2, 0 },
  { 2, 8, 0, -90, NAN, 8, 0 },
  { 2, 0, -12, 90, NAN, 0, 12 },
  { 10, 5, -12, 0, 10, 10, 0 },
};

GST_START_TEST (the_camera_tilts_with_what_flies_and_not_with_a_slope)
{
  ObVehicleState state = { 0 };
  ObVehicleReading reading;
  ObPose pose;

  tell (&state, heartbeat (tilts[__i__].type), 1);
  tell (&state, attitude (tilts[__i__].roll, tilts[__i__].nose_up, 0), 1);
  reading = ob_vehicle_state_read (&state, 1);
  pose = ob_vehicle_reading_tilt (&reading, (ObPose){ 1.5, tilts[__i__].mounted_pitch, 0 },
      &(ObMount){ .yaw = tilts[__i__].camera_yaw });
  assert_near (pose.pitch, tilts[__i__].pitch, 1e-4);
  assert_near (pose.roll, tilts[__i__].camera_roll, 1e-4);
  assert_near (pose.height, 1.5, 0);
}
GST_END_TEST

GST_START_TEST (each_value_expires_by_itself)
{
  ObMavlinkMessage position = { OB_MAVLINK_GLOBAL_POSITION_INT, 1, 1 };
  ObVehicleState state = { 0 };
  ObVehicleReading reading;

  /* It faces east, and backs away to the west. */
  ob_mavlink_put (&position, 22, 2, (guint16) -150);
  ob_mavlink_put (&position, 26, 2, 9000);
  tell (&state, heartbeat (2), 10);
  tell (&state, position, 10);
  tell (&state, attitude (0, 0, 20), 10.3);
  tell (&state, hud (1.6F), 10.6);
  assert_near (ob_vehicle_state_read (&state, 10.9).speed, -1.5, 1e-6);
  assert_near (ob_vehicle_state_read (&state, 11.2).yaw_rate, -20, 1e-4);
  reading = ob_vehicle_state_read (&state, 11.5);
  assert_near (reading.speed, 1.6, 1e-6);
  fail_unless (isnan (reading.yaw_rate));
  fail_unless (
      isnan (ob_vehicle_reading_tilt (&reading, (ObPose){ 1, 10, 0 }, &(ObMount){ 0 }).pitch));
  fail_unless (isnan (ob_vehicle_state_read (&state, 11.7).speed));
}
GST_END_TEST

GST_START_TEST (other_senders_and_nonsense_are_passed_over)
{
  ObMavlinkMessage gimbal = hud (7), other = hud (8);
  ObVehicleState state = { 0 };

  gimbal.component = 154;
  other.system = 2;
  tell (&state, hud (3), 1);
  tell (&state, gimbal, 1);
  tell (&state, other, 1);
  tell (&state, hud (NAN), 1);
  tell (&state, hud (1e9F), 1);
  assert_near (ob_vehicle_state_read (&state, 1).speed, 3, 0);
  tell (&state, other, 4);
  assert_near (ob_vehicle_state_read (&state, 4).speed, 8, 0);
}
GST_END_TEST

static void
count_in_order (const ObMavlinkMessage *message, gpointer count)
{
  assert_near (ob_mavlink_get_float (message, 4), *(int *) count, 0);
  ++*(int *) count;
}

/* The noise is rich in what starts a packet. */
GST_START_TEST (every_packet_is_found_between_noise_and_broken_ones)
{
  static const guint8 likely[] = { 0xfd, 0xfe, 0, 0, 0, 30, 74, 1, 255 };
  g_autoptr (GByteArray) stream = g_byte_array_new ();
  ObMavlinkParser parser = { 0 };
  guint32 seed = 1;
  int count = 0;

  for (int i = 0; i < 500; i++) {
    ObMavlinkMessage message = hud ((float) i), broken = hud (-1);

    ob_mavlink_append_packet (&broken, stream);
    g_byte_array_set_size (stream, stream->len - 2 - ob_random_below (&seed, 30));
    for (int left = ob_random_below (&seed, 40); left > 0; left--)
      g_byte_array_append (stream, &likely[ob_random_below (&seed, sizeof likely)], 1);
    ob_mavlink_append_packet (&message, stream);
  }
  g_byte_array_append (stream, (guint8[OB_MAVLINK_MAX_PACKET]){ 0 }, OB_MAVLINK_MAX_PACKET);
  for (guint at = 0; at < stream->len; at += 7)
    ob_mavlink_parse (
        &parser, stream->data + at, MIN (7, stream->len - at), count_in_order, &count);
  fail_unless_equals_int (count, 500);
}
GST_END_TEST

GST_START_TEST (two_users_share_a_serial_port)
{
  int port = posix_openpt (O_RDWR | O_NOCTTY);
  g_autofree char *address = NULL;
  g_autoptr (GByteArray) packet = g_byte_array_new ();
  /* Its bytes hold a carriage return, which a port that is not raw would change. */
  ObMavlinkMessage message = hud (2.203125F);
  ObListener *front, *rear;

  fail_unless (port >= 0 && unlockpt (port) == 0);
  address = g_strdup_printf ("serial://%s:57600", ptsname (port));
  fail_unless ((front = ob_listener_acquire (address, NULL)));
  fail_unless ((rear = ob_listener_acquire (address, NULL)));
  fail_unless (isnan (ob_listener_read (front).speed));
  ob_listener_release (front);
  ob_mavlink_append_packet (&message, packet);
  fail_unless (memchr (packet->data, '\r', packet->len));
  while (isnan (ob_listener_read (rear).speed)) {
    fail_unless_equals_int (write (port, packet->data, packet->len), packet->len);
    g_usleep (2000);
  }
  assert_near (ob_listener_read (rear).speed, 2.203125, 0);
  close (port);
  ob_listener_release (rear);
}
GST_END_TEST

/* As with obstaclecamera before stereodisparity. */
GST_START_TEST (a_second_rig_does_not_tilt_the_camera_again)
{
  int port = posix_openpt (O_RDWR | O_NOCTTY);
  ObRigSettings plain = { .pitch = OB_NOT_GIVEN, .roll = OB_NOT_GIVEN }, mounted;
  ObMavlinkMessage messages[] = { heartbeat (2), attitude (0, -10, 0) };
  g_autoptr (GByteArray) packets = g_byte_array_new ();
  ObWarnings warnings = { 0 };
  ObFrame frame = { 64, 64, 1, .warnings = &warnings };
  double pitch = NAN;
  ObRig *rig;

  fail_unless (port >= 0 && unlockpt (port) == 0);
  plain.telemetry = g_strdup_printf ("serial://%s:57600", ptsname (port));
  mounted = plain;
  mounted.pitch = 5;
  fail_unless ((rig = ob_rig_new (&plain, 1, NULL)));
  ob_mavlink_append_packet (&messages[0], packets);
  ob_mavlink_append_packet (&messages[1], packets);
  for (gboolean is_heard = FALSE; !is_heard; g_usleep (2000)) {
    ObCamera *upstream = ob_rig_describe (rig, &mounted, &frame, NULL),
             *camera = ob_rig_describe (rig, &plain, &frame, upstream);

    fail_unless_equals_int (write (port, packets->data, packets->len), packets->len);
    is_heard = upstream->pose.pitch > 6;
    pitch = camera->pose.pitch;
    ob_result_unref (upstream);
    ob_result_unref (camera);
  }
  assert_near (pitch, 15, 1e-4);
  ob_rig_free (rig);
  ob_warnings_clear (&warnings);
  g_free (plain.telemetry);
  close (port);
}
GST_END_TEST

static const struct {
  const char *address, *complaint;
} mistakes[] = {
  { "udpin:0.0.0.0:14550", "udp://HOST:PORT" },
  { "tcp://127.0.0.1:5760", "udp://HOST:PORT" },
  { "udp://127.0.0.1", "udp://HOST:PORT" },
  { "udp://127.0.0.1:70000", "1 to 65535" },
  { "serial:///dev/null:57000", "baud rate" },
  { "serial:///dev/null:57600", "no serial port" },
  { "serial:///no/such/port:57600", "/no/such/port" },
};

GST_START_TEST (a_wrong_address_is_explained)
{
  g_autoptr (GError) error = NULL;

  fail_unless (ob_address_is_meant (mistakes[__i__].address));
  fail_if (ob_address_is_meant ("udp.csv"));
  fail_if (ob_listener_acquire (mistakes[__i__].address, &error));
  assert_contains (error->message, mistakes[__i__].complaint);
}
GST_END_TEST

/* clang-format off */
TESTS (listener,
    EACH (the_camera_tilts_with_what_flies_and_not_with_a_slope, tilts);
    ONCE (each_value_expires_by_itself);
    ONCE (other_senders_and_nonsense_are_passed_over);
    ONCE (every_packet_is_found_between_noise_and_broken_ones);
    ONCE (two_users_share_a_serial_port);
    ONCE (a_second_rig_does_not_tilt_the_camera_again);
    EACH (a_wrong_address_is_explained, mistakes))
/* clang-format on */
