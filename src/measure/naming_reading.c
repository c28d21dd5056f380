#include "measure/naming_reading.h"

#include "measure/episodes.h"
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
    reading->duplicates += trial_is_unlucky(trial);
    reading->seconds += trial->result.seconds;
    reading->rounds += (double)trial->result.rounds;
    reading->operations += (double)(trial->result.reads + trial->result.writes);
    return true;
}

bool naming_run_trials(struct series *series, const struct series_request *request,
                       pram_error *error)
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

struct series *naming_open_series(const struct timed_row *measured)
{
    const pram_machine_options shape = row_machine(measured);
    return series_create(&shape, NULL, TRIALS_PER_BLOCK, false);
}

struct series_request naming_request(const struct timed_row *measured, unsigned repetition,
                                     struct naming_plan *plan)
{
    naming_plan(&measured->naming, measured->threads, plan, NULL);
    return (struct series_request){
        .plan = plan,
        .options = {.size = sizeof(pram_run_options),
                    .seed = (uint64_t)repetition * SEEDS_PER_REPETITION + 1,
                    .check = measured->is_checked},
        .count = 1,
        .stride = 1};
}

void naming_note_places(const struct series *series, struct reading *reading)
{
    for (size_t i = 0; i < series_threads(series); i++)
        reading_note_cpu(reading, series_cpu(series, i));
    const char *disturbance = series_disturbance(series);
    if (disturbance)
        error_describe(&reading->disturbance, "%s", disturbance);
}

pram_status naming_measure(const struct timed_row *measured, unsigned repetition,
                           struct reading *reading)
{
    struct series *series = naming_open_series(measured);
    struct naming_plan plan;
    struct series_request untimed = naming_request(measured, repetition, &plan);
    struct series_request timed = untimed;
    timed.count = UINT64_MAX;
    timed.most_seconds = measured->seconds;
    timed.take = add_trial;
    timed.context = reading;

    /* The warm-up is the first timed trial, so that its pages exist, or the start of a long one. */
    untimed.options.timeout_seconds = naming_warming_seconds(measured);
    if (!naming_run_trials(series, &untimed, &reading->error))
        return PRAM_ERROR_PROGRAM;

    const uint64_t cpu_ns = cpu_clock_ns(CLOCK_PROCESS_CPUTIME_ID);
    if (!naming_run_trials(series, &timed, &reading->error))
        return PRAM_ERROR_PROGRAM;
    reading->cpu_seconds = (double)(cpu_clock_ns(CLOCK_PROCESS_CPUTIME_ID) - cpu_ns) * 1e-9;
    const size_t threads = series_threads(series);
    naming_note_places(series, reading);

    /*
     * The clock would slow the timed trials, so one more is observed, or the start of a long one.
     */
    struct stopwatch *stopwatches = workload_allocate(threads * sizeof *stopwatches);
    for (size_t i = 0; i < threads; i++)
        stopwatches[i].shares_cpu = threads > measured->placement->cpu_count;
    untimed.observer = stopwatch_observer(stopwatches);
    untimed.options.timeout_seconds = naming_observing_seconds(measured, reading->seconds);
    if (!naming_run_trials(series, &untimed, &reading->error))
        return PRAM_ERROR_PROGRAM;
    struct operation_cost cost = stopwatch_mean(stopwatches, threads);
    reading->access_seconds = cost.access_seconds * reading->operations;
    reading->private_seconds = cost.private_seconds * reading->operations;
    return PRAM_OK;
}
