/* Each suite adds its rows to a plan. */
#ifndef BENCH_SUITES_H
#define BENCH_SUITES_H

#include "commands/bench/plan.h"

void plan_naming(struct plan *plan);
void plan_barrier(struct plan *plan);
void plan_contention(struct plan *plan);
void plan_cores(struct plan *plan);

#endif
