/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The readers of what comes from the network: SEI messages, their payloads, and MAVLink. */

#include "base/crc.h"
#include "live/fuzz.h"
#include "mavlink/vehicle-state.h"
#include "payload/payload.h"
#include "payload/sei.h"

/* What has been read can be written, and read again. */
static void
read_payload (const guint8 *bytes, gsize size, guint32 binding)
{
  ObLabelPools pools = { 0 };
  ObRecord record = { 0 }, again = { 0 };

  if (ob_payload_read (bytes, size, binding, &pools, &record) == OB_PAYLOAD_OK) {
    g_autoptr (GBytes) written = ob_payload_write (&record, TRUE, 0);

    if (written &&
        ob_payload_read (g_bytes_get_data (written, NULL), g_bytes_get_size (written), 0, &pools,
            &again) != OB_PAYLOAD_OK)
      g_error ("A payload that was written is refused");
  } else if (record.detections || record.camera) {
    g_error ("A refused payload left something behind");
  }
  ob_record_clear (&record);
  ob_record_clear (&again);
  ob_label_pools_clear (&pools);
}

/* With a checksum that holds, as an attacker would send it. */
static void
read_signed (const guint8 *data, gsize size)
{
  g_autoptr (GByteArray) payload = g_byte_array_append (g_byte_array_new (), data, size);
  guint32 checksum = GUINT32_TO_BE (ob_crc32 (0, data, size));

  g_byte_array_append (payload, (const guint8 *) &checksum, sizeof checksum);
  read_payload (payload->data, payload->len, 0);
}

static void
take_message (const ObMavlinkMessage *message, gpointer state)
{
  ob_vehicle_state_update (state, message, 1);
}

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  for (int i = 0; i < 10; i++) {
    g_autoptr (GBytes) payload = NULL;
    ObSlice slice;

    if (!ob_sei_scan (&(ObSeiFormat){ i % 2, i / 2 }, data, size, &slice, &payload))
      continue;
    if (slice.offset >= size)
      g_error ("A slice lies outside its access unit");
    if (payload)
      read_payload (g_bytes_get_data (payload, NULL), g_bytes_get_size (payload), slice.binding);
  }
  read_signed (data, size);
  ob_mavlink_parse (&(ObMavlinkParser){ 0 }, data, size, take_message, &(ObVehicleState){ 0 });
  return 0;
}
