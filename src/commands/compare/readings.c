#include "commands/compare/readings.h"

#include "commands/bench/bench_result.h"
#include "commands/run/run_result.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum {
    MOST_WITH_A_RANGE = 8 /* readings, whose interval is their whole range */
};

#define LEAST_OUTLIER 1.25

static int compare_reals(const void *left, const void *right)
{
    return (*(const double *)left > *(const double *)right) -
           (*(const double *)left < *(const double *)right);
}

static struct sample sample_of(const double *values, size_t count)
{
    struct sample sample = {0};
    for (size_t i = 0; i < count; i++)
        sample_add(&sample, values[i]);
    return sample;
}

/*
 * With few readings, the interval reaches to the extremes, so one disturbed reading could hide any
 * change. This leaves out the one that lies furthest from its neighbour, if it is far from all the
 * rest.
 */
static struct sample without_outlier(double *values, size_t count)
{
    if (count < 3)
        return sample_of(values, count);
    qsort(values, count, sizeof *values, compare_reals);
    const double gaps[] = {values[1] / values[0], values[count - 1] / values[count - 2]};
    const bool is_last = gaps[1] >= gaps[0];
    struct sample rest = sample_of(values + !is_last, count - 1);
    const struct interval fences = sample_fences(&rest);
    const double odd = values[is_last ? count - 1 : 0];
    if (!(gaps[is_last] > LEAST_OUTLIER && (odd < fences.low || odd > fences.high)))
        sample_add(&rest, odd);
    return rest;
}

/* A summary keeps no single trials, so those of small runs are read again. */
static void drop_outlying_trials(struct result_file *file, struct file_times *times)
{
    struct few {
        double seconds[MOST_WITH_A_RANGE];
        size_t count;
    } *each = allocate(times->rows.count, sizeof *each);
    struct trial_row row = {0};
    for (size_t i = 0; i < file->trials.count && !run_read_trial(file, i, &row); i++) {
        const struct entrant *time =
            name_index_find(&times->by_name, variant_row_name(&row.variant, row.n));
        if (!time)
            continue;
        struct few *own = &each[time - times->rows.each];
        if (own->count++ < MOST_WITH_A_RANGE)
            own->seconds[own->count - 1] = row.counts.seconds;
    }
    free(row.names.each);
    for (size_t i = 0; i < times->rows.count; i++) {
        if (each[i].count == 0 || each[i].count > MOST_WITH_A_RANGE)
            continue;
        struct sample sample = without_outlier(each[i].seconds, each[i].count);
        times->rows.each[i].interval = sample_median_interval(&sample);
        sample_free(&sample);
    }
    free(each);
}

static pram_status gather_run(struct result_file *file, entrant_list *readings, pram_error *error)
{
    pram_status status = run_summarise(file, error);
    FOR_EACH (entry, ((struct run_result *)file->result)->summary) {
        struct entrant time = {
            variant_row_name(&entry->variant, entry->n),
            entry->limited ? entry->least_seconds : entry->seconds.median,
            {entry->seconds.low, entry->seconds.high},
            entry->seconds.confidence,
            entry->limited > 0,
            entry->variant.algorithm,
            .group = keep_text("%" PRIu64, entry->n),
            .duplicates = {entry->duplicates,
                           entry->trials - min_u64(entry->trials, entry->limited)}};
        FOR_EACH (variant, file->envelope.context.run.variants)
            time.file = is_same_variant(variant, &entry->variant) ? variant->file : time.file;
        LIST_ADD(*readings, time);
        if (entry->repeats_a_seed)
            status = REFUSE(error, "'%s' has a trial of %.100s twice", file->name, time.name);
    }
    return status;
}

static struct entrant label(struct entrant time, const struct labels *labels)
{
    time.kind = labels->kind;
    time.group = keep_text("%s %" PRIu64 " %u", labels->suite_name ? labels->suite_name : "",
                           labels->threads, labels->situation);
    time.role = labels->role;
    time.file = labels->file;
    time.is_of_a_program = labels->command;
    time.may_vanish =
        labels->command && strstr(time.name, "/threads:") && !strstr(time.name, "/as-is/");
    return time;
}

/* From its repetitions, if the file has them all. 0.1 kept those that were cut off among them. */
static struct entrant weigh(const struct bench_row *median, bool is_adaptive)
{
    struct entrant time = {median->run_name,
                           1e-9 * median->figures.real_time,
                           {1e-9 * median->real_time_low, 1e-9 * median->real_time_high},
                           median->confidence,
                           .is_bound = median->cut_off,
                           .duplicates = {median->duplicates, median->trials}};
    LIST_OF(double) seconds = {0};
    FOR_EACH (reading, median->readings.timings) {
        time.is_bound |= reading->is_bound;
        LIST_ADD(seconds, 1e-9 * reading->time);
    }
    struct sample sample = sample_of(seconds.each, seconds.count);
    if (sample.count > 0 && sample.count == median->repetitions) {
        time.time = sample_median(&sample);
        if (seconds.count <= MOST_WITH_A_RANGE) {
            sample_free(&sample);
            sample = without_outlier(seconds.each, seconds.count);
        }
        time.interval = sample_median_interval(&sample);
        /*
         * Hundreds of readings fix the median of one run closely, but say no more of the next run
         * than six do. So the interval is kept as wide as the range of six is on average.
         */
        const double outside = 1.0 / (FEWEST_TURNS + 1);
        if (is_adaptive)
            time.interval =
                (struct interval){fmin(time.interval.low, sample_quantile(&sample, outside)),
                                  fmax(time.interval.high, sample_quantile(&sample, 1 - outside))};
    }
    sample_free(&sample);
    free(seconds.each);
    return label(time, &median->labels);
}

static pram_status gather_bench(const struct result_file *file, entrant_list *readings,
                                pram_error *error)
{
    const struct bench_result *result = file->result;
    FOR_EACH (row, result->benchmarks)
        if (row->aggregate_name != AGGREGATE_STDDEV &&
            (!*row->run_name || !(row->figures.real_time > 0)))
            return REFUSE(error, "'%s' is damaged: its row %td has no name or no time", file->name,
                          row - result->benchmarks.each + 1);
    FOR_EACH (row, result->summaries)
        if (row->aggregate_name == AGGREGATE_MEDIAN)
            LIST_ADD(*readings, weigh(row, result->context.adaptive));
    FOR_EACH (row, result->bounds)
        LIST_ADD(*readings, label((struct entrant){row->run_name, 1e-9 * row->real_time_at_least,
                                                   .is_bound = true},
                                  &row->labels));
    return PRAM_OK;
}

pram_status readings_gather(struct result_file *file, struct file_times *times, pram_error *error)
{
    if (file->kind != &bench_kind && file->kind != &run_kind)
        return REFUSE(
            error,
            "'%s' is from 'anonpram %s', which has no times: compare takes results of bench or run",
            file->name, file->kind->name);
    pram_status status = file->kind == &run_kind ? gather_run(file, &times->rows, error)
                                                 : gather_bench(file, &times->rows, error);
    FOR_EACH (row, times->rows)
        if (status == PRAM_OK && !name_index_add(&times->by_name, row->name, row))
            status =
                REFUSE(error, "'%s' has two rows of one name, %.100s, so they cannot be told apart",
                       file->name, row->name);
    if (status == PRAM_OK && file->kind == &run_kind &&
        file->trials.count <= MOST_WITH_A_RANGE * times->rows.count)
        drop_outlying_trials(file, times);
    return status;
}
