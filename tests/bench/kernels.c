/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Times each kernel case with each instruction set. */

#include "support/kernel-cases.h"

#include <math.h>

#define WIDTH 640
#define ROUNDS 7
#define ROUND_MICROSECONDS 3000

/* Microseconds a call, in the quickest round. */
static double
measure (const KernelCase *kernel, ObCpu cpu)
{
  KernelInput input = kernel_input_new (WIDTH, 0);
  double best = INFINITY;

  for (int round = 0; round < ROUNDS; round++) {
    gint64 start = g_get_monotonic_time (), spent = 0;
    int calls = 0;

    for (; spent < ROUND_MICROSECONDS; spent = g_get_monotonic_time () - start)
      for (int i = 0; i < 4; i++, calls++)
        kernel->call (cpu, &input);
    best = MIN (best, (double) spent / calls);
  }
  kernel_input_clear (&input);
  return best;
}

int
main (void)
{
  for (int i = 0; i < n_kernel_cases; i++) {
    double plain = measure (&kernel_cases[i], OB_CPU_C);

    g_print ("%-24s c %9.2f us", kernel_cases[i].name, plain);
    for (ObCpu cpu = OB_CPU_C + 1; cpu < OB_N_CPUS; cpu++)
      if (ob_cpu_is_available (cpu))
        g_print ("   %s %6.1fx", ob_cpu_name (cpu), plain / measure (&kernel_cases[i], cpu));
    g_print ("\n");
  }
  return 0;
}
