#include "measure/naming_reading.h"

#include "measure/episodes.h"
#include "measure/series.h"
#include "measure/stopwatch.h"

#include <math.h>

enum {
    SEEDS_PER_REPETITION = 1000000,
    TRIALS_PER_BLOCK = 64
};

double naming_warming_seconds(const struct timed_row *measured)
{
    return series_warming_seconds(measured->seconds, measured->threads);
}

double naming_observing_seconds(const struct timed_row *measured, double reading_seconds)
{
    return fmax(measured->seconds, reading_seconds / 8);
}

static bool add_trial(void *context, const struct trial *trial)
{
    struct reading *reading = context;
    reading->iterations++;
    reading->duplicates += names_highest(trial->names, trial->n) < trial->n;
    reading->seconds += trial->result.seconds;
    reading->rounds += (double)trial->result.rounds;
    reading->operations += (double)(trial->result.reads + trial->result.writes);
    return true;
}

static bool run(struct series *series, const struct series_request *request, pram_error *error)
{
    struct series_outcome outcome = series_run(series, request);
    const char *finding =
        outcome.can_diagnose ? series_diagnose(series, &outcome.failed, &request->options) : NULL;
    if (!outcome.is_complete)
        error_describe(error, "%s",
                       finding           ? finding
                       : outcome.failure ? outcome.failure
                                         : "out of memory");
    return outcome.is_complete;
}

pram_status naming_measure(const struct timed_row *measured, unsigned repetition,
                           struct reading *reading)
{
    pram_machine_options shape = row_machine(measured);
    struct series *series = series_create(&shape, NULL, TRIALS_PER_BLOCK, false);
    struct naming_plan plan;
    naming_plan(&measured->naming, measured->threads, &plan, NULL);
    const struct series_request timed = {
        .plan = &plan,
        .options = {.size = sizeof timed.options,
                    .seed = (uint64_t)repetition * SEEDS_PER_REPETITION + 1,
                    .check = measured->is_checked},
        .count = UINT64_MAX,
        .stride = 1,
        .most_seconds = measured->seconds,
        .take = add_trial,
        .context = reading};

    /* The warm-up is the first timed trial, so that its pages exist, or the start of a long one. */
    struct series_request untimed = timed;
    untimed.count = 1;
    untimed.take = NULL;
    untimed.options.timeout_seconds = naming_warming_seconds(measured);
    if (!run(series, &untimed, &reading->error))
        return PRAM_ERROR_PROGRAM;

    const uint64_t cpu_ns = cpu_clock_ns(CLOCK_PROCESS_CPUTIME_ID);
    if (!run(series, &timed, &reading->error))
        return PRAM_ERROR_PROGRAM;
    reading->cpu_seconds = (double)(cpu_clock_ns(CLOCK_PROCESS_CPUTIME_ID) - cpu_ns) * 1e-9;
    const size_t threads = series_threads(series);
    for (size_t i = 0; i < threads; i++)
        reading_note_cpu(reading, series_cpu(series, i));
    const char *disturbance = series_disturbance(series);
    if (disturbance)
        error_describe(&reading->disturbance, "%s", disturbance);

    /*
     * The clock would slow the timed trials, so one more is observed, or the start of a long one.
     */
    struct stopwatch *stopwatches = workload_allocate(threads * sizeof *stopwatches);
    for (size_t i = 0; i < threads; i++)
        stopwatches[i].shares_cpu = threads > measured->placement->cpu_count;
    untimed.observer = stopwatch_observer(stopwatches);
    untimed.options.timeout_seconds = naming_observing_seconds(measured, reading->seconds);
    if (!run(series, &untimed, &reading->error))
        return PRAM_ERROR_PROGRAM;
    struct operation_cost cost = stopwatch_mean(stopwatches, threads);
    reading->access_seconds = cost.access_seconds * reading->operations;
    reading->private_seconds = cost.private_seconds * reading->operations;
    return PRAM_OK;
}
