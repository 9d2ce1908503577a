/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A way to call each kernel on seeded input, for comparing instruction sets and for timing them. */

#pragma once

#include "image/plane.h"
#include "simd/cpu.h"

/* Random input, and room for output. Every plane is `width` x KERNEL_ROWS. */
#define KERNEL_ROWS 160

typedef struct {
  int width;
  guint32 seed;
  ObPlane *bytes[2];  /* smooth noise */
  ObPlane *pairs;     /* of the first of those */
  ObPlane *words;     /* 0 to 4095, with some zeros */
  ObPlane *shares;    /* floats from 0 to 1 */
  ObPlane *floats[4]; /* -1 to 1 */
  guint8 *out;        /* zeroed, aligned; the first `out_size` bytes are compared */
  gsize out_size;
} KernelInput;

typedef struct {
  const char *name;
  void (*call) (ObCpu cpu, KernelInput *input);
} KernelCase;

extern const KernelCase kernel_cases[];
extern const int n_kernel_cases;

KernelInput kernel_input_new (int width, guint32 seed);
void kernel_input_clear (KernelInput *self);

/* Whether `cpu` gives what plain C gives, and that is not nothing. */
gboolean kernel_case_compare (const KernelCase *self, ObCpu cpu);
