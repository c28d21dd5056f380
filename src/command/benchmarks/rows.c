#include "benchmarks/rows.h"

#include "bench/suites/hardware.h"

#include <math.h>
#include <string.h>

static struct bench_row aggregate(struct bench_row row, const struct record *record,
                                  enum aggregate which, double (*statistic)(struct sample *))
{
    row.name = keep_text("%s_%s", row.run_name, aggregate_names[which]);
    row.run_type = RUN_AGGREGATE;
    row.iterations = row.repetitions;
    row.aggregate_name = which;
    row.aggregate_unit = "time";
    row.figures = record_aggregate(record, statistic);
    return row;
}

static struct bench_row summarise(struct bench_row row, struct record *record, struct sample *times)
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
    row.waiting_share = fmax(0, 1 - row.figures.access_share - row.figures.private_share);
    return row;
}

static void add_repetitions(struct result *result, struct bench_row row,
                            const struct record *record, struct interval fences)
{
    row.name = row.run_name;
    row.run_type = RUN_ITERATION;
    FOR_EACH (each, record->repetitions) {
        row.iterations = each->iterations;
        row.figures = each->figures;
        row.repetition_index = (uint64_t)(each - record->repetitions.each);
        row.outlier = row.figures.real_time < fences.low || row.figures.real_time > fences.high;
        if (!each->cut_off)
            LIST_ADD(result->benchmarks, row);
    }
}

struct bench_row rows_add(struct result *result, const struct bench_case *measured,
                          struct record *record)
{
    const struct bench_row common = {.run_name = keep_text("%s", measured->name),
                                     .time_unit = "ns",
                                     .labels = *measured->labels,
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
    return summary;
}

bool rows_are_comparable(const struct bench_row *a, const struct bench_row *b)
{
    return a->labels.threads == b->labels.threads && a->labels.situation == b->labels.situation &&
           is_same_text(a->labels.pin, b->labels.pin);
}

const struct bench_row *rows_find(bench_rows rows, const struct bench_row *like, const char *kind)
{
    FOR_EACH (row, rows)
        if (strcmp(row->labels.kind, kind) == 0 && rows_are_comparable(row, like) && !row->cut_off)
            return row;
    return NULL;
}

bool row_is_a_round(const struct bench_row *row)
{
    return strcmp(row->labels.kind, padded_atomics.name) != 0 &&
           strcmp(row->labels.kind, packed_atomics.name) != 0;
}

static const struct bench_row *fastest_peer(bench_rows rows, const struct bench_row *like)
{
    const struct bench_row *fastest = NULL;
    FOR_EACH (row, rows)
        if (row->labels.role == ROLE_PEER && rows_are_comparable(row, like) && !row->cut_off &&
            (!fastest || row->figures.real_time < fastest->figures.real_time))
            fastest = row;
    return fastest;
}

void rows_choose_baselines(bench_rows rows)
{
    FOR_EACH (row, rows) {
        const struct labels *labels = &row->labels;
        if (row->cut_off)
            continue;
        if (labels->suite == SUITE_NAMING && labels->engine && !labels->workers)
            row->baseline = rows_find(rows, row, yield_limit.name);
        if (labels->suite == SUITE_BARRIER)
            row->baseline = fastest_peer(rows, row);
        if (labels->suite == SUITE_CONTENTION) {
            row->baseline =
                rows_find(rows, row, row_is_a_round(row) ? BARE_BARRIER : padded_atomics.name);
            row->baseline = row->baseline == row ? NULL : row->baseline;
        }
    }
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
