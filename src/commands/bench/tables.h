/* The suites' tables. */
#ifndef BENCH_TABLES_H
#define BENCH_TABLES_H

#include "commands/bench/rows.h"

/* For the summaries of one suite, of which there is at least one. */
void add_suite_table(struct buffer *into, bench_rows rows, struct style style);

/* What the pairs of the cores suite share, in the order first seen. */
text_list rows_list_shared(bench_rows rows);

#endif
