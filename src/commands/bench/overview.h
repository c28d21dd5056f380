/* The one-screen summary that `bench` ends with when it has timed both naming and barriers. */
#ifndef BENCH_OVERVIEW_H
#define BENCH_OVERVIEW_H

#include "commands/bench/rows.h"

/* Whether the result has both naming and barriers. */
bool overview_applies(bench_rows summaries);

/*
 * Answers the three questions in at most 24 lines of 80 columns: which algorithm names fastest,
 * what a barrier and contention cost, and where the threads were.
 */
void overview_add(struct buffer *into, const struct bench_result *result, struct style style);

#endif
