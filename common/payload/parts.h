/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The parts of a payload. Each function writes what it is given, or reads into it, and leaves it as
 * it is stored; what follows is predicted from that. */

#pragma once

#include "payload/payload.h"
#include "payload/words.h"

/* In metres, seconds, degrees or pixels. Nothing real comes near it, and a float holds it. */
#define OB_PAYLOAD_FAR 1e6

/* Of all detections together. */
#define OB_PAYLOAD_MAX_OBSTACLES 4096
#define OB_PAYLOAD_MAX_CELLS (1 << 22)

/* What the detections of one payload share. */
typedef struct {
  ObCoder *coder;
  ObView view; /* assumed, as far as the payload has none */
  ObWords words;
  int obstacles, cells;

  /* Of the detections before, which a fused one repeats. */
  float ranges[OB_SCAN_BINS], seen[OB_SCAN_BINS];
  ObPlane *labels;
} ObPayloadContext;

void ob_code_stamp (ObCoder *coder, ObStamp *stamp);
void ob_code_camera (ObCoder *coder, ObCamera *camera);
void ob_code_terrain (ObCoder *coder, ObTerrain *terrain);
void ob_code_motion (ObCoder *coder, ObMotion *motion);
void ob_code_steering (ObCoder *coder, ObSteering *steering);

/* All but its labels. A writer leaves alone what the detection only points to. */
void ob_code_detection (ObPayloadContext *context, ObDetection *detection);

/* `pool` is for reading. */
void ob_code_labels (ObPayloadContext *context, ObPlanePool *pool, ObMap *labels);

static inline ObStatus
ob_code_status (ObCoder *coder, ObStatus status)
{
  return ob_code_choice (coder, NULL, OB_STATUS_UNRELIABLE + 1, status);
}
