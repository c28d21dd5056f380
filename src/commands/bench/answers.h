/* Decides bench's questions from the readings, and puts the answers into sentences. */
#ifndef BENCH_ANSWERS_H
#define BENCH_ANSWERS_H

#include "commands/bench/bench_result.h"
#include "commands/bench/questions.h"
#include "measure/row_turns.h"

/* Decides each question from the readings, and adds it to the result's comparisons. */
void answers_add(struct bench_result *result, const struct plan *plan, question_list questions,
                 const struct measured_rows *measured);

/*
 * The sentences that a suite's table ends in. `rows` are its summaries. Free the list.
 * If the table is shown and several rows compare pinnings, those answers are only counted.
 */
text_list answers_of_suite(const struct bench_result *result, bench_rows rows, bool has_no_table);

#endif
