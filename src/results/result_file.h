/*
 * Parses a saved result's JSON, even if another tool has rewritten it with a byte-order mark, in
 * UTF-16, or with its keys reordered. reader.h turns the JSON into a struct. A run's trials are
 * parsed one at a time, since as JSON objects they take ten times the room.
 */
#ifndef RESULTS_RESULT_FILE_H
#define RESULTS_RESULT_FILE_H

#include "results/context.h"

struct result_file {
    const char *name;
    struct buffer text;
    json_t *rest;           /* every member but the trials; the result's text points into it */
    LIST_OF(size_t) trials; /* where each begins in the text */
    json_t *last_trial;     /* the one that result_file_trial has parsed last */
    bool is_trace;          /* this is set even though a trace is refused as no result */
    const struct result_kind *kind;
    struct envelope envelope; /* zeroed for a kind that has none */
    void *result;             /* the kind's own struct */
};

/* The first reads the text of the file that `name` names, and the second parses that. */
pram_status result_file_load(struct result_file *file, pram_error *error);
pram_status result_file_parse(struct result_file *file, pram_error *error);

/* It lasts until the next call. */
const json_t *result_file_trial(struct result_file *file, size_t index);

/* Refuses the file for that key. */
pram_status result_file_damaged(const struct result_file *file, const char *key, pram_error *error);

#endif
