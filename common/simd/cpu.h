/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Which instruction set the kernels use. A stage has one table of kernels for each. */

#pragma once

#include <glib.h>

typedef enum {
  OB_CPU_C,
  OB_CPU_NEON,
  OB_CPU_AVX2,
  OB_CPU_AVX512,
  OB_N_CPUS
} ObCpu;

const char *ob_cpu_name (ObCpu cpu);

/* Whether this build and this machine can run `cpu`. */
gboolean ob_cpu_is_available (ObCpu cpu);

/* The best available one that is no better than the one named `cap`, which may be NULL. */
ObCpu ob_cpu_best (const char *cap);

/* The best one that GST_OBSTACLE_CPU allows. */
ObCpu ob_cpu_get (void);

/* Where a kernel ends a row of a plane. Single elements after the last vector can cost as much as
 * all the vectors, so it runs on into the row's spare end. */
static inline int
ob_pad_row (int width)
{
  return (width + 31) & ~31;
}

/* In a file that is compiled once for each instruction set: the name of its table. */
#define OB_KERNEL_TABLE(name) G_PASTE (name##_, OB_ISA)

/* The tables that this build has besides plain C, by ObCpu. */
#if defined(__x86_64__)
#define OB_VECTOR_TABLES(name) [OB_CPU_AVX2] = &name##_avx2, [OB_CPU_AVX512] = &name##_avx512
#elif defined(__aarch64__)
#define OB_VECTOR_TABLES(name) [OB_CPU_NEON] = &name##_neon
#else
#define OB_VECTOR_TABLES(name)
#endif

/* Declares the tables name_c, name_avx2 and so on, and `name (cpu)`, which picks among them. */
#define OB_DECLARE_KERNELS(Type, name) \
  extern const Type name##_c, name##_neon, name##_avx2, name##_avx512; \
  static inline const Type *name (ObCpu cpu) \
  { \
    static const Type *const tables[OB_N_CPUS] = { [OB_CPU_C] = &name##_c, \
      OB_VECTOR_TABLES (name) }; \
\
    return tables[cpu] ? tables[cpu] : tables[OB_CPU_C]; \
  }
