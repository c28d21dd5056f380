/*
 * A kind of result: a struct, its columns, and how it is shown. A subcommand writes its result
 * through this, and so does `show` for a saved one, so both print the same.
 *
 * To add a kind, define NAME_kind, and list NAME in `result_kinds` in src/commands/meson.build. Its
 * struct begins with ENVELOPE_MEMBERS, and its columns with ENVELOPE_COLUMNS. Text that may be NULL
 * needs `is_nullable` or `is_optional`. If a result can be incomplete, its text must say so.
 */
#ifndef RESULTS_KIND_H
#define RESULTS_KIND_H

#include "cli/output.h"
#include "results/result_file.h"

struct result_kind {
    const char *name; /* of the subcommand, as its context saves it */
    /* NULL for a result that always has a context. A file without one is known by this key. */
    const char *own_key;
    const struct columns *columns;
    bool has_report; /* `report` can draw it */

    void (*add_text)(struct buffer *into, const void *result, struct style style);
    void (*add_csv)(struct buffer *into, const void *result);

    /* The rest may be NULL. */
    /* What to say on standard error when the result itself goes to a file. */
    void (*add_answer)(struct buffer *into, const void *result, struct style style);
    /* Warnings for standard error, before the result is written. */
    void (*warn)(const void *result, const struct output *output, enum format format);
    /* True if there is nothing to save, so that an existing file is left as it was. */
    bool (*is_empty)(const void *result);
    /* Checks a result that has just been read, and works out what the file does not hold. */
    pram_status (*finish_reading)(struct result_file *file, pram_error *error);
    void (*free_unsaved)(void *result);
    /* For a result whose trials stay in its file. The second stands in for add_text and add_csv. */
    pram_status (*read_trials)(struct result_file *file, pram_error *error);
    int (*write_from_file)(struct result_file *file, struct output *output, enum format format);
};

#define KIND(name) extern const struct result_kind name##_kind;
RESULT_KINDS
#undef KIND

/* Writes the whole result, closes the output, and returns the exit status for that. */
int result_write(const struct result_kind *kind, const void *result, struct output *output,
                 enum format format);

/* Frees the result's lists. */
void result_free(const struct result_kind *kind, void *result);

#endif
