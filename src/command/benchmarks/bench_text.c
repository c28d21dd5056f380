#include "benchmarks/bench_text.h"

#include "benchmarks/answers.h"
#include "benchmarks/tables.h"

#include <inttypes.h>
#include <math.h>

/* Free the list. */
static bench_rows select_suite(bench_rows summaries, enum suite suite)
{
    bench_rows rows = {0};
    FOR_EACH (row, summaries)
        if (row->labels.suite == suite)
            LIST_ADD(rows, *row);
    return rows;
}

void bench_text_add_findings(struct result *result)
{
    bench_rows summaries = rows_summaries(result);
    for (enum suite suite = SUITE_NAMING; suite < SUITES_END; suite++) {
        bench_rows rows = select_suite(summaries, suite);
        text_list sentences = rows.count ? answers_of_suite(result, rows) : (text_list){0};
        FOR_EACH (sentence, sentences)
            LIST_ADD(result->findings, suite == SUITE_CORES
                                           ? *sentence
                                           : keep_text("%s: %s", suite_names[suite], *sentence));
        free(sentences.each);
        free(rows.each);
    }
    free(summaries.each);
}

static void add_preamble(struct buffer *into, const struct result *result, bench_rows summaries)
{
    const struct context *context = &result->context;
    uint64_t fewest = UINT64_MAX;
    uint64_t most = 0;
    FOR_EACH (row, summaries) {
        fewest = min_u64(fewest, row->cut_off ? UINT64_MAX : row->repetitions);
        most = max_u64(most, row->repetitions);
    }
    fewest = min_u64(fewest, most);
    add_line(into, "%s, %s, --pin %s", context->cpu_model,
             context->topology.summary ? context->topology.summary : "", context->pin);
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
    FOR_EACH (warning, context->conditions.warnings)
        add_line(into, "Beware: %s.", *warning);
    if (!result->complete)
        add_line(into, "Not everything was measured: these are the readings that finished.");
}

void bench_text_add(struct buffer *into, const struct result *result, struct style style)
{
    bench_rows summaries = rows_summaries(result);
    add_preamble(into, result, summaries);
    for (enum suite suite = SUITE_NAMING; suite < SUITES_END; suite++) {
        bench_rows rows = select_suite(summaries, suite);
        if (rows.count == 0)
            continue;
        buffer_print(into, "\n");
        add_suite_table(into, rows, style);
        text_list sentences = answers_of_suite(result, rows);
        FOR_EACH (sentence, sentences)
            add_line(into, "%s", *sentence);
        free(sentences.each);
        free(rows.each);
    }
    free(summaries.each);
}
