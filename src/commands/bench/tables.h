/*
 * Writes a suite's table. The suite's own columns stand before and after the columns of times,
 * which all suites share.
 */
#ifndef BENCH_TABLES_H
#define BENCH_TABLES_H

#include "commands/bench/suite.h"

/* For the summaries of one suite, of which there is at least one. */
void add_suite_table(struct buffer *into, bench_rows rows, struct style style);

#endif
