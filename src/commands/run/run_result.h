/* What `run` saves. Its trials are too many to be part of the struct, so they stay in the file. */
#ifndef RUN_RUN_RESULT_H
#define RUN_RUN_RESULT_H

#include "results/comparison.h"
#include "results/result_file.h"
#include "results/summary.h"

struct run_result {
    ENVELOPE_MEMBERS;
    summary_list summary; /* worked out from the trials, unless the file has none */
    sighting_list placements;
    comparison_list comparisons;
};

extern const struct columns run_result_columns;

/*
 * Reads that trial into a row that is zeroed, or holds an earlier one. Its text lasts until the
 * next call. Returns NULL, or the key that is malformed. Free the row's names after the last.
 */
const char *run_read_trial(struct result_file *file, size_t index, struct trial_row *row);

/* Works out the result's summary from its trials. */
/* A file's rows lack some facts of their variant, which its context has. This fills those in. */
void run_complete_variant(const struct context *context, struct variant *variant);

pram_status run_summarise(struct result_file *file, pram_error *error);

#endif
