/* The sentences that a run's table ends in. */
#ifndef RUN_CONCLUSION_H
#define RUN_CONCLUSION_H

#include "commands/run/run_result.h"

/* Rows wait in memory while variants take turns, so only this many of each one's trials do that. */
enum {
    MOST_TRIALS_IN_TURNS = 10000
};

/* For each n with several algorithms, which did best; and what to do about duplicates. */
text_list conclusions_of(const struct run_result *result);

/* As variants_describe_judges, for a run's variants. */
const char *describe_judges(const struct context *context);

#endif
