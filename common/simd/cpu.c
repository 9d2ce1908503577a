/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "simd/cpu.h"

const char *
ob_cpu_name (ObCpu cpu)
{
  static const char *const names[OB_N_CPUS] = { "c", "neon", "avx2", "avx512" };

  return names[cpu];
}

gboolean
ob_cpu_is_available (ObCpu cpu)
{
#if defined(__x86_64__)
  if (cpu == OB_CPU_AVX2)
    return __builtin_cpu_supports ("avx2") && __builtin_cpu_supports ("bmi2") &&
        __builtin_cpu_supports ("fma");
  /* Ice Lake, Zen 4 and later. Older AVX-512 cannot count the bits of bytes. */
  if (cpu == OB_CPU_AVX512)
    return __builtin_cpu_supports ("avx512bw") && __builtin_cpu_supports ("avx512vl") &&
        __builtin_cpu_supports ("avx512dq") && __builtin_cpu_supports ("avx512vbmi") &&
        __builtin_cpu_supports ("avx512bitalg");
#elif defined(__aarch64__)
  if (cpu == OB_CPU_NEON)
    return TRUE;
#endif
  return cpu == OB_CPU_C;
}

ObCpu
ob_cpu_best (const char *cap)
{
  ObCpu best = OB_CPU_C;

  for (ObCpu cpu = OB_CPU_C; cpu < OB_N_CPUS; cpu++) {
    if (ob_cpu_is_available (cpu))
      best = cpu;
    if (cap && g_ascii_strcasecmp (cap, ob_cpu_name (cpu)) == 0)
      return best;
  }
  if (cap && *cap)
    g_message ("Ignoring GST_OBSTACLE_CPU=%s: it takes c, neon, avx2 or avx512", cap);
  return best;
}

ObCpu
ob_cpu_get (void)
{
  static gsize chosen_plus_one;

  if (g_once_init_enter (&chosen_plus_one))
    g_once_init_leave (&chosen_plus_one, ob_cpu_best (g_getenv ("GST_OBSTACLE_CPU")) + 1);
  return (ObCpu) (chosen_plus_one - 1);
}
