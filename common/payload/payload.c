/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "payload/parts.h"

#include "base/crc.h"

#include <string.h>

#define CHECKSUM_BYTES 4

static void
code_size (ObCoder *coder, ObRecord *record)
{
  ObQuantity side = OB_WHOLE (1, G_MAXUINT16, 9);

  record->width = (int) ob_code_integer (coder, &side, 0, record->width);
  record->height = (int) ob_code_integer (coder, &side, 0, record->height);
}

/* Each part is a copy when writing, and a new result when reading. */
static void
code_parts (ObCoder *coder, ObRecord *record)
{
  int width = record->width, height = record->height;

#define IS_PRESENT(field, fresh) \
  (ob_code_flag (coder, NULL, record->field != NULL) && \
      (!coder->is_reading || (record->field = (fresh))))
  if (IS_PRESENT (stamp, ob_stamp_new ()))
    ob_code_stamp (coder, (ObStamp *) record->stamp);
  if (IS_PRESENT (camera, ob_camera_new (width, height, 1)))
    ob_code_camera (coder, (ObCamera *) record->camera);
  if (IS_PRESENT (ground, ob_ground_new (width, height, &(ObTerrain){ 0 })))
    ob_code_terrain (coder, (ObTerrain *) &record->ground->terrain);
  if (IS_PRESENT (motion, ob_motion_new (width, height, OB_STATUS_OK)))
    ob_code_motion (coder, (ObMotion *) record->motion);
  if (IS_PRESENT (steering, ob_steering_new ()))
    ob_code_steering (coder, (ObSteering *) record->steering);
}

static ObView
find_view (const ObRecord *record)
{
  ObCamera *assumed = ob_camera_new (record->width, record->height, 1);
  const ObCamera *camera = record->camera ? record->camera : assumed;
  ObView view = ob_view_new (camera->lens,
      record->ground ? record->ground->terrain.pose : ob_camera_assumed_pose (camera),
      camera->mount);

  ob_result_unref (assumed);
  return view;
}

static void
code_detections (ObCoder *coder, ObRecord *record, gboolean with_labels, ObLabelPools *pools)
{
  ObPayloadContext context = { coder, find_view (record) };
  gint64 count = ob_code_integer (
      coder, &OB_WHOLE (0, OB_PAYLOAD_MAX_DETECTIONS, 1), 0, record->detections->len);

  coder->has_failed |= count < record->detections->len;
  ob_words_init (&context.words);
  for (int i = 0; i < count && !coder->has_failed; i++) {
    ObDetection copy, *detection = &copy;

    if (coder->is_reading)
      g_ptr_array_add (record->detections,
          detection = ob_detection_new (record->width, record->height, OB_STATUS_OK));
    else
      copy = *(const ObDetection *) record->detections->pdata[i];
    ob_code_detection (&context, detection);
    if (ob_code_flag (coder, NULL, with_labels && detection->labels.plane))
      ob_code_labels (&context, pools ? &pools->each[i] : NULL, &detection->labels);
  }
}

static void
code_record (ObCoder *coder, ObRecord *record, gboolean with_labels, ObLabelPools *pools)
{
  code_size (coder, record);
  code_parts (coder, record);
  code_detections (coder, record, with_labels, pools);
  ob_coder_finish (coder);
}

GBytes *
ob_payload_write (const ObRecord *record, gboolean with_labels, guint32 binding)
{
  g_autoptr (GByteArray) out = g_byte_array_sized_new (512);
  ObCoder coder = ob_coder_new_writer (out);
  ObRecord copy = *record;
  ObStamp stamp;
  ObCamera camera;
  ObGround ground;
  ObMotion motion;
  ObSteering steering;
  guint32 checksum;

#define COPY(field) copy.field = record->field ? memcpy (&field, record->field, sizeof field) : NULL
  COPY (stamp);
  COPY (camera);
  COPY (ground);
  COPY (motion);
  COPY (steering);
  g_byte_array_append (out, &(guint8){ OB_PAYLOAD_VERSION }, 1);
  code_record (&coder, &copy, with_labels, NULL);
  checksum = GUINT32_TO_BE (ob_crc32 (binding, out->data, out->len));
  g_byte_array_append (out, (const guint8 *) &checksum, CHECKSUM_BYTES);
  if (coder.has_failed || out->len > OB_PAYLOAD_MAX_BYTES)
    return NULL;
  return g_byte_array_free_to_bytes (g_steal_pointer (&out));
}

ObPayloadOutcome
ob_payload_read (
    const guint8 *bytes, gsize size, guint32 binding, ObLabelPools *pools, ObRecord *record)
{
  guint32 checksum;
  ObCoder coder;

  if (size <= 1 + CHECKSUM_BYTES || size > OB_PAYLOAD_MAX_BYTES)
    return OB_PAYLOAD_DAMAGED;
  size -= CHECKSUM_BYTES;
  memcpy (&checksum, bytes + size, CHECKSUM_BYTES);
  if (GUINT32_FROM_BE (checksum) != ob_crc32 (binding, bytes, size) || bytes[0] == 0)
    return OB_PAYLOAD_DAMAGED;
  if (bytes[0] > OB_PAYLOAD_VERSION)
    return OB_PAYLOAD_TOO_NEW;

  coder = ob_coder_new_reader (bytes + 1, size - 1);
  record->detections = g_ptr_array_new_with_free_func (ob_result_unref);
  code_record (&coder, record, FALSE, pools);
  if (!coder.has_failed)
    return OB_PAYLOAD_OK;
  ob_record_clear (record);
  return OB_PAYLOAD_DAMAGED;
}

void
ob_record_clear (ObRecord *self)
{
  gconstpointer parts[] = { self->stamp, self->camera, self->ground, self->motion, self->steering };

  for (guint i = 0; i < G_N_ELEMENTS (parts); i++)
    if (parts[i])
      ob_result_unref ((gpointer) parts[i]);
  g_clear_pointer (&self->detections, g_ptr_array_unref);
  *self = (ObRecord){ 0 };
}

void
ob_label_pools_clear (ObLabelPools *self)
{
  for (int i = 0; i < OB_PAYLOAD_MAX_DETECTIONS; i++)
    ob_plane_pool_clear (&self->each[i]);
}
