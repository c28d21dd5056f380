#include "commands/run/writer.h"

#include "base/stop.h"
#include "cli/message.h"
#include "commands/run/run_text.h"
#include "results/answer.h"
#include "results/name_index.h"
#include "results/summary_table.h"

#include <string.h>
#include <time.h>
#include <unistd.h>

enum {
    GRACE_NS = 150000000,
    WINDING_STACK = 512 << 10
};

/* What a JSON file ends with until the run does, in case the process is killed. */
static const char unfinished_json[] = "\n ],\n \"summary\": [],\n \"complete\": false}\n";

static const char *omitted_key(const struct writer *writer)
{
    return writer->context->run.names ? NULL : NAMES_KEY;
}

static void add_json(struct buffer *into, const char *before, const char *key, json_t *value)
{
    buffer_print(into, "%s", before);
    if (key)
        buffer_add_member(into, key, value);
    else
        buffer_add_json(into, value);
    json_decref(value);
}

void writer_begin(struct writer *writer, struct output *output, enum format format,
                  const struct context *context, json_t *saved_context)
{
    *writer = (struct writer){output, format, context, .lock = PTHREAD_MUTEX_INITIALIZER};
    if (format == FORMAT_CSV && !output->wants_summary)
        columns_add_csv_heading(&writer->record, &trial_columns, omitted_key(writer));
    if (format == FORMAT_JSON) {
        buffer_print(&writer->record, "{\"schema\": %d", RESULT_SCHEMA);
        add_json(&writer->record, ",\n ", "context",
                 saved_context ? json_incref(saved_context)
                               : record_json(&context_columns, context));
        buffer_print(&writer->record, ",\n \"trials\": [");
    }
    json_decref(saved_context);
}

/* Its text may not last, so the summary's copy stands in. The table shows none of the rest. */
static void keep_single_row(struct writer *writer, struct trial_row row)
{
    FOR_EACH (entry, writer->summary.entries) {
        if (is_same_variant(&entry->variant, &row.variant)) {
            row.variant = entry->variant;
            LIST_ADD(writer->single_rows, row);
            return;
        }
    }
}

static bool add_row(struct writer *writer, const struct trial_row *row)
{
    if (writer->output->wants_summary) {
        summary_add(&writer->summary, row);
        writer->rows++;
        return true;
    }
    if (writer->format == FORMAT_CSV)
        record_add_csv(&writer->record, &trial_columns, row, omitted_key(writer));
    else if (writer->format == FORMAT_JSON)
        add_json(&writer->record, writer->rows ? ",\n  " : "\n  ", NULL,
                 record_json(&trial_columns, row));
    else if (row->has_names)
        run_text_add_names(&writer->record, row);
    if (writer->format != FORMAT_CSV || writer->output->name)
        summary_add(&writer->summary, row);
    if (writer->format == FORMAT_TABLE && writer->context->run.trials == 1)
        keep_single_row(writer, *row);
    writer->rows++;
    return output_write(writer->output, &writer->record,
                        writer->format == FORMAT_JSON ? unfinished_json : "");
}

bool writer_add(struct writer *writer, const struct trial_row *row)
{
    pthread_mutex_lock(&writer->lock);
    bool written = add_row(writer, row);
    pthread_mutex_unlock(&writer->lock);
    return written;
}

void writer_hold(struct writer *writer, size_t variant, const struct trial_row *row)
{
    struct trial_row held = *row;
    held.names.count = row->has_names ? row->names.count : 0;
    const size_t bytes = held.names.count * sizeof *held.names.each;
    held.names.each = bytes ? memcpy(allocate(1, bytes), row->names.each, bytes) : NULL;
    pthread_mutex_lock(&writer->lock);
    LIST_ADD(writer->held[variant], held);
    pthread_mutex_unlock(&writer->lock);
}

static bool release(struct writer *writer, size_t variant)
{
    bool written = true;
    FOR_EACH (row, writer->held[variant]) {
        written &= add_row(writer, row);
        free(row->names.each);
    }
    free(writer->held[variant].each);
    memset(&writer->held[variant], 0, sizeof writer->held[variant]);
    return written;
}

bool writer_release(struct writer *writer, size_t variant)
{
    pthread_mutex_lock(&writer->lock);
    bool written = release(writer, variant);
    pthread_mutex_unlock(&writer->lock);
    return written;
}

void writer_take_over(struct writer *writer, struct run_result *result)
{
    writer->placements = result->placements;
    writer->comparisons = result->comparisons;
    result->placements = (sighting_list){0};
    result->comparisons = (comparison_list){0};
}

void writer_take_summary(struct writer *writer, summary_list *summary)
{
    writer->summary.entries = *summary;
    *summary = (summary_list){0};
}

void writer_add_comparison(struct writer *writer, struct comparison comparison)
{
    pthread_mutex_lock(&writer->lock);
    LIST_ADD(writer->comparisons, comparison);
    writer->has_new_comparisons = true;
    pthread_mutex_unlock(&writer->lock);
}

void writer_add_placement(struct writer *writer, struct sighting placement)
{
    pthread_mutex_lock(&writer->lock);
    LIST_ADD(writer->placements, placement);
    pthread_mutex_unlock(&writer->lock);
}

/* A comparison ranks by turns, but its sentence must give the time that the table does. */
static void align_comparisons(struct run_result *result)
{
    struct name_index by_name = {0};
    FOR_EACH (entry, result->summary)
        if (result->comparisons.count > 0 && !entry->limited)
            name_index_add(&by_name, variant_row_name(&entry->variant, entry->n), entry);
    FOR_EACH (comparison, result->comparisons) {
        FOR_EACH (row, comparison->rows) {
            const struct summary_entry *entry = name_index_find(&by_name, row->name);
            row->time = entry ? 1e9 * entry->seconds.median : row->time;
        }
        comparison->answer = answer_of(comparison);
    }
    name_index_free(&by_name);
}

static bool finish(struct writer *writer, bool complete)
{
    writer->finished = true;
    for (size_t variant = 0; variant < MOST_VARIANTS; variant++)
        release(writer, variant);
    struct buffer *record = &writer->record;
    struct run_result result = {.complete = complete,
                                .context = *writer->context,
                                .summary = summary_finish(&writer->summary),
                                .placements = writer->placements,
                                .comparisons = writer->comparisons};
    if (writer->has_new_comparisons)
        align_comparisons(&result);
    FOR_EACH (entry, result.summary)
        run_complete_variant(writer->context, &entry->variant);
    FOR_EACH (row, writer->single_rows)
        run_complete_variant(writer->context, &row->variant);
    if (writer->format == FORMAT_JSON) {
        add_json(record, "\n ],\n ", "summary",
                 records_json(&summary_columns, result.summary.each, result.summary.count));
        add_json(record, ",\n ", "placements",
                 records_json(&sighting_columns, result.placements.each, result.placements.count));
        buffer_print(record, ",\n \"complete\": %s", complete ? "true" : "false");
        add_json(
            record, ",\n ", "comparisons",
            records_json(&comparison_columns, result.comparisons.each, result.comparisons.count));
        buffer_print(record, "}\n");
    } else if (writer->format == FORMAT_CSV && writer->output->wants_summary) {
        summary_add_csv(record, result.summary);
    } else if (writer->format == FORMAT_TABLE && result.summary.count > 0) {
        run_text_add(record, &result, writer->single_rows.each, writer->single_rows.count,
                     writer->output->wants_summary, output_style(writer->output));
    }
    if (writer->rows > 0 || complete || !writer->output->path)
        output_write(writer->output, record, "");
    const bool written = output_close(writer->output);
    /* Rows go out one by one and are not kept, so their summary has to stand in for them. */
    struct buffer answer = {0};
    if (writer->output->has_lost_results && result.summary.count > 0) {
        run_text_add(&answer, &result, NULL, 0, false, (struct style){0});
        output_print_instead(writer->output, &answer);
    } else if (output_hides_answer(writer->output)) {
        run_text_add_answer(&answer, &result);
        say_answer(&answer);
    }
    buffer_free(&answer);
    result.context = (struct context){0};
    record_free_lists(&run_result_columns, &result);
    free(result.summary.each);
    free(writer->single_rows.each);
    buffer_free(record);
    return written;
}

bool writer_finish(struct writer *writer, bool complete)
{
    pthread_mutex_lock(&writer->lock);
    bool written = finish(writer, complete);
    pthread_mutex_unlock(&writer->lock);
    return written;
}

/* It keeps the lock, so that the main thread adds nothing more. A stalled reader gets nothing. */
static void *wind_up(void *argument)
{
    struct writer *writer = argument;
    stop_await_signal();
    nanosleep(&(struct timespec){0, GRACE_NS}, NULL);
    bool is_locked = false;
    while (!output_is_stalled(writer->output) &&
           !(is_locked = pthread_mutex_trylock(&writer->lock) == 0))
        os_nap();
    if (is_locked && !writer->finished)
        finish(writer, false);
    _exit(end_if_stopped(EXIT_FAILED));
}

void writer_finish_promptly_on_signal(struct writer *writer)
{
    /* Without the thread a stop is only slower. */
    pthread_t thread;
    if (os_thread_start(&thread, WINDING_STACK, wind_up, writer) == 0)
        pthread_detach(thread);
}
