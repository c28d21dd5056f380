/* The answers to bench's questions. */
#ifndef BENCH_ANSWERS_H
#define BENCH_ANSWERS_H

#include "commands/bench/rows.h"

/* Decides each question from the records, and adds it to the result's comparisons. */
void answers_add(struct result *result, const struct plan *plan, question_list questions,
                 const struct row_readings *records);

/*
 * The sentences that a suite's table ends in. `rows` are its summaries. Free the list.
 * Beside its table, several rows' pinnings are only counted.
 */
text_list answers_of_suite(const struct result *result, bench_rows rows, bool has_no_table);

#endif
