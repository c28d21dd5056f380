/* What a case's readings add up to, and how its row relates to others. */
#ifndef BENCHMARKS_ROWS_H
#define BENCHMARKS_ROWS_H

#include "results/result.h"

/*
 * Adds a row to the result's `benchmarks` for each reading that finished, and then the aggregates.
 * If a reading that was cut off bears on the median or its interval, it adds only a bound. Returns
 * the case's summary, which is its median or its bound.
 */
struct bench_row rows_add(struct result *result, const struct bench_case *measured,
                          struct record *record);

/* True if the two were measured with as many threads, in the same case and pinning. */
bool rows_are_comparable(const struct bench_row *a, const struct bench_row *b);

/* The row of that kind which is comparable with `like` and was not cut off, or NULL. */
const struct bench_row *rows_find(bench_rows rows, const struct bench_row *like, const char *kind);

/* False for the rows of contention that time no PRAM round. */
bool row_is_a_round(const struct bench_row *row);

/* Gives each of one suite's summaries its baseline. */
void rows_choose_baselines(bench_rows rows);

/* A warning if any of these summaries is too unsteady to be trusted, or else NULL. */
const char *rows_find_unsteadiness(bench_rows rows);

#endif
