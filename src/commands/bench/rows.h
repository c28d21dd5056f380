/*
 * Turns readings into the rows of bench's result. It also works out the barriers' overheads, and
 * warns of times that are too unsteady to trust.
 */
#ifndef BENCH_ROWS_H
#define BENCH_ROWS_H

#include "commands/bench/bench_result.h"

/*
 * Adds a row to the result's `benchmarks` for each reading that finished, and then the aggregates.
 * If a reading that was cut off bears on the median or its interval, it adds only a bound.
 */
void rows_add(struct bench_result *result, const struct timed_row *measured,
              struct row_readings *readings, size_t place);

/* Once they are linked: gives each barrier's row with work its time beyond the work alone. */
void rows_find_overheads(struct bench_result *result);

/* A warning if any of these summaries is too unsteady to be trusted, or else NULL. */
const char *rows_find_unsteadiness(bench_rows rows);

#endif
