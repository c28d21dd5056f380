/*
 * Reads saved JSON, however it has been re-saved: with a byte-order mark, in UTF-16, or with
 * its keys reordered. Trials are parsed one at a time, since as objects they take ten times the
 * room.
 */
#ifndef RESULTS_READER_H
#define RESULTS_READER_H

#include "results/result.h"

struct result_file {
    const char *name;
    struct buffer text;
    json_t *rest;           /* every member but the trials; the result's text points into it */
    LIST_OF(size_t) trials; /* where each begins in the text */
    json_t *last_trial;     /* the one that result_file_row has read last */
    const char *bad_key;    /* what was wrong with it, or NULL */
    struct result result;
    /* Both are set even where the file is refused as no result. */
    bool is_json;
    bool is_trace;
};

/* `kind` is RESULT_NONE for any. The error names the file and the cause. Close it either way. */
pram_status result_file_read(struct result_file *file, const char *name, enum result_kind kind,
                             pram_error *error);

/* The same for a file that has only its name and its text set. */
pram_status result_file_parse(struct result_file *file, enum result_kind kind, pram_error *error);
void result_file_close(struct result_file *file);

/*
 * Reads that trial into a row that is zeroed, or holds an earlier one. Its text lasts until the
 * next call. False if it is malformed. Free the row's names after the last.
 */
bool result_file_row(struct result_file *file, size_t index, struct trial_row *row);

/* Refuses the file for that key. */
pram_status result_file_damaged(const struct result_file *file, const char *key, pram_error *error);

/* Works out the result's summary from its trials. */
pram_status result_file_summarise(struct result_file *file, pram_error *error);

#endif
