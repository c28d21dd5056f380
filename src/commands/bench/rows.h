/* What a row's readings add up to, and how it relates to others. */
#ifndef BENCH_ROWS_H
#define BENCH_ROWS_H

#include "results/result.h"

/*
 * Adds a row to the result's `benchmarks` for each reading that finished, and then the aggregates.
 * If a reading that was cut off bears on the median or its interval, it adds only a bound.
 */
void rows_add(struct result *result, const struct timed_row *measured, struct row_readings *record,
              size_t place);

/* Once all are added: gives each barrier's row with work its time beyond the work alone. */
void rows_find_overheads(struct result *result);

/* Each row's median or bound, in order, with its baseline and standing. Free the list. */
bench_rows rows_summaries(const struct result *result);

/* A warning if any of these summaries is too unsteady to be trusted, or else NULL. */
const char *rows_find_unsteadiness(bench_rows rows);

#endif
