/* Divides the time of a trial's threads between register access, private work and waiting. */
#ifndef MEASURE_STOPWATCH_H
#define MEASURE_STOPWATCH_H

#include "library/internal.h"

/* One thread's operations, on a line of its own. */
struct stopwatch {
    _Alignas(CACHE_LINE) uint64_t operations;
    uint64_t access_ns;
    uint64_t private_ns;
    bool shares_cpu; /* the caller sets this */
    uint64_t cpu_ns; /* the thread's own, at its last operation */
};

/* `each` has a zeroed stopwatch for every thread of the machine. */
struct observer stopwatch_observer(struct stopwatch *each);

struct operation_cost {
    double access_seconds;
    double private_seconds;
};

/* The mean over all that the stopwatches saw, less what reading the clock costs. */
struct operation_cost stopwatch_mean(const struct stopwatch *each, size_t threads);

#endif
