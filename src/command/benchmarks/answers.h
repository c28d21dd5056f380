/* The sentences that a suite's table ends in. */
#ifndef BENCHMARKS_ANSWERS_H
#define BENCHMARKS_ANSWERS_H

#include "bench/plan.h"
#include "benchmarks/rows.h"

struct answers {
    text_list sentences;
    bool has_doubts; /* more repetitions might settle one of them */
};

/* For the summaries of one suite, with their baselines chosen. */
struct answers answer_suite(const struct plan *plan, bench_rows rows);

#endif
