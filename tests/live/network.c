/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Network cameras, each served by the test itself on a free port of the loopback interface. */

#include "live/feed.h"

#include <gst/rtsp-server/rtsp-server.h>

#define LOOPBACK "127.0.0.1"
#define CAMERA \
  "obstacletestsrc stereo=true is-live=true ! video/x-raw,format=I420,width=320,height=120" RATE
#define H264 \
  " ! x264enc tune=zerolatency speed-preset=ultrafast threads=1 key-int-max=5 pass=quant " \
  "quantizer=16 ! rtph264pay name=pay0 pt=96 config-interval=-1"
#define DECODE " ! rtph264depay ! avdec_h264 max-threads=1"
#define ANALYSE \
  " ! stereodisparity layout=side-by-side baseline=0.3 ! reflexsteer ! obstaclejsonenc"
#define MAX_FRAMES 300

/* souphttpsrc leaks, partly through GIO, when it is stopped during a read. */
const char *__lsan_default_suppressions (void); /* NOLINT: the name is LeakSanitizer's */

const char *
__lsan_default_suppressions (void) /* NOLINT */
{
  return "leak:libsoup\nleak:libgstsoup\nleak:libgio\n";
}

static gboolean
sees_the_road (Run *run, int index)
{
  JsonNode *height = run_json (run, index, "ground.height");

  return height && fabs (json_node_get_double (height) - 1.3) < 0.15 &&
      g_str_equal (
          json_node_get_string (run_json (run, index, "detectors.stereodisparity.status")), "ok");
}

/* Plays until `count` frames after the first `skipped` show the road. How many others come between
 * them depends on the machine. */
static void
watch (Run *run, int skipped, int count)
{
  for (int index = skipped; count > 0; index++) {
    expect (index < MAX_FRAMES, "the road is not seen");
    run_until (run, index + 1);
    run_expect_success (run);
    expect (run_json (run, index, "utc"), "a live frame lacks utc");
    if (sees_the_road (run, index))
      count--;
    else if (strstr ((const char *) run_bytes (run, index), "no-input"))
      fail_unless (json_node_get_boolean (run_json (run, index, "steering.halt")));
  }
}

static gpointer
serve_rtsp (gpointer loop)
{
  g_main_loop_run (loop);
  return NULL;
}

static GstRTSPFilterResult
remove_client (GstRTSPServer *server, GstRTSPClient *client, gpointer data)
{
  return GST_RTSP_FILTER_REMOVE;
}

static void
note_release (gpointer is_released, GObject *media)
{
  g_atomic_int_set ((int *) is_released, TRUE);
}

static void
watch_media (GstRTSPMediaFactory *factory, GstRTSPMedia *media, gpointer is_released)
{
  g_object_weak_ref (G_OBJECT (media), note_release, is_released);
}

GST_START_TEST (rtsp)
{
  g_autoptr (GMainLoop) loop = g_main_loop_new (NULL, FALSE);
  g_autoptr (GstRTSPServer) server = gst_rtsp_server_new ();
  g_autoptr (GstRTSPMountPoints) mounts = gst_rtsp_server_get_mount_points (server);
  GstRTSPMediaFactory *factory = gst_rtsp_media_factory_new ();
  int is_released = FALSE;
  GThread *thread;
  guint source;
  Run *run;

  gst_rtsp_server_set_address (server, LOOPBACK);
  gst_rtsp_server_set_service (server, "0");
  gst_rtsp_media_factory_set_launch (factory, "( " CAMERA H264 " )");
  /* For UDP, the server would listen on every interface. */
  gst_rtsp_media_factory_set_protocols (factory, GST_RTSP_LOWER_TRANS_TCP);
  g_signal_connect (factory, "media-configure", G_CALLBACK (watch_media), &is_released);
  gst_rtsp_mount_points_add_factory (mounts, "/camera", factory);
  source = gst_rtsp_server_attach (server, NULL);
  fail_unless (source > 0);
  thread = g_thread_new ("server", serve_rtsp, loop);

  run = run_new ("rtspsrc location=rtsp://" LOOPBACK ":%d/camera protocols=tcp latency=200 "
                 "tcp-timeout=100000000 teardown-timeout=100000000000" DECODE ANALYSE,
      gst_rtsp_server_get_bound_port (server));
  watch (run, 0, 5);
  run_free (run);

  gst_rtsp_server_client_filter (server, remove_client, NULL);
  while (!g_atomic_int_get (&is_released))
    g_usleep (G_TIME_SPAN_MILLISECOND);
  g_source_remove (source);
  g_main_loop_quit (loop);
  g_thread_join (thread);
  gst_rtsp_thread_pool_cleanup ();
}
GST_END_TEST

static GstPadProbeReturn
lose_packets (GstPad *pad, GstPadProbeInfo *info, gpointer count)
{
  return g_atomic_int_add ((int *) count, 1) % 100 == 40 ? GST_PAD_PROBE_DROP : GST_PAD_PROBE_OK;
}

GST_START_TEST (rtp_over_udp_with_loss)
{
  int port = 0, packets = 0;
  g_autoptr (Run) run = run_new (
      "udpsrc name=in address=" LOOPBACK " port=0 reuse=false "
      "caps=application/x-rtp,media=video,encoding-name=H264,clock-rate=90000,payload=96 ! "
      "rtpjitterbuffer name=jitter latency=200 do-lost=true" DECODE ANALYSE);
  g_autoptr (GstPad) pad = gst_element_get_static_pad (run_element (run, "in"), "src");
  g_autofree char *description = NULL;
  g_autoptr (GstElement) sender = NULL;
  guint64 lost = 0;
  int frames = 0;

  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_BUFFER, lose_packets, &packets, NULL);
  gst_element_set_state (run->pipeline, GST_STATE_PLAYING);
  g_object_get (run_element (run, "in"), "port", &port, NULL);
  fail_unless (port > 0);
  description = g_strdup_printf (
      CAMERA H264 " ! udpsink bind-address=" LOOPBACK " host=" LOOPBACK " port=%d", port);
  sender = gst_object_ref_sink (gst_parse_launch (description, NULL));
  gst_element_set_state (sender, GST_STATE_PLAYING);
  while (lost < 2) {
    g_autoptr (GstStructure) stats = NULL;

    expect (frames < MAX_FRAMES, "no packets are lost");
    run_until (run, ++frames);
    g_object_get (run_element (run, "jitter"), "stats", &stats, NULL);
    gst_structure_get_uint64 (stats, "num-lost", &lost);
  }
  watch (run, frames, 5);
  gst_element_set_state (sender, GST_STATE_NULL);
  run_stop (run);
}
GST_END_TEST

typedef struct {
  GSocket *listener;
  Run *pictures;
} Webcam;

static gboolean
send_bytes (GSocketConnection *connection, const void *bytes, gsize size)
{
  return g_output_stream_write_all (
      g_io_stream_get_output_stream (G_IO_STREAM (connection)), bytes, size, NULL, NULL, NULL);
}

/* Loops over the pictures until the client hangs up. */
static gpointer
serve_mjpeg (gpointer data)
{
  static const char response[] =
      "HTTP/1.0 200 OK\r\nContent-Type: multipart/x-mixed-replace;boundary=frame\r\n\r\n";
  const Webcam *self = data;
  g_autoptr (GSocket) socket = g_socket_accept (self->listener, NULL, NULL);
  g_autoptr (GSocketConnection) connection = g_socket_connection_factory_create_connection (socket);
  char request[4096];
  gboolean is_open = g_socket_receive (socket, request, sizeof request, NULL, NULL) > 0 &&
      send_bytes (connection, response, strlen (response));

  for (guint i = 0; is_open; i = (i + 1) % self->pictures->buffers->len) {
    gsize size = gst_buffer_get_size (run_buffer (self->pictures, (int) i));
    g_autofree char *header = g_strdup_printf (
        "--frame\r\nContent-Type: image/jpeg\r\nContent-Length: %u\r\n\r\n", (guint) size);

    is_open = send_bytes (connection, header, strlen (header)) &&
        send_bytes (connection, run_bytes (self->pictures, (int) i), size) &&
        send_bytes (connection, "\r\n", 2);
    g_usleep (PERIOD / GST_USECOND);
  }
  return NULL;
}

GST_START_TEST (mjpeg_over_http)
{
  g_autoptr (Run) pictures =
      run_launch ("obstacletestsrc stereo=true num-buffers=4 ! "
                  "video/x-raw,format=I420,width=320,height=120 ! jpegenc quality=95");
  g_autoptr (GSocket) listener =
      g_socket_new (G_SOCKET_FAMILY_IPV4, G_SOCKET_TYPE_STREAM, G_SOCKET_PROTOCOL_TCP, NULL);
  g_autoptr (GSocketAddress) any_port = g_inet_socket_address_new_from_string (LOOPBACK, 0);
  g_autoptr (GSocketAddress) bound = NULL;
  Webcam webcam = { listener, pictures };
  GThread *thread;
  Run *run;

  fail_unless (g_socket_bind (listener, any_port, FALSE, NULL) && g_socket_listen (listener, NULL));
  bound = g_socket_get_local_address (listener, NULL);
  thread = g_thread_new ("server", serve_mjpeg, &webcam);
  run = run_new ("souphttpsrc location=http://" LOOPBACK
                 ":%d/ is-live=true do-timestamp=true timeout=100 ! "
                 "multipartdemux ! jpegdec" ANALYSE,
      g_inet_socket_address_get_port (G_INET_SOCKET_ADDRESS (bound)));
  watch (run, 0, 6);
  run_free (run);
  g_thread_join (thread);
}
GST_END_TEST

/* Whatever the desktop or the shell is set to, nothing leaves the machine. */
static void
avoid_proxies (void)
{
  g_unsetenv ("http_proxy");
  g_setenv ("GIO_USE_PROXY_RESOLVER", "dummy", TRUE);
  g_setenv ("GIO_USE_VFS", "local", TRUE);
}

/* clang-format off */
TESTS (network,
    avoid_proxies ();
    ONCE (rtsp);
    ONCE (rtp_over_udp_with_loss);
    ONCE (mjpeg_over_http))
/* clang-format on */
