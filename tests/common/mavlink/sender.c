/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What is sent to an autopilot, as models of ArduPilot's and PX4's readers take it. */

#include "mavlink/sender.h"
#include "mavlink/packet.h"
#include "support/check.h"

#define SECOND G_GINT64_CONSTANT (1000000000)
#define UNKNOWN 65535

typedef struct {
  ObMavlinkSettings settings;
  ObMavlinkSender sender;
  ObDetection *detection;
  GPtrArray *detections;

  int counts[OB_MAVLINK_OBSTACLE_DISTANCE + 1], bytes;
  ObMavlinkMessage heartbeat, obstacles, command;
} Link;

/* The camera sees 40 m of free ground, 35 degrees to either side. */
static Link
link_new (ObAutopilot autopilot)
{
  Link self = { { 1, 196, 0.2, 15, autopilot },
    .detection = ob_detection_new (64, 64, OB_STATUS_OK),
    .detections = g_ptr_array_new_with_free_func (ob_result_unref) };

  for (int bearing = -35; bearing <= 35; bearing++)
    self.detection->scan.seen[ob_scan_bin (bearing)] = 40;
  self.detection->scan.reach = self.detection->scan.max_range = 40;
  g_ptr_array_add (self.detections, self.detection);
  return self;
}

static void
link_clear (Link *self)
{
  g_ptr_array_unref (self->detections);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Link, link_clear)

static void
place (Link *self, int bearing, float range)
{
  ObScan *scan = &self->detection->scan;
  int bin = ob_scan_bin (bearing);

  scan->ranges[bin] = MIN (scan->ranges[bin], range);
  scan->seen[bin] = MIN (scan->seen[bin], range);
}

static void
receive (const ObMavlinkMessage *message, gpointer data)
{
  Link *self = data;

  self->counts[message->id]++;
  if (message->id == OB_MAVLINK_HEARTBEAT)
    self->heartbeat = *message;
  else if (message->id == OB_MAVLINK_OBSTACLE_DISTANCE)
    self->obstacles = *message;
  else
    self->command = *message;
}

static void
send_frame (Link *self, gint64 time, const ObSteering *steering)
{
  g_autoptr (GByteArray) out = g_byte_array_new ();

  ob_scan_find_span (&self->detection->scan, 0);
  ob_mavlink_send (
      &self->sender, &self->settings, &(ObMavlinkInput){ time, self->detections, steering }, out);
  ob_mavlink_parse (&(ObMavlinkParser){ 0 }, out->data, out->len, receive, self);
  self->bytes += (int) out->len;
}

static int
get_distance (const Link *self, int sector)
{
  return (int) ob_mavlink_get (&self->obstacles, 8 + 2 * sector, 2);
}

#define LEAST(link) ((int) ob_mavlink_get (&(link)->obstacles, 152, 2))
#define MOST(link) ((int) ob_mavlink_get (&(link)->obstacles, 154, 2))
#define STEP(link) ob_mavlink_get_float (&(link)->obstacles, 158)
#define OFFSET(link) ob_mavlink_get_float (&(link)->obstacles, 162)

static int
face_of (double clockwise)
{
  return (int) (fmod (clockwise + 22.5 + 720, 360) / 45);
}

/* Metres, or infinite. A face is stored whenever the readings leave it, over what it held. */
static double
ardupilot_reads (const Link *self, int wanted)
{
  double faces[8], nearest = INFINITY;
  int current = -1;

  for (int face = 0; face < 8; face++)
    faces[face] = INFINITY;
  for (int sector = 0; sector < 72; sector++) {
    int distance = get_distance (self, sector),
        face = face_of (OFFSET (self) + (float) sector * STEP (self));

    if (distance == 0 || distance < LEAST (self) || distance > MOST (self))
      continue;
    nearest = MIN (face == current ? nearest : INFINITY, distance / 100.0);
    faces[current = face] = nearest;
  }
  return faces[wanted];
}

/* What it brakes for in the bin of a bearing: metres, infinite for nothing, or NaN where it does
 * not move. Each bin takes one sector. */
static double
px4_reads (const Link *self, double clockwise, int bin_degrees)
{
  double middle = bin_degrees * round (clockwise / bin_degrees);
  int distance =
      get_distance (self, (int) ceil (fmod (middle - OFFSET (self) + 720, 360) / STEP (self)));

  if (distance == UNKNOWN)
    return NAN;
  return distance > LEAST (self) && distance < MOST (self) ? distance / 100.0 : INFINITY;
}

GST_START_TEST (ardupilot_keeps_the_nearer_of_two_ahead)
{
  for (ObAutopilot autopilot = 0; autopilot <= OB_AUTOPILOT_ARDUPILOT; autopilot++) {
    g_auto (Link) link = link_new (autopilot);

    place (&link, -5, 2.9F);
    place (&link, -30, 9);
    place (&link, 10, 14.9F);
    send_frame (&link, 0, NULL);
    assert_near (ardupilot_reads (&link, 0), autopilot ? 2.9 : 14.9, 0.001);
  }
}
GST_END_TEST

GST_START_TEST (older_px4_sees_a_post_between_its_bins)
{
  g_auto (Link) generic = link_new (OB_AUTOPILOT_GENERIC);
  g_auto (Link) px4 = link_new (OB_AUTOPILOT_PX4);

  place (&generic, -4, 3);
  place (&px4, -4, 3);
  send_frame (&generic, 0, NULL);
  send_frame (&px4, 0, NULL);
  fail_unless (isinf (px4_reads (&generic, 4, 10)));
  assert_near (px4_reads (&px4, 4, 10), 3, 0.001);
}
GST_END_TEST

/* All round, from nearer than min-range on. */
GST_START_TEST (each_reader_has_every_obstacle_at_least_as_near)
{
  guint32 seed = 1;

  for (int round = 0; round < 300; round++) {
    g_auto (Link) ardupilot = link_new (OB_AUTOPILOT_ARDUPILOT);
    g_auto (Link) px4 = link_new (OB_AUTOPILOT_PX4);
    double faces[8] = { 99, 99, 99, 99, 99, 99, 99, 99 };

    for (int count = ob_random_below (&seed, 40); count >= 0; count--) {
      int bearing = ob_random_below (&seed, 360);
      float range = (float) ob_random_below (&seed, round % 2 ? 1490 : 100) / 100;

      place (&ardupilot, bearing, range);
      place (&px4, bearing, range);
      faces[face_of (-bearing)] = MIN (faces[face_of (-bearing)], MAX (range, 0.21));
    }
    send_frame (&ardupilot, 0, NULL);
    send_frame (&px4, 0, NULL);
    for (int face = 0; face < 8; face++)
      assert_near (MIN (ardupilot_reads (&ardupilot, face), 99), faces[face], 0.001);
    for (int bin = 0; bin < OB_SCAN_BINS; bin++)
      for (int width = 5; width <= 10 && isfinite (px4.detection->scan.ranges[bin]); width += 5)
        assert_between (px4_reads (&px4, -bin, width), 0.21,
            MAX (px4.detection->scan.ranges[bin], 0.21) + 0.001);
  }
}
GST_END_TEST

GST_START_TEST (what_was_not_seen_is_not_clear)
{
  g_auto (Link) ardupilot = link_new (OB_AUTOPILOT_ARDUPILOT);
  g_auto (Link) px4 = link_new (OB_AUTOPILOT_PX4);

  ardupilot.detection->scan.seen[3] = px4.detection->scan.seen[3] = 4;
  ardupilot.detection->scan.seen[4] = px4.detection->scan.seen[24] = 0;
  place (&px4, 2, 12);
  send_frame (&ardupilot, 0, NULL);
  send_frame (&px4, 0, NULL);
  assert_near (ardupilot_reads (&ardupilot, 0), 4, 0.001);
  assert_near (px4_reads (&px4, -3, 10), 4, 0.001);
  fail_unless (isnan (px4_reads (&px4, -24, 10)) && isnan (px4_reads (&px4, 90, 10)));
  fail_unless (isinf (px4_reads (&px4, 20, 10)));
}
GST_END_TEST

static const struct {
  ObStatus status;
  int seen_bearing, found_bearing; /* 0 for none */
  gboolean is_remembered, is_healthy;
} sights[] = {
  { OB_STATUS_OK, 10, 0, FALSE, TRUE },
  { OB_STATUS_OK, 0, 10, FALSE, TRUE },
  { OB_STATUS_LOW_TEXTURE, 0, 0, FALSE, FALSE },
  { OB_STATUS_OK, 0, 0, FALSE, FALSE },
  { OB_STATUS_NO_MOTION, 0, 10, FALSE, FALSE },
  { OB_STATUS_OK, 180, 10, TRUE, FALSE },
};

GST_START_TEST (a_blind_camera_falls_silent_for_ardupilot)
{
  g_auto (Link) link = link_new (OB_AUTOPILOT_ARDUPILOT);
  ObScan *scan = &link.detection->scan;

  ob_scan_init (scan);
  link.detection->status = sights[__i__].status;
  scan->seen[sights[__i__].seen_bearing] = sights[__i__].seen_bearing ? 20 : 0;
  scan->ranges[sights[__i__].found_bearing] = sights[__i__].found_bearing ? 5 : INFINITY;
  scan->is_remembered[sights[__i__].found_bearing] = sights[__i__].is_remembered;
  send_frame (&link, 0, NULL);
  fail_unless_equals_int (link.counts[OB_MAVLINK_OBSTACLE_DISTANCE], sights[__i__].is_healthy);
  fail_unless_equals_int (link.heartbeat.payload[7], sights[__i__].is_healthy ? 4 : 5);
}
GST_END_TEST

static const int frame_rates[] = { 5, 10, 12, 15, 25, 30, 60 };

/* A byte takes ten bits on a serial line. */
GST_START_TEST (the_rate_holds_at_any_frame_rate_and_fits_a_serial_link)
{
  g_auto (Link) link = link_new (OB_AUTOPILOT_PX4);
  int rate = frame_rates[__i__], sent = 0;
  gint64 last = 0;
  guint32 seed = 1;

  link.settings.max_rate = 10;
  link.settings.sends_steering = TRUE;
  for (int frame = 0; frame < 20 * rate; frame++) {
    gint64 time = frame * SECOND / rate + ob_random_below (&seed, 4000000);

    send_frame (&link, time, &(ObSteering){ .speed = 1 });
    last = link.counts[OB_MAVLINK_OBSTACLE_DISTANCE] > sent ? time : last;
    sent = link.counts[OB_MAVLINK_OBSTACLE_DISTANCE];
    assert_between (time - last, 0, SECOND / 10);
  }
  assert_near (sent, 20 * MIN (rate, 10), 1);
  fail_unless_equals_int (link.counts[OB_MAVLINK_SET_POSITION_TARGET_LOCAL_NED], sent);
  assert_between (link.counts[OB_MAVLINK_HEARTBEAT], 17, 20);
  assert_between (link.bytes * 10 / 20.0, 0, 57600 / 2.0);
}
GST_END_TEST

GST_START_TEST (a_halt_does_not_wait_for_its_turn)
{
  g_auto (Link) link = link_new (OB_AUTOPILOT_ARDUPILOT);

  link.settings.max_rate = 4;
  link.settings.sends_steering = TRUE;
  send_frame (&link, 0, &(ObSteering){ .speed = 2, .yaw_rate = 30 });
  assert_near (ob_mavlink_get_float (&link.command, 16), 2, 0);
  assert_near (ob_mavlink_get_float (&link.command, 44), -G_PI / 6, 1e-6);
  for (int frame = 1; frame <= 3; frame++)
    send_frame (&link, frame * SECOND / 30, &(ObSteering){ .halt = OB_HALT_BLIND });
  assert_near (ob_mavlink_get_float (&link.command, 16), 0, 0);
  fail_unless_equals_int (link.counts[OB_MAVLINK_SET_POSITION_TARGET_LOCAL_NED], 2);
  fail_unless_equals_int (link.counts[OB_MAVLINK_OBSTACLE_DISTANCE], 1);
}
GST_END_TEST

/* clang-format off */
TESTS (sender,
    ONCE (ardupilot_keeps_the_nearer_of_two_ahead);
    ONCE (older_px4_sees_a_post_between_its_bins);
    ONCE (each_reader_has_every_obstacle_at_least_as_near);
    ONCE (what_was_not_seen_is_not_clear);
    EACH (a_blind_camera_falls_silent_for_ardupilot, sights);
    EACH (the_rate_holds_at_any_frame_rate_and_fits_a_serial_link, frame_rates);
    ONCE (a_halt_does_not_wait_for_its_turn))
/* clang-format on */
