/* What `bench` saves, and the links between its rows. */
#ifndef BENCH_BENCH_RESULT_H
#define BENCH_BENCH_RESULT_H

#include "commands/bench/bench_row.h"
#include "results/context.h"

struct bench_result {
    ENVELOPE_MEMBERS;
    text_list findings;
    bench_rows benchmarks;
    bench_rows bounds;
    comparison_list comparisons;
    /* Not saved: each row's median or bound, in order, with all its links. */
    bench_rows summaries;
};

extern const struct columns bench_result_columns;

bool bench_result_is_empty(const void *record);

/*
 * Fills in the summaries, once the rows and comparisons are all there. A file ties them together
 * only by their names, and this is the one place that looks those up.
 */
void bench_result_link(struct bench_result *result);
void bench_result_unlink(void *result);

#endif
