/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Each vector kernel against its C version, bit for bit, on seeded random input of many sizes. */

#include "support/check.h"
#include "support/kernel-cases.h"

GST_START_TEST (vectors_agree_with_c)
{
  const KernelCase *kernel = &kernel_cases[__i__];

  for (ObCpu cpu = OB_CPU_C + 1; cpu < OB_N_CPUS; cpu++)
    if (ob_cpu_is_available (cpu))
      expect (
          kernel_case_compare (kernel, cpu), "%s differs with %s", kernel->name, ob_cpu_name (cpu));
}
GST_END_TEST

GST_START_TEST (cap_limits_the_choice)
{
  fail_unless_equals_int (ob_cpu_best ("c"), OB_CPU_C);
  fail_unless (ob_cpu_best ("AVX2") <= OB_CPU_AVX2);
  fail_unless_equals_int (ob_cpu_best ("avx512"), ob_cpu_best (NULL));
  fail_unless (ob_cpu_is_available (ob_cpu_best (NULL)));
}
GST_END_TEST

/* clang-format off */
TESTS (kernels,
    tcase_add_loop_test (cases, vectors_agree_with_c, 0, n_kernel_cases);
    ONCE (cap_limits_the_choice))
/* clang-format on */
