#include "commands/bench/bench_result.h"

#include "commands/bench/suites.h"
#include "results/name_index.h"

#include <inttypes.h>
#include <math.h>

#define RECORD struct bench_result
DEFINE_COLUMNS(bench_result_columns, ENVELOPE_COLUMNS, {LIST_COLUMN(findings)},
               {LIST_COLUMN(benchmarks), .record = &bench_row_columns, .is_required = true},
               {LIST_COLUMN(bounds), .record = &bench_row_columns},
               {LIST_COLUMN(comparisons), .record = &comparison_columns});
#undef RECORD

bool bench_result_is_empty(const void *record)
{
    const struct bench_result *result = record;
    return result->benchmarks.count == 0 && result->bounds.count == 0;
}

/* Earlier releases did not number their rows, so their bounds go last in their group. */
static bool comes_before(const struct bench_row *bound, const struct bench_row *timed)
{
    const struct labels *a = &bound->labels;
    const struct labels *b = &timed->labels;
    if (bound->place)
        return bound->place < timed->place;
    return compare_keys((uint64_t[]){suite_place(a->suite_name), a->situation, a->threads},
                        (uint64_t[]){suite_place(b->suite_name), b->situation, b->threads}, 3) < 0;
}

static void list_summaries(struct bench_result *result)
{
    for (size_t timed = 0, bounds = 0;
         timed < result->benchmarks.count || bounds < result->bounds.count;) {
        const bool is_bound_next =
            bounds < result->bounds.count &&
            (timed == result->benchmarks.count ||
             comes_before(&result->bounds.each[bounds], &result->benchmarks.each[timed]));
        struct bench_row *saved =
            is_bound_next ? &result->bounds.each[bounds++] : &result->benchmarks.each[timed++];
        struct bench_row row = *saved;
        const size_t suite = suite_place(row.labels.suite_name);
        row.labels.suite = suite < SUITE_COUNT ? suites[suite] : NULL;
        row.saved = saved;
        /* 0.1 kept the rows that were cut off among the others. */
        if (!is_bound_next && row.cut_off)
            row.real_time_at_least = row.figures.real_time;
        if (is_bound_next || row.aggregate_name == AGGREGATE_MEDIAN)
            LIST_ADD(result->summaries, row);
    }
}

/* The key by which to look up the row of that kind, in the group that these labels belong to. */
static const char *key_in_group(const struct labels *labels, const char *kind)
{
    return keep_text("%s\n%s\n%" PRIu64 "\n%u\n%s\n%s", labels->suite ? labels->suite->name : "",
                     kind, labels->threads, labels->situation,
                     labels->parameter ? labels->parameter : "", labels->pin ? labels->pin : "");
}

static void link_readings_and_standings(struct bench_result *result)
{
    struct name_index by_name = {0};
    FOR_EACH (summary, result->summaries)
        name_index_add(&by_name, summary->run_name, summary);
    FOR_EACH (row, result->benchmarks) {
        struct bench_row *summary = name_index_find(&by_name, row->run_name);
        /* Earlier releases read every row in every turn, and saved no number for it. */
        if (summary && row->run_type == RUN_ITERATION)
            LIST_ADD(summary->readings.timings,
                     (struct timing){max_u64(row->turn, row->repetition_index),
                                     row->figures.real_time, row->cut_off});
    }
    FOR_EACH (comparison, result->comparisons) {
        FOR_EACH (row, comparison->rows) {
            struct bench_row *summary = name_index_find(&by_name, row->name);
            if (summary && !summary->standing && comparison->topic == TOPIC_FASTEST &&
                result->context.caveats.count == 0) {
                summary->comparison = comparison;
                summary->standing = &row->standing;
            }
        }
    }
    name_index_free(&by_name);
}

/* Where the two were compared, that gives the ratio, since it may rest on only some of the turns.
 */
static void take_ratio_from_comparison(const struct bench_result *result, struct bench_row *row)
{
    FOR_EACH (comparison, result->comparisons) {
        if (comparison->topic != TOPIC_OVERHEAD || comparison->rows.count != 2)
            continue;
        const struct comparison_row *pair = comparison->rows.each;
        const struct standing *behind = &pair[1].standing;
        const bool leads = is_same_text(pair[0].name, row->run_name);
        if (!is_same_text(pair[!leads].name, row->run_name) ||
            !is_same_text(pair[leads].name, row->baseline->run_name) || !(behind->ratio > 0))
            continue;
        row->baseline_ratio = leads ? 1 / behind->ratio : behind->ratio;
        row->baseline_interval = leads ? (struct interval){1 / behind->high, 1 / behind->low}
                                       : (struct interval){behind->low, behind->high};
    }
}

static void link_baselines(const struct bench_result *result)
{
    const bench_rows summaries = result->summaries;
    struct name_index by_kind = {0};
    FOR_EACH (row, summaries)
        if (!row->cut_off)
            name_index_add(&by_kind, key_in_group(&row->labels, row->labels.kind), row);
    FOR_EACH (row, summaries) {
        const struct suite *suite = row->labels.suite;
        const char *kind =
            suite && suite->baseline_of && !row->cut_off ? suite->baseline_of(&row->labels) : NULL;
        const struct bench_row *baseline =
            kind ? name_index_find(&by_kind, key_in_group(&row->labels, kind)) : NULL;
        if (!baseline || baseline == row)
            continue;
        /*
         * The median of their ratios within turns, or without such readings that of their medians.
         */
        const double ratio = median_ratio(&row->readings, &baseline->readings);
        row->baseline = baseline;
        row->baseline_ratio =
            isnan(ratio) ? row->figures.real_time / baseline->figures.real_time : ratio;
        row->baseline_interval = (struct interval){NAN, NAN};
        take_ratio_from_comparison(result, row);
    }
    name_index_free(&by_kind);
}

void bench_result_link(struct bench_result *result)
{
    result->summaries = (bench_rows){0};
    list_summaries(result);
    link_readings_and_standings(result);
    link_baselines(result);
}

void bench_result_unlink(void *result)
{
    const bench_rows summaries = ((struct bench_result *)result)->summaries;
    FOR_EACH (row, summaries)
        free(row->readings.timings.each);
    free(summaries.each);
}
