#include "measure/forecast.h"

#include "base/format_number.h"
#include "measure/episodes.h"
#include "measure/naming_reading.h"
#include "measure/series.h"

#include <math.h>

#define PROCESS_SECONDS 1.5e-3
#define THREAD_SECONDS 6e-5   /* to start and end one */
#define LOADING_SECONDS 2e-4  /* for each CPU, where a user's algorithm reads the topology anew */
#define COPYING_SECONDS 5e-6  /* for each CPU, where another machine gets a copy of it */
#define TURN_SECONDS 4e-6     /* for each thread that shares a CPU, in an episode */
#define WAKING_SECONDS 1.5e-6 /* for each thread, where one wakes all */
#define REHEARSAL_SECONDS 2
#define REHEARSED_FROM 16 /* processors; a smaller trial is over before progress is shown */
#define TICK_SECONDS 0.03 /* until a reading is seen to be overdue */

enum {
    FEWEST_EPISODES_IN_ALL = 36,
    CHECKED_FROM_BYTES = 16 << 20
};

/* One CPU's time for one read or write. */
static double operation_seconds(bool fibers, bool posts, bool has_cpu_each, size_t at_once)
{
    if (fibers)
        return posts ? 5e-8 : 1e-7;
    double barrier = 2.5e-7 * log2((double)at_once + 1);
    if (has_cpu_each)
        return posts ? barrier / 2 : barrier;
    return barrier / 2 + (posts ? 5e-7 : 1.5e-6);
}

static struct forecast trial_on(const struct naming_plan *plan, const pram_machine_options *shape,
                                size_t cpus)
{
    const uint64_t n = shape->processors;
    bool fibers = shape->engine == PRAM_ENGINE_FIBERS;
    size_t at_once = min_u64(min_u64(cpus, n), shape->workers ? shape->workers : n);
    bool posts = machine_would_post(shape);
    pram_cost cost = naming_cost(plan, n);
    return (struct forecast){
        engine_footprint(n, fibers, posts, &cost),
        cost.operations * operation_seconds(fibers, posts, n <= cpus, at_once) / (double)at_once,
        cost.operations, 0};
}

pram_status forecast_trial(const struct naming_plan *plan, pram_machine_options shape, uint64_t n,
                           struct forecast *forecast, pram_error *error)
{
    shape.processors = n;
    *forecast = trial_on(plan, &shape, os_allowed_cpus(NULL));
    double available = forecast->bytes < CHECKED_FROM_BYTES ? INFINITY : os_memory_available();
    if (forecast->bytes <= available)
        return PRAM_OK;
    error_describe(error, "%s at n = %.0f would need about %s of memory, and %s is available",
                   plan->algorithm->name, (double)n, format_bytes(forecast->bytes).text,
                   format_bytes(available).text);
    os_explain_address_limit(error, forecast->bytes);
    return PRAM_ERROR_RESOURCES;
}

static bool note_rounds(void *forecast, const struct trial *trial)
{
    if (trial->status != PRAM_ERROR_TIMEOUT)
        ((struct forecast *)forecast)->rounds = (double)trial->result.rounds;
    return true;
}

void forecast_rehearse(const struct naming_plan *plan, pram_machine_options shape, uint64_t n,
                       pram_run_options options, struct forecast *forecast)
{
    if (!barrier_is_lockstep(shape.barrier) || n < REHEARSED_FROM)
        return;
    options.timeout_seconds = REHEARSAL_SECONDS;
    pram_machine_options quick = {
        .size = sizeof quick, .processors = n, .engine = PRAM_ENGINE_FIBERS};
    struct series *series = series_create(&quick, user_file_of(plan->algorithm), 1, false);
    series_run(series, &(struct series_request){plan, options, .count = 1, .stride = 1,
                                                .take = note_rounds, .context = forecast});
    series_destroy(series);
    const double cpus = os_allowed_cpus(NULL);
    const double threads = shape.engine == PRAM_ENGINE_THREADS ? (double)n
                           : shape.workers                     ? (double)shape.workers
                                                               : cpus;
    const bool sleeps = shape.barrier == PRAM_BARRIER_PTHREAD;
    const double episode =
        threads > cpus || sleeps
            ? threads * operation_seconds(false, !sleeps, false, 1) * (sleeps ? 1 : 2 / cpus)
            : operation_seconds(false, false, true, (size_t)threads);
    forecast->seconds = fmax(forecast->seconds, forecast->rounds * episode);
}

/* The warm-up, the measured batch and the tail take about two aims. */
static double episodes_seconds(const struct timed_row *self, double cpus)
{
    double threads = (double)self->threads;
    double episode = threads * fmax(TURN_SECONDS / cpus, WAKING_SECONDS) +
                     1e-9 * (double)episodes_lateness_ns(self->situation);
    const double episodes =
        self->situation == ONE_VERY_LATE ? FEWEST_EPISODES_IN_ALL / 2.0 : FEWEST_EPISODES_IN_ALL;
    return fmin(fmax(1.9 * self->seconds, episodes * episode), row_allowed_seconds(self));
}

/* The start of one trial to warm up, whole ones until the aim is met, and the start of one more.
 * A split records one, and runs three more or else some dozens of short batches. */
static double trials_seconds(const struct timed_row *self, size_t cpus)
{
    pram_machine_options shape = row_machine(self);
    struct naming_plan plan;
    naming_plan(&self->naming, self->threads, &plan, NULL);
    double trial = trial_on(&plan, &shape, cpus).seconds;
    if (self->is_split)
        return 5 * trial + fmin(90 * trial + 6 * self->seconds, 24 * self->seconds);
    return fmin(trial, naming_warming_seconds(self)) + fmax(self->seconds + trial / 2, trial) +
           fmin(1.5 * trial, naming_observing_seconds(self, trial));
}

void forecast_reading(struct timed_row *self)
{
    if (self->program) {
        self->forecast_seconds = self->seconds + PROCESS_SECONDS;
        return;
    }
    const size_t cpus = row_placement(self).cpu_count;
    const struct workload *workload = self->workload;
    double seconds =
        PROCESS_SECONDS + THREAD_SECONDS * (double)(self->workers ? self->workers : self->threads);
    if (!workload || workload->launch)
        seconds +=
            (self->file ? LOADING_SECONDS : COPYING_SECONDS) * (double)self->placement->cpu_count;
    self->will_collapse = workload && workload->only_spins && self->threads > cpus;
    if (self->will_collapse)
        seconds += row_allowed_seconds(self) + TICK_SECONDS;
    else
        seconds += workload ? episodes_seconds(self, (double)cpus) : trials_seconds(self, cpus);
    self->forecast_seconds = seconds;
}

double forecast_rows(const struct timed_row *rows, size_t count, unsigned repetitions)
{
    double seconds = 0;
    for (size_t i = 0; i < count; i++)
        seconds += rows[i].forecast_seconds * (rows[i].will_collapse ? 1 : repetitions);
    return seconds;
}
