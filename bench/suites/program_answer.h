/* The table and the answer of `bench program`, for a new result or a saved one. */
#ifndef SUITES_PROGRAM_ANSWER_H
#define SUITES_PROGRAM_ANSWER_H

#include "commands/bench/bench_result.h"

#define AS_IS "as-is"

extern const struct columns program_key_columns;
extern const struct columns program_last_columns;

/* True for the untouched program at one number of threads of a sweep. */
bool program_row_is_swept(const struct bench_row *row);

/* These two are for `struct suite`. */
bool program_draw(struct buffer *into, bench_rows rows, struct style style);
void program_add_answer(text_list *sentences, const struct bench_result *result, bench_rows rows);

#endif
