#ifndef BENCH_RUNNER_H
#define BENCH_RUNNER_H

#include "bench/plan.h"

/*
 * Measures the plan into two arrays (see record_finish). False if it was stopped or a case failed,
 * having said why; what was measured is kept.
 */
bool runner_measure(const struct plan *plan, unsigned repetitions, json_t *benchmarks,
                    json_t *summaries);

#endif
