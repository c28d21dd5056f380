/* Every stated limit. docs/limits.md gives the reasons. */
#ifndef SUPPORT_LIMITS_H
#define SUPPORT_LIMITS_H

#include <stdint.h>

#define LIMIT_THREADS 30000
#define LIMIT_ROUNDS (UINT64_C(1) << 60)
#define LIMIT_STACK_MIN (UINT64_C(16) << 10)
#define LIMIT_STACK_MAX (UINT64_C(1) << 30)
#define LIMIT_CPU_NUMBER 8191
#define LIMIT_TOPOLOGY_BYTES (64 << 20)
#define LIMIT_BETA_MIN 0.001
#define LIMIT_BETA_MAX 1000.0
#define LIMIT_TRIALS UINT64_C(1000000000)
#define LIMIT_SEED ((uint64_t)INT64_MAX)
#define LIMIT_START_K 1024
#define LIMIT_REPETITIONS 1000
#define LIMIT_LIST_LENGTH 256
#define LIMIT_TIMEOUT_SECONDS 1e9

#endif
