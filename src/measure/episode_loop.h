/* The loop in which a team's threads repeat a workload. Thread 0 leads, and times it. */
#ifndef MEASURE_EPISODE_LOOP_H
#define MEASURE_EPISODE_LOOP_H

#include "measure/timed_row.h"

/* What a thread hands to its neighbour. Episodes use the two by turns, so that nothing races. */
struct handed_values {
    _Alignas(CACHE_LINE) _Atomic uint64_t even;
    _Alignas(CACHE_LINE) _Atomic uint64_t odd;
};

struct episode_loop {
    const struct timed_row *measured;
    struct reading *reading;      /* where thread 0 counts the episodes */
    struct handed_values *values; /* by thread; NULL unless they exchange */
};

/* How long thread 0 works before each episode. */
static inline uint64_t episodes_lateness_ns(enum situation situation)
{
    return situation == ONE_LATE ? 50000 : situation == ONE_VERY_LATE ? 1000000 : 0;
}

struct episode_loop episode_loop_for(const struct timed_row *measured, struct reading *reading);

/*
 * Every thread calls this, for a batch of that many episodes. Thread 0 gets the seconds that they
 * took, and with `times_each` it adds each episode's time to the reading.
 */
double episode_loop_run(const struct episode_loop *loop, struct member *member, uint64_t batch,
                        bool times_each);

#endif
