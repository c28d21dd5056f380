#include "commands/run/run_text.h"

#include "commands/run/conclusion.h"
#include "results/summary_table.h"

#include <inttypes.h>

void run_text_add_names(struct buffer *into, const struct trial_row *row)
{
    add_variant_name(into, row);
    buffer_print(into, ", seed %" PRIu64 ", %s:", row->seed,
                 row->variant.file.has_judge || row->outcome >= OUTCOME_SOLVED ? "outputs"
                                                                               : "names");
    FOR_EACH (name, row->names)
        buffer_print(into, " %" PRIu64, *name);
    buffer_print(into, "\n");
}

/* A document has no line for each n, so there this one gives the pinning. */
static void add_setting(struct buffer *into, const struct context *context, struct style style)
{
    const struct run_setting *run = &context->run;
    add_line(into, "seed %" PRIu64 ", engine %s, barrier %s, arbiter %s%s%s%s", run->seed,
             run->engine, run->barrier, run->arbiter, run->posting ? ", posting " : "",
             run->posting ? run->posting : "",
             style.is_document ? keep_text(", pin %s", run->pin) : "");
    if (context->shard.count)
        add_line(into, "shard %" PRIu64 "/%" PRIu64, context->shard.index, context->shard.count);
}

static void add_sighting(struct buffer *into, const struct sighting *seen, const char *pin)
{
    buffer_print(into, "n = %" PRIu64 ": ", seen->n);
    if (seen->workers)
        buffer_print(into, "%" PRIu64 " worker%s, ", seen->workers, seen->workers > 1 ? "s" : "");
    add_line(into, "%s%s, last seen on CPUs %s", seen->posted ? "writes posted, " : "",
             seen->pinned ? keep_text("pinned (%s)", pin) : "threads free to move", seen->cpus);
}

void run_text_add(struct buffer *into, const struct run_result *result,
                  const struct trial_row *rows, size_t count, bool is_summary, struct style style)
{
    buffer_print(into, "%s", result->context.run.names && !is_summary ? "\n" : "");
    if (is_summary)
        summary_add_table(into, result->summary, style);
    else if (count > 0)
        records_add_table(into, &trial_columns, rows, count, NULL, style);
    else
        records_add_table(into, &summary_columns, result->summary.each, result->summary.count, NULL,
                          style);
    buffer_print(into, "\n");
    if (count == 0)
        add_line(into, "Figures are medians over the trials that finished.%s",
                 is_summary ? " Half took between q1 and q3. Registers are those written." : "");
    if (style.is_document)
        context_add_machine(into, &result->context);
    add_setting(into, &result->context, style);
    FOR_EACH (seen, result->placements) {
        if (!style.is_document)
            add_sighting(into, seen, result->context.run.pin);
        if (seen->disturbance)
            add_line(into, "Beware: %s%s.",
                     style.is_document ? keep_text("at n = %" PRIu64 ", ", seen->n) : "",
                     seen->disturbance);
    }
    context_add_conditions(into, &result->context);
    if (!result->complete)
        add_line(into, "The run stopped early: these are the trials that it finished.");
    text_list conclusions = conclusions_of(result);
    buffer_print(into, "%s", conclusions.count ? "\n" : "");
    FOR_EACH (sentence, conclusions)
        add_line(into, "%s", *sentence);
    free(conclusions.each);
}

static void add_entry(struct buffer *into, const struct summary_entry *entry)
{
    add_variant_name(into, entry);
    buffer_print(into, ", n = %" PRIu64 ": ", entry->n);
    if (entry->limited < entry->trials)
        buffer_print(into, "%s rounds in %s%s", format_count(entry->rounds.median).text,
                     format_seconds(entry->seconds.median).text,
                     entry->trials > 1 ? keep_text(", as medians of %s trials",
                                                   format_count((double)entry->trials).text)
                                       : "");
    if (entry->duplicates)
        buffer_print(into, "; %s %s", format_count((double)entry->duplicates).text,
                     erred_in_words(entry->variant.file.has_judge));
    if (entry->limited)
        buffer_print(into, "%s%s reached a limit", entry->limited < entry->trials ? "; " : "",
                     format_count((double)entry->limited).text);
    buffer_print(into, ".\n");
}

void run_text_add_answer(struct buffer *into, const struct run_result *result)
{
    if (result->context.run.variants.count == 1 || result->context.run.trials == 1)
        FOR_EACH (entry, result->summary)
            add_entry(into, entry);
    text_list conclusions = conclusions_of(result);
    FOR_EACH (sentence, conclusions)
        add_line(into, "%s", *sentence);
    free(conclusions.each);
}
