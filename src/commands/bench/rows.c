#include "commands/bench/rows.h"

#include "bench/suites/hardware.h"

#include <math.h>
#include <string.h>

static struct bench_row aggregate(struct bench_row row, const struct row_readings *record,
                                  enum aggregate which, double (*statistic)(struct sample *))
{
    row.name = keep_text("%s_%s", row.run_name, aggregate_names[which]);
    row.run_type = RUN_AGGREGATE;
    row.iterations = row.repetitions;
    row.aggregate_name = which;
    row.aggregate_unit = "time";
    row.figures = row_readings_aggregate(record, statistic);
    return row;
}

static struct bench_row summarise(struct bench_row row, struct row_readings *record,
                                  struct sample *times)
{
    row = aggregate(row, record, AGGREGATE_MEDIAN, sample_median);
    row.real_time_low = sample_median_interval(times).low;
    row.real_time_high = sample_median_interval(times).high;
    row.confidence = median_interval_confidence(times->count);
    row.outliers = sample_outliers(times);
    char seen_on[1024] = "";
    if (record->seen_on)
        hwloc_bitmap_list_snprintf(seen_on, sizeof seen_on, record->seen_on);
    row.seen_on_cpus = keep_text("%s", seen_on);
    row.episodes_timed = record->episodes.count;
    if (row.episodes_timed > 0) {
        row.episode_p50 = sample_median(&record->episodes);
        row.episode_p99 = sample_quantile(&record->episodes, 0.99);
        row.episode_max = sample_quantile(&record->episodes, 1);
    }
    FOR_EACH (each, record->repetitions) {
        row.trials += row.labels.engine ? each->iterations : 0;
        row.duplicates += each->duplicates;
    }
    row.waiting_share = fmax(0, 1 - row.figures.access_share - row.figures.private_share);
    return row;
}

static void add_repetitions(struct result *result, struct bench_row row,
                            const struct row_readings *record, struct interval fences)
{
    row.name = row.run_name;
    row.run_type = RUN_ITERATION;
    FOR_EACH (each, record->repetitions) {
        row.iterations = each->iterations;
        row.turn = each->turn;
        row.duplicates = each->duplicates;
        row.figures = each->figures;
        row.repetition_index = (uint64_t)(each - record->repetitions.each);
        row.outlier = row.figures.real_time < fences.low || row.figures.real_time > fences.high;
        if (!each->cut_off)
            LIST_ADD(result->benchmarks, row);
    }
}

void rows_add(struct result *result, const struct timed_row *measured, struct row_readings *record,
              size_t place)
{
    const struct bench_row common = {.run_name = keep_text("%s", measured->name),
                                     .time_unit = "ns",
                                     .labels = *measured->labels,
                                     .place = place,
                                     .overhead = NAN,
                                     .repetitions = record->repetitions.count};
    struct sample times = {0};
    double least_cut_off = INFINITY;
    FOR_EACH (each, record->repetitions) {
        sample_add(&times, each->figures.real_time);
        least_cut_off = fmin(least_cut_off, each->cut_off ? each->figures.real_time : INFINITY);
    }
    struct bench_row summary = common;
    if (least_cut_off <= sample_median_interval(&times).high) {
        summary.cut_off = true;
        summary.real_time_at_least = sample_median(&times);
        LIST_ADD(result->bounds, summary);
    } else {
        summary = summarise(common, record, &times);
        add_repetitions(result, common, record, sample_fences(&times));
        if (!record->cut_off)
            LIST_ADD(result->benchmarks, aggregate(common, record, AGGREGATE_MEAN, sample_mean));
        LIST_ADD(result->benchmarks, summary);
        if (!record->cut_off)
            LIST_ADD(result->benchmarks,
                     aggregate(common, record, AGGREGATE_STDDEV, sample_deviation));
    }
    sample_free(&times);
}

static bool rows_are_comparable(const struct bench_row *a, const struct bench_row *b)
{
    return a->labels.suite == b->labels.suite && a->labels.threads == b->labels.threads &&
           a->labels.situation == b->labels.situation && is_same_text(a->labels.pin, b->labels.pin);
}

static const struct bench_row *rows_find(bench_rows rows, const struct bench_row *like,
                                         const char *kind)
{
    FOR_EACH (row, rows)
        if (strcmp(row->labels.kind, kind) == 0 && rows_are_comparable(row, like) && !row->cut_off)
            return row;
    return NULL;
}

/* Its readings by turn, from the rows of a result. */
static struct contender contender_of(const struct result *result, const struct bench_row *summary)
{
    struct contender contender = {0};
    FOR_EACH (row, result->benchmarks)
        if (row->run_type == RUN_ITERATION && strcmp(row->run_name, summary->run_name) == 0)
            /* Earlier releases read every row in every turn, and saved no number for it. */
            LIST_ADD(contender.timings, (struct timing){max_u64(row->turn, row->repetition_index),
                                                        row->figures.real_time, row->cut_off});
    return contender;
}

/* The median of their ratios within turns, or without such readings the ratio of their medians. */
static double paired_ratio(const struct result *result, const struct bench_row *row,
                           const struct bench_row *baseline)
{
    struct contender pair[] = {contender_of(result, row), contender_of(result, baseline)};
    double ratio = median_ratio(&pair[0], &pair[1]);
    free(pair[0].timings.each);
    free(pair[1].timings.each);
    return isnan(ratio) ? row->figures.real_time / baseline->figures.real_time : ratio;
}

static const char *baseline_kind(const struct labels *labels)
{
    if (labels->suite == SUITE_NAMING)
        return labels->engine && !labels->workers ? yield_limit.name : "";
    if (labels->suite == SUITE_BARRIER)
        return labels->situation == WITH_WORK ? no_barrier.name : "";
    return labels_are_of_a_round(labels) ? BARE_BARRIER : padded_atomics.name;
}

static const struct standing *find_standing(const struct result *result, const char *name)
{
    FOR_EACH (comparison, result->comparisons)
        FOR_EACH (row, comparison->rows)
            if (comparison->topic == TOPIC_FASTEST && strcmp(row->name, name) == 0)
                return &row->standing;
    return NULL;
}

/* Earlier releases did not number their rows, so their bounds go last in their group. */
static bool comes_before(const struct bench_row *bound, const struct bench_row *timed)
{
    const struct labels *a = &bound->labels;
    const struct labels *b = &timed->labels;
    if (bound->place)
        return bound->place < timed->place;
    return compare_keys((uint64_t[]){a->suite, a->situation, a->threads},
                        (uint64_t[]){b->suite, b->situation, b->threads}, 3) < 0;
}

bench_rows rows_summaries(const struct result *result)
{
    bench_rows rows = {0};
    for (size_t timed = 0, bounds = 0;
         timed < result->benchmarks.count || bounds < result->bounds.count;) {
        bool is_bound_next =
            bounds < result->bounds.count &&
            (timed == result->benchmarks.count ||
             comes_before(&result->bounds.each[bounds], &result->benchmarks.each[timed]));
        struct bench_row row =
            is_bound_next ? result->bounds.each[bounds++] : result->benchmarks.each[timed++];
        /* 0.1 kept the rows that were cut off among the others. */
        if (!is_bound_next && row.cut_off)
            row.real_time_at_least = row.figures.real_time;
        if (is_bound_next || row.aggregate_name == AGGREGATE_MEDIAN)
            LIST_ADD(rows, row);
    }
    FOR_EACH (row, rows) {
        const struct bench_row *baseline =
            row->cut_off ? NULL : rows_find(rows, row, baseline_kind(&row->labels));
        row->standing = find_standing(result, row->run_name);
        row->baseline = baseline == row ? NULL : baseline;
        if (row->baseline)
            row->baseline_ratio = paired_ratio(result, row, baseline);
    }
    return rows;
}

void rows_find_overheads(struct result *result)
{
    bench_rows summaries = rows_summaries(result);
    FOR_EACH (summary, summaries)
        FOR_EACH (row, result->benchmarks)
            if (summary->baseline && row->labels.situation == WITH_WORK &&
                row->run_name == summary->run_name)
                row->overhead =
                    (summary->baseline_ratio - 1) * summary->baseline->figures.real_time;
    free(summaries.each);
}

const char *rows_find_unsteadiness(bench_rows rows)
{
    size_t unsteady = 0;
    const char *example = NULL;
    FOR_EACH (row, rows) {
        /* Beside a busy process, and from one seed to the next, times are meant to vary. */
        if (row->cut_off || row->labels.situation == BESIDE_BUSY ||
            row->labels.suite == SUITE_NAMING)
            continue;
        if (row->real_time_high > 10 * row->real_time_low && !unsteady++)
            example = row->run_name;
    }
    return unsteady
               ? keep_text("times varied over tenfold between repetitions in %zu row%s, such as %s",
                           unsteady, unsteady > 1 ? "s" : "", example)
               : NULL;
}
