#include "commands/bench/rows.h"

#include "commands/bench/suite.h"

#include <math.h>

#define LEAST_SPLIT_OPERATION_NS 2000

static struct bench_row aggregate(struct bench_row row, const struct row_readings *readings,
                                  enum aggregate which, double (*statistic)(struct sample *))
{
    row.name = keep_text("%s_%s", row.run_name, aggregate_names[which]);
    row.run_type = RUN_AGGREGATE;
    row.iterations = row.repetitions;
    row.aggregate_name = which;
    row.aggregate_unit = "time";
    row.figures = row_readings_aggregate(readings, statistic);
    return row;
}

/*
 * Where each thread has a CPU, a wait may be only a few transfers of a cache line. Their cost
 * changes severalfold from call to call, and reading the clock takes as long.
 */
static bool split_repeats(const struct bench_row *row)
{
    const struct labels *labels = &row->labels;
    return labels->workers || labels->threads == 1 || labels->threads > labels->cpus ||
           row->figures.operation_time * (double)labels->cpus >= LEAST_SPLIT_OPERATION_NS;
}

static struct bench_row summarise(struct bench_row row, struct row_readings *readings,
                                  struct sample *times)
{
    row = aggregate(row, readings, AGGREGATE_MEDIAN, sample_median);
    row.real_time_low = sample_median_interval(times).low;
    row.real_time_high = sample_median_interval(times).high;
    row.confidence = median_interval_confidence(times->count);
    row.outliers = sample_outliers(times);
    char seen_on[1024] = "";
    if (readings->seen_on)
        hwloc_bitmap_list_snprintf(seen_on, sizeof seen_on, readings->seen_on);
    row.seen_on_cpus = keep_text("%s", seen_on);
    row.episodes_timed = readings->episodes.count;
    if (row.episodes_timed > 0) {
        row.episode_p50 = sample_median(&readings->episodes);
        row.episode_p99 = sample_quantile(&readings->episodes, 0.99);
        row.episode_max = sample_quantile(&readings->episodes, 1);
    }
    FOR_EACH (each, readings->repetitions) {
        row.trials += row.labels.engine ? each->iterations : 0;
        row.duplicates += each->duplicates;
    }
    row.waiting_share = split_repeats(&row)
                            ? fmax(0, 1 - row.figures.access_share - row.figures.private_share)
                            : NAN;
    return row;
}

static void add_repetitions(struct bench_result *result, struct bench_row row,
                            const struct row_readings *readings, struct interval fences)
{
    row.name = row.run_name;
    row.run_type = RUN_ITERATION;
    FOR_EACH (each, readings->repetitions) {
        row.iterations = each->iterations;
        row.turn = each->turn;
        row.duplicates = each->duplicates;
        row.figures = each->figures;
        row.repetition_index = (uint64_t)(each - readings->repetitions.each);
        row.outlier = row.figures.real_time < fences.low || row.figures.real_time > fences.high;
        if (!each->cut_off)
            LIST_ADD(result->benchmarks, row);
    }
}

void rows_add(struct bench_result *result, const struct timed_row *measured,
              struct row_readings *readings, size_t place)
{
    const struct bench_row common = {.run_name = keep_text("%s", measured->name),
                                     .time_unit = "ns",
                                     .labels = *measured->labels,
                                     .place = place,
                                     .overhead = NAN,
                                     .repetitions = readings->repetitions.count};
    struct sample times = {0};
    double least_cut_off = INFINITY;
    FOR_EACH (each, readings->repetitions) {
        sample_add(&times, each->figures.real_time);
        least_cut_off = fmin(least_cut_off, each->cut_off ? each->figures.real_time : INFINITY);
    }
    struct bench_row summary = common;
    if (least_cut_off <= sample_median_interval(&times).high) {
        summary.cut_off = true;
        summary.real_time_at_least = sample_median(&times);
        LIST_ADD(result->bounds, summary);
    } else {
        summary = summarise(common, readings, &times);
        add_repetitions(result, common, readings, sample_fences(&times));
        if (!readings->cut_off)
            LIST_ADD(result->benchmarks, aggregate(common, readings, AGGREGATE_MEAN, sample_mean));
        LIST_ADD(result->benchmarks, summary);
        if (!readings->cut_off)
            LIST_ADD(result->benchmarks,
                     aggregate(common, readings, AGGREGATE_STDDEV, sample_deviation));
    }
    sample_free(&times);
}

void rows_find_overheads(struct bench_result *result)
{
    FOR_EACH (row, result->summaries)
        if (row->baseline && row->labels.situation == WITH_WORK)
            row->overhead = row->saved->overhead =
                (row->baseline_ratio - 1) * row->baseline->figures.real_time;
}

const char *rows_find_unsteadiness(bench_rows rows)
{
    size_t unsteady = 0;
    const char *example = NULL;
    FOR_EACH (row, rows) {
        /* Beside a busy process, and from one seed to the next, times are meant to vary. */
        if (row->cut_off || row->labels.situation == BESIDE_BUSY ||
            (row->labels.suite && row->labels.suite->times_algorithms))
            continue;
        if (row->real_time_high > 10 * row->real_time_low && !unsteady++)
            example = row->run_name;
    }
    return unsteady
               ? keep_text("times varied over tenfold between repetitions in %zu row%s, such as %s",
                           unsteady, unsteady > 1 ? "s" : "", example)
               : NULL;
}
