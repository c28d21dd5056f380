/* A suite's table: its own columns, around those of the times that every suite has. */
#ifndef BENCH_TABLES_H
#define BENCH_TABLES_H

#include "commands/bench/suite.h"

/* For the summaries of one suite, of which there is at least one. */
void add_suite_table(struct buffer *into, bench_rows rows, struct style style);

#endif
