/* The barrier of a user's file, in the worker that has loaded it. */
#ifndef MEASURE_USER_BARRIER_H
#define MEASURE_USER_BARRIER_H

#include "measure/case.h"

extern const struct exercise user_barrier_exercise;

/* Runs episodes in which one thread after another is late. Fails if any is let through early. */
pram_status user_barrier_check(const struct bench_case *checked, struct reading *reading);

#endif
