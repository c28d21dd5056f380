/*
 * Reads a saved result of any kind. An error names the file and the cause. Call result_close
 * afterwards, whether or not the reading succeeded.
 */
#ifndef RESULTS_READER_H
#define RESULTS_READER_H

#include "results/kind.h"

/* `wanted` is a kind, or NULL for any that has a report. */
pram_status result_read(struct result_file *file, const char *name,
                        const struct result_kind *wanted, pram_error *error);
pram_status result_read_any(struct result_file *file, const char *name, pram_error *error);

/* The same as result_read with NULL, for JSON that is not in a file yet. */
pram_status result_read_text(struct result_file *file, const char *name, const struct buffer *text,
                             pram_error *error);

void result_close(struct result_file *file);

/* "run, bench, claims or topo", with that last word between the last two. */
const char *kinds_with_a_report(const char *conjunction);

#endif
