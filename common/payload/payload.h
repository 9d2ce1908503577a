/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* From the results of one frame to a few hundred bytes, and back. Whatever the JSON record holds
 * comes back to its last decimal, and with it what the overlay and the MAVLink encoder read.
 *
 * A payload is a byte with its version, the output of the coder, and four with a checksum. Users
 * keep these in their recordings: any change to what is coded, or how, makes a new version, and the
 * old ones must still be read. */

#pragma once

#include "camera/ground.h"
#include "detect/detection.h"
#include "motion/motion.h"
#include "payload/stamp.h"
#include "steer/steering.h"

#define OB_PAYLOAD_VERSION 1
#define OB_PAYLOAD_MAX_BYTES 65536
#define OB_PAYLOAD_MAX_DETECTIONS 32

/* Each may be NULL, but for `detections`. */
typedef struct {
  int width, height;
  const ObStamp *stamp;
  const ObCamera *camera;
  const ObGround *ground;
  const ObMotion *motion;
  const ObSteering *steering;
  GPtrArray *detections;
} ObRecord;

/* The checksum starts from `binding`, so that a payload holds only where the reader has the same.
 * Returns NULL if the record is beyond the limits. */
GBytes *ob_payload_write (const ObRecord *record, gboolean with_labels, guint32 binding);

typedef enum {
  OB_PAYLOAD_OK,
  OB_PAYLOAD_DAMAGED,
  OB_PAYLOAD_TOO_NEW,
} ObPayloadOutcome;

/* For the labels of each detection. Start from all zero. */
typedef struct {
  ObPlanePool each[OB_PAYLOAD_MAX_DETECTIONS];
} ObLabelPools;

void ob_label_pools_clear (ObLabelPools *self);

/* Fills `record`, which starts from all zero, with references; or leaves it so. */
ObPayloadOutcome ob_payload_read (
    const guint8 *bytes, gsize size, guint32 binding, ObLabelPools *pools, ObRecord *record);

/* For a record that was read. */
void ob_record_clear (ObRecord *self);
