#include "commands/bench/bench_text.h"

#include "cli/document.h"
#include "commands/bench/answers.h"
#include "commands/bench/overview.h"
#include "commands/bench/pinning_text.h"
#include "commands/bench/suites.h"
#include "commands/bench/tables.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

/* Free the list. */
static bench_rows select_suite(bench_rows summaries, const struct suite *suite)
{
    bench_rows rows = {0};
    FOR_EACH (row, summaries)
        if (row->labels.suite == suite)
            LIST_ADD(rows, *row);
    return rows;
}

void bench_text_add_findings(struct bench_result *result)
{
    const bench_rows summaries = result->summaries;
    for (size_t i = 0; i < SUITE_COUNT; i++) {
        const struct suite *suite = suites[i];
        bench_rows rows = select_suite(summaries, suite);
        text_list sentences = rows.count ? answers_of_suite(result, rows, true) : (text_list){0};
        FOR_EACH (sentence, sentences)
            LIST_ADD(result->findings, suite->add_findings || suite->add_answer
                                           ? *sentence
                                           : keep_text("%s: %s", suite->name, *sentence));
        free(sentences.each);
        free(rows.each);
    }
}

static void add_preamble(struct buffer *into, const struct bench_result *result,
                         bench_rows summaries)
{
    const struct context *context = &result->context;
    uint64_t fewest = UINT64_MAX;
    uint64_t most = 0;
    FOR_EACH (row, summaries) {
        fewest = min_u64(fewest, row->cut_off ? UINT64_MAX : row->repetitions);
        most = max_u64(most, row->repetitions);
    }
    fewest = min_u64(fewest, most);
    add_line(into, "%s, %s%s", context->cpu_model,
             context->topology.summary ? context->topology.summary : "",
             context->program.count ? "" : keep_text(", --pin %s", context->pin));
    if (context->simulated)
        add_line(
            into,
            "Simulated: these times come from a model of a machine, and nothing was measured.");
    else if (most <= 1)
        add_line(into, "One repetition of each row, which gives no interval.");
    else
        add_line(into,
                 "Medians of %s%" PRIu64
                 " readings, taken in turns, with %s%.0f%% intervals; * marks outliers among them.",
                 fewest < most ? keep_text("%" PRIu64 " to ", fewest) : "", most,
                 fewest < most ? "at least " : "",
                 floor(100 * fmin(fewest < most ? 0.95 : 1, median_interval_confidence(fewest))));
    if (result->comparisons.count > 0 && most > 1)
        add_line(into, "A ratio compares two rows within the same turns, so it may differ from "
                       "that of their medians.");
    FOR_EACH (sentence, context->left_out)
        add_line(into, "%s.", *sentence);
    context_add_conditions(into, context);
    if (!result->complete)
        add_line(into, "Not everything was measured: these are the readings that finished.");
}

/* Earlier releases saved their verdicts only as sentences, which are shown as they are. */
static bool has_only_findings(const struct bench_result *result)
{
    return result->comparisons.count == 0 &&
           (result->benchmarks.count ? result->benchmarks.each : result->bounds.each)->place == 0;
}

text_list bench_text_answers(const struct bench_result *result, const struct suite *suite)
{
    bench_rows rows = select_suite(result->summaries, suite);
    const text_list sentences = rows.count && !has_only_findings(result)
                                    ? answers_of_suite(result, rows, true)
                                    : (text_list){0};
    free(rows.each);
    return sentences;
}

/* An indented sentence is a command to paste. */
static void add_sentence(struct buffer *into, const char *sentence, struct style style)
{
    struct buffer line = {0};
    add_line(&line, "%s", sentence);
    if (style.is_document && *sentence == ' ')
        document_add_drawing(into, line.text + strspn(line.text, " "));
    else
        buffer_add(into, line.text, line.length);
    buffer_free(&line);
}

static void add_findings(struct buffer *into, const struct bench_result *result, struct style style)
{
    FOR_EACH (finding, result->findings)
        add_sentence(into, *finding, style);
}

void bench_text_add_answer(struct buffer *into, const void *record, struct style style)
{
    const struct bench_result *result = record;
    const bench_rows summaries = result->summaries;
    if (overview_applies(summaries) && !has_only_findings(result))
        overview_add(into, result, style);
    else
        add_findings(into, result, style);
}

void bench_text_add(struct buffer *into, const void *record, struct style style)
{
    const struct bench_result *result = record;
    const bench_rows summaries = result->summaries;
    if (bench_result_is_empty(result))
        return;
    add_preamble(into, result, summaries);
    for (size_t i = 0; i < SUITE_COUNT; i++) {
        const struct suite *suite = suites[i];
        bench_rows rows = select_suite(summaries, suite);
        if (rows.count == 0)
            continue;
        buffer_print(into, "\n");
        add_suite_table(into, rows, style);
        pinning_add_table(into, result, suite->name, style);
        text_list sentences =
            has_only_findings(result) ? (text_list){0} : answers_of_suite(result, rows, false);
        FOR_EACH (sentence, sentences)
            add_sentence(into, *sentence, style);
        free(sentences.each);
        free(rows.each);
    }
    if (has_only_findings(result) || overview_applies(summaries)) {
        buffer_print(into, "%s", has_only_findings(result) ? "" : "\n");
        bench_text_add_answer(into, result, style);
    }
}
