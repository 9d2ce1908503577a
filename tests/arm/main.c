/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Compares the NEON kernels with the C ones. See tests/arm/run. */

#include "support/kernel-cases.h"

#include <stdio.h>

int
main (void)
{
  int passed = 0;

  for (int i = 0; i < n_kernel_cases; i++) {
    if (kernel_case_compare (&kernel_cases[i], OB_CPU_NEON))
      passed++;
    else
      printf ("%s differs with NEON\n", kernel_cases[i].name);
  }
  printf ("%d passed, %d failed\n", passed, n_kernel_cases - passed);
  return passed != n_kernel_cases;
}
