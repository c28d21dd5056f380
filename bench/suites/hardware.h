/*
 * Workloads that time the machine's basic costs, such as a context switch. The suites show them
 * beside their own rows, for scale.
 */
#ifndef BENCH_HARDWARE_H
#define BENCH_HARDWARE_H

#include "measure/workload.h"

extern const struct workload yield_limit;      /* a context switch */
extern const struct workload cache_line_limit; /* a cache line's trip between two CPUs */
extern const struct workload no_barrier;     /* threads that never wait, to time their work alone */
extern const struct workload fetch_and_add;  /* naming by one atomic counter */
extern const struct workload padded_atomics; /* these two differ by false sharing */
extern const struct workload packed_atomics;

#endif
