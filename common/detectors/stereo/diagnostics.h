/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Notices what is wrong with a pair of cameras and cannot be mended. */

#pragma once

#include "disparity/pair.h"

typedef enum {
  OB_FAULT_NONE,
  OB_FAULT_OUT_OF_STEP,
  OB_FAULT_OUT_OF_LINE,
  OB_FAULT_SWAPPED,
  OB_FAULT_TOED_IN,
} ObFault;

/* Start from all zero. */
typedef struct {
  guint32 fingerprints[2];
  int repeats[2];

  gboolean has_report;
  ObAlignmentReport recent; /* averaged over the last moments */
  double restarts;          /* of the alignment, lately */
  ObFault fault;            /* that was warned of, until it is over */
  ObFault diagnosis;        /* of the latest frame */
  double seconds_diagnosed; /* for which that has been the same */
} ObDiagnostics;

/* FALSE if a camera has frozen or is covered. The views are not aligned yet. */
gboolean ob_diagnostics_is_live (ObDiagnostics *self, const ObFrame *frame, const ObPair *pair);

/* Why the aligned views cannot be trusted, or NULL if they can. It warns, with what to do. */
const char *ob_diagnostics_find_fault (
    ObDiagnostics *self, const ObFrame *frame, const ObPair *pair);
