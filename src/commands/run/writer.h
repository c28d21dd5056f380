/* Writes a run's trials as they finish, in any format, and then their summary. */
#ifndef RUN_WRITER_H
#define RUN_WRITER_H

#include "cli/output.h"
#include "commands/run/run_result.h"

#include <pthread.h>

struct writer {
    struct output *output;
    enum format format;
    const struct context *context;
    sighting_list placements;
    comparison_list comparisons;
    bool has_new_comparisons;                      /* those of a saved result stay as they were */
    LIST_OF(struct trial_row) held[MOST_VARIANTS]; /* by variant */
    LIST_OF(struct trial_row) single_rows;         /* for the table of a one-trial run */
    struct summary summary;
    struct buffer record;
    uint64_t rows;
    pthread_mutex_t lock; /* against the thread that finishes after a signal */
    bool finished;
};

/* `saved_context` is NULL, or JSON to write in the context's place, which it frees. */
void writer_begin(struct writer *writer, struct output *output, enum format format,
                  const struct context *context, json_t *saved_context);

/* False if the row could not be written. */
bool writer_add(struct writer *writer, const struct trial_row *row);

/*
 * Trials that take turns finish out of order. These keep a row, whose text must last, until its
 * variant is released or the writer is finished.
 */
void writer_hold(struct writer *writer, size_t variant, const struct trial_row *row);
bool writer_release(struct writer *writer, size_t variant);

/* Takes the placements and comparisons of a result that was read. Shards have no comparisons. */
void writer_take_over(struct writer *writer, struct run_result *result);

/* For a result that was saved with --summary, and so has no trials to add. */
void writer_take_summary(struct writer *writer, summary_list *summary);

/* These take over the record's lists. */
void writer_add_comparison(struct writer *writer, struct comparison comparison);
void writer_add_placement(struct writer *writer, struct sighting placement);

/* Closes the output; without any row, a file is left alone. False if any writing failed. */
bool writer_finish(struct writer *writer, bool complete);

/*
 * Thousands of threads take seconds to start or stop. If the process is still there soon after a
 * signal, another thread finishes this writer, and exits. So the writer must be static.
 */
void writer_finish_promptly_on_signal(struct writer *writer);

#endif
