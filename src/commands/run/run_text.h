/* A run's results for people to read. */
#ifndef RUN_RUN_TEXT_H
#define RUN_RUN_TEXT_H

#include "commands/run/run_result.h"

void run_text_add_names(struct buffer *into, const struct trial_row *row);

/* A table of these rows, or with none of the summary; then the setting, and the conclusions. */
void run_text_add(struct buffer *into, const struct run_result *result,
                  const struct trial_row *rows, size_t count, bool is_summary, struct style style);

/* The conclusions, or where nothing is compared, a line for each algorithm and n. */
void run_text_add_answer(struct buffer *into, const struct run_result *result);

#endif
