/* What the machine itself charges, for the suites to set beside their own rows. */
#ifndef BENCH_HARDWARE_H
#define BENCH_HARDWARE_H

#include "measure/exercise.h"

extern const struct exercise yield_limit;      /* a context switch */
extern const struct exercise cache_line_limit; /* a cache line's trip between two CPUs */
extern const struct exercise fetch_and_add;    /* naming by one atomic counter */
extern const struct exercise padded_atomics;   /* these two differ by false sharing */
extern const struct exercise packed_atomics;

#endif
