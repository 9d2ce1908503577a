/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The coder, the payload's limits, and its place in an access unit. elements/embed.c compares whole
 * records. */

#include "payload/payload.h"
#include "base/crc.h"
#include "payload/coder.h"
#include "payload/sei.h"
#include "support/check.h"

GST_START_TEST (the_checksum_is_the_usual_one)
{
  fail_unless (ob_crc32 (ob_crc32 (0, (const guint8 *) "1234", 4), (const guint8 *) "56789", 5) ==
      0xcbf43926);
}
GST_END_TEST

/* Halves, of which a double holds few exactly, and their neighbours. */
GST_START_TEST (numbers_round_as_they_are_printed)
{
  for (int i = -3000; i < 3000; i++) {
    double half = (i * 37 + 0.5) / 1000,
           values[] = { half, nextafter (half, 1e9), (float) half, i / 16.0 };

    for (guint j = 0; j < G_N_ELEMENTS (values); j++) {
      char text[G_ASCII_DTOSTR_BUF_SIZE];

      g_ascii_formatd (text, sizeof text, "%.3f", values[j]);
      assert_near (
          (double) ob_round_to_steps (values[j], 1000), 1000 * g_ascii_strtod (text, NULL), 1e-6);
    }
  }
}
GST_END_TEST

/* The reader is told nothing, and must find the same. Some flags are nearly certain. */
static void
code_at_random (ObCoder *coder, guint32 seed)
{
  ObQuantity wide = OB_WHOLE (-4e18, 4e18, 20), narrow = OB_MILLI (-2, 5, 0);
  ObOdds odds = { 0 };
  int hidden = !coder->is_reading;

  for (int count = ob_random_below (&seed, 300); count > 0; count--) {
    gint64 large =
        (gint64) (ob_random_below (&seed, 2001) - 1000) * (1LL << ob_random_below (&seed, 51));
    double small = (ob_random_below (&seed, 9001) - 3000) / 1000.0;
    int choice = ob_random_below (&seed, 1000);

    expect (ob_code_integer (coder, &wide, choice, large * hidden) == large, "an integer");
    assert_near (
        ob_code_real (coder, &narrow, choice % 9 - 3, small * hidden), CLAMP (small, -2, 5), 0);
    expect (ob_code_below (coder, 1000, (gint64) choice * hidden) == choice, "a choice");
    for (int i = 0; i < 50; i++)
      expect (ob_code_flag (coder, &odds, i == choice && hidden) == (i == choice), "flag %d", i);
  }
  ob_coder_finish (coder);
  fail_if (coder->has_failed);
}

GST_START_TEST (what_is_written_is_read)
{
  for (guint32 seed = 1; seed <= 40; seed++) {
    g_autoptr (GByteArray) bytes = g_byte_array_new ();
    ObCoder coder = ob_coder_new_writer (bytes);

    code_at_random (&coder, seed);
    coder = ob_coder_new_reader (bytes->data, bytes->len);
    code_at_random (&coder, seed);
  }
}
GST_END_TEST

static ObRecord
record_new (int obstacles, int label_side)
{
  ObRecord record = { 4096, 4096, .detections = g_ptr_array_new_with_free_func (ob_result_unref) };
  ObDetection *detection = ob_detection_new (4096, 4096, OB_STATUS_OK);
  ObObstacle obstacle = { 7, OB_LABEL_PROTRUSION, g_quark_from_string ("Fußgänger"),
    { -20, 30, 41, 5000 }, 0.5, .range = 3.25 };
  guint32 seed = 1;

  detection->name = g_ref_string_new ("network");
  for (int i = 0; i < obstacles; i++)
    g_array_append_val (detection->obstacles, obstacle);
  detection->labels = (ObMap){ ob_plane_new (label_side, label_side, 1), 2.5, 2 };
  for (int i = 0; i < label_side * label_side; i++)
    OB_ROW (guint8, detection->labels.plane, i / label_side)
  [i % label_side] = ob_random_below (&seed, OB_N_LABELS);
  g_ptr_array_add (record.detections, detection);
  return record;
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (ObRecord, ob_record_clear)
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (ObLabelPools, ob_label_pools_clear)

GST_START_TEST (labels_and_names_come_back)
{
  g_auto (ObRecord) record = record_new (3, 37), back = { 0 };
  g_auto (ObLabelPools) pools = { 0 };
  g_autoptr (GBytes) payload = ob_payload_write (&record, TRUE, 5);
  const ObDetection *sent = record.detections->pdata[0], *found;

  fail_unless_equals_int (ob_payload_read (g_bytes_get_data (payload, NULL),
                              g_bytes_get_size (payload), 5, &pools, &back),
      OB_PAYLOAD_OK);
  found = back.detections->pdata[0];
  fail_unless_equals_string (found->name, "network");
  fail_unless_equals_string (
      g_quark_to_string (ob_detection_obstacle (found, 2)->label), "Fußgänger");
  assert_near (
      ob_box_overlap (ob_detection_obstacle (found, 2)->box, ob_detection_obstacle (sent, 2)->box),
      1, 0);
  fail_unless (ob_plane_equal (found->labels.plane, sent->labels.plane));
  fail_unless (found->labels.cell_width == 2.5 && found->labels.cell_height == 2);
  fail_if (back.camera || back.ground || back.motion || back.steering || back.stamp);
}
GST_END_TEST

GST_START_TEST (too_much_is_refused_and_not_cut)
{
  g_auto (ObRecord) crowded = record_new (5000, 1), noisy = record_new (1, 600);
  g_autoptr (GBytes) plain = ob_payload_write (&noisy, FALSE, 0);

  fail_if (ob_payload_write (&crowded, FALSE, 0));
  fail_if (ob_payload_write (&noisy, TRUE, 0));
  fail_unless (plain);
}
GST_END_TEST

GST_START_TEST (damage_and_later_versions_are_told_apart)
{
  g_auto (ObRecord) record = record_new (2, 4), back = { 0 };
  g_auto (ObLabelPools) pools = { 0 };
  gsize size;
  g_autofree guint8 *bytes = g_bytes_unref_to_data (ob_payload_write (&record, TRUE, 5), &size);

  fail_unless_equals_int (ob_payload_read (bytes, size, 6, &pools, &back), OB_PAYLOAD_DAMAGED);
  for (gsize bit = 0; bit < 8 * size; bit++) {
    bytes[bit / 8] ^= 1 << bit % 8;
    expect (ob_payload_read (bytes, size, 5, &pools, &back) == OB_PAYLOAD_DAMAGED, "bit %zu", bit);
    bytes[bit / 8] ^= 1 << bit % 8;
    expect (ob_payload_read (bytes, bit / 8, 5, &pools, &back) == OB_PAYLOAD_DAMAGED, "cut");
  }
  bytes[0]++;
  memcpy (bytes + size - 4, &(guint32){ GUINT32_TO_BE (ob_crc32 (5, bytes, size - 4)) }, 4);
  fail_unless_equals_int (ob_payload_read (bytes, size, 5, &pools, &back), OB_PAYLOAD_TOO_NEW);
}
GST_END_TEST

static const ObSeiFormat formats[] = { { FALSE, 0 }, { FALSE, 2 }, { FALSE, 4 }, { TRUE, 0 },
  { TRUE, 4 } };

static void
append_unit (GByteArray *out, const ObSeiFormat *format, const guint8 *bytes, guint8 size)
{
  guint8 prefix[4] = { 0, 0, 0, format->length_bytes ? size : 1 };
  int count = format->length_bytes ? format->length_bytes : 4;

  g_byte_array_append (g_byte_array_append (out, prefix + 4 - count, count), bytes, size);
}

/* The payloads are mostly the bytes that have to be escaped, and of sizes around 255. */
GST_START_TEST (a_payload_lies_before_the_slice_and_holds_no_start_code)
{
  const ObSeiFormat *format = &formats[__i__];
  const guint8 delimiter[] = { format->is_h265 ? 35 << 1 : 9, 1, 0x50 },
               picture[] = { format->is_h265 ? 1 << 1 : 0x41, 3, 0xaa, 0x80 };
  guint32 seed = 1;

  for (int size = 1; size < 520; size++) {
    g_autoptr (GByteArray) unit = g_byte_array_new ();
    g_autoptr (GBytes) payload = NULL, sei = NULL, found = NULL;
    guint8 *bytes = g_malloc (size);
    ObSlice slice, again;

    for (int i = 0; i < size; i++)
      bytes[i] = MAX (ob_random_below (&seed, 9) - 4, 0);
    payload = g_bytes_new_take (bytes, size);
    append_unit (unit, format, delimiter, sizeof delimiter);
    append_unit (unit, format, picture, sizeof picture);
    expect (ob_sei_scan (format, unit->data, unit->len, &slice, &found) && !found, "no slice");
    assert_near (slice.offset, sizeof delimiter + (format->length_bytes == 2 ? 2 : 4), 0);

    sei = ob_sei_wrap (format, &slice, payload);
    g_byte_array_set_size (unit, slice.offset);
    g_byte_array_append (unit, g_bytes_get_data (sei, NULL), g_bytes_get_size (sei));
    for (guint i = slice.offset + 4; i + 2 < unit->len; i++)
      expect (unit->data[i] || unit->data[i + 1] || unit->data[i + 2] > 2, "a start code");
    expect (!format->is_h265 || unit->data[slice.offset + 5] == 3, "another temporal layer");
    append_unit (unit, format, picture, sizeof picture);
    expect (ob_sei_scan (format, unit->data, unit->len, &again, &found) && found &&
            g_bytes_equal (found, payload) && again.binding == slice.binding,
        "size %d", size);
  }
}
GST_END_TEST

/* clang-format off */
TESTS (payload,
    ONCE (the_checksum_is_the_usual_one);
    ONCE (numbers_round_as_they_are_printed);
    ONCE (what_is_written_is_read);
    ONCE (labels_and_names_come_back);
    ONCE (too_much_is_refused_and_not_cut);
    ONCE (damage_and_later_versions_are_told_apart);
    EACH (a_payload_lies_before_the_slice_and_holds_no_start_code, formats))
/* clang-format on */
