/* The sentences that a run's table ends in. */
#ifndef RUN_CONCLUSION_H
#define RUN_CONCLUSION_H

#include "commands/run/run_result.h"

/* For each n with several algorithms, which did best; and what to do about duplicates. */
text_list conclusions_of(const struct run_result *result);

/* The name of a run's comparison at that n. */
const char *run_comparison_name(uint64_t n);

#endif
