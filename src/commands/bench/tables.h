/*
 * Writes a suite's table. The suite's own columns stand before and after the columns of times,
 * which all suites share.
 */
#ifndef BENCH_TABLES_H
#define BENCH_TABLES_H

#include "commands/bench/suite.h"

/* For the summaries of one suite, of which there is at least one. */
void add_suite_table(struct buffer *into, bench_rows rows, struct style style);

/* The times and verdicts of some rows, between those columns. `last` may be NULL. */
void add_usual_table(struct buffer *into, bench_rows rows, const struct columns *keys,
                     const struct columns *last, struct style style);

#endif
