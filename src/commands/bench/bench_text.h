/* Bench's results for people to read. */
#ifndef BENCH_BENCH_TEXT_H
#define BENCH_BENCH_TEXT_H

#include "commands/bench/bench_result.h"

/*
 * Fills in the result's findings: each suite's closing sentences, to be read away from its table.
 */
void bench_text_add_findings(struct bench_result *result);

void bench_text_add(struct buffer *into, const void *record, struct style style);

/* The overview, or for a narrower call the findings. */
void bench_text_add_answer(struct buffer *into, const void *record, struct style style);

/* The sentences about one suite, or none if the file has only the findings of an early release. */
text_list bench_text_answers(const struct bench_result *result, const struct suite *suite);

#endif
