/* Says whether pinning helps, from the comparisons of one row under several pinnings. */
#ifndef BENCH_PINNING_TEXT_H
#define BENCH_PINNING_TEXT_H

#include "cli/output.h"
#include "commands/bench/bench_result.h"

/* A table with a line for each row of that suite, and each pinning that did not lead. It may be
 * empty. */
void pinning_add_table(struct buffer *into, const struct bench_result *result, const char *suite,
                       struct style style);

/*
 * For each further pinning, a sentence that counts how the rows fared under it and under the call's
 * first. With NULL it counts those of all suites.
 */
void pinning_add_tallies(text_list *sentences, const struct bench_result *result,
                         const char *suite);

#endif
