#include "commands/compare/readings.h"

#include "commands/bench/bench_result.h"
#include "commands/run/run_result.h"

#include <math.h>

static pram_status gather_run(struct result_file *file, entrant_list *readings, pram_error *error)
{
    pram_status status = run_summarise(file, error);
    FOR_EACH (entry, ((struct run_result *)file->result)->summary) {
        struct entrant time = {variant_row_name(&entry->variant, entry->n),
                               entry->limited ? entry->least_seconds : entry->seconds.median,
                               {entry->seconds.low, entry->seconds.high},
                               entry->seconds.confidence,
                               entry->limited > 0};
        LIST_ADD(*readings, time);
        if (entry->repeats_a_seed)
            status = REFUSE(error, "'%s' has a trial of %.100s twice", file->name, time.name);
    }
    return status;
}

/* From its repetitions, if the file has them all. 0.1 kept those that were cut off among them. */
static struct entrant weigh(const struct bench_row *median, bool is_adaptive)
{
    struct entrant time = {median->run_name,
                           1e-9 * median->figures.real_time,
                           {1e-9 * median->real_time_low, 1e-9 * median->real_time_high},
                           median->confidence,
                           median->cut_off};
    struct sample sample = {0};
    FOR_EACH (reading, median->readings.timings) {
        time.is_bound |= reading->is_bound;
        sample_add(&sample, 1e-9 * reading->time);
    }
    if (sample.count > 0 && sample.count == median->repetitions) {
        time.time = sample_median(&sample);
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
    return time;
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
        LIST_ADD(*readings,
                 (struct entrant){row->run_name, 1e-9 * row->real_time_at_least, .is_bound = true});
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
    return status;
}
