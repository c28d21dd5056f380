/* The barrier of a user's file, in the subprocess that has loaded it. */
#ifndef MEASURE_USER_BARRIER_H
#define MEASURE_USER_BARRIER_H

#include "measure/timed_row.h"

extern const struct workload user_barrier_workload;

/* Runs episodes in which one thread after another is late. Fails if any is let through early. */
pram_status user_barrier_check(const struct timed_row *checked, struct reading *reading);

#endif
