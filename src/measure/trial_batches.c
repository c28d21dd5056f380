/* A host of naming algorithms. They all run on one machine, and on the same seeds. */
#include "measure/batches.h"
#include "measure/episodes.h"
#include "measure/naming_reading.h"

#include <math.h>

enum {
    WARMING_TRIALS = 3
};

static bool add_trial(void *context, const struct trial *trial)
{
    struct batch_log *log = context;
    const double operations = (double)(trial->result.reads + trial->result.writes);
    log->batches[log->batch_count].seconds += trial->result.seconds;
    log->batches[log->batch_count].steps += fmax(1, operations);
    log->duplicates += trial_is_unlucky(trial);
    log->rounds += (double)trial->result.rounds;
    log->operations += operations;
    return true;
}

/* Waking the threads can take longer than a trial, so this goes by the clock on the wall. */
static bool warm_up(struct series *series, const struct series_request *request,
                    const struct timed_row *row, struct batch_log *log, pram_error *error)
{
    log->iteration_seconds = INFINITY;
    double spent = 0;
    for (int trial = 0; trial < WARMING_TRIALS && spent < row->seconds; trial++) {
        const uint64_t start_ns = os_now_ns();
        if (!naming_run_trials(series, request, error))
            return false;
        const double seconds = 1e-9 * (double)(os_now_ns() - start_ns);
        log->iteration_seconds = fmin(log->iteration_seconds, seconds);
        spent += seconds;
    }
    return true;
}

/* Before short trials goes one that is not timed, with a seed that no timed one has. */
static bool run_batch(struct series *series, struct series_request request, struct batch_log *log,
                      pram_error *error)
{
    if (log->is_short && !naming_run_trials(series, &request, error))
        return false;
    request.options.seed += 1 + log->batch_count * log->batch_size;
    request.count = log->batch_size;
    request.take = add_trial;
    request.context = log;
    const uint64_t cpu_ns = cpu_clock_ns(CLOCK_PROCESS_CPUTIME_ID);
    const bool has_run = naming_run_trials(series, &request, error);
    log->cpu_seconds += (double)(cpu_clock_ns(CLOCK_PROCESS_CPUTIME_ID) - cpu_ns) * 1e-9;
    log->batch_count++;
    return has_run;
}

pram_status trial_batches_serve(struct batch_host *host, const struct subprocess *self)
{
    struct series *series = naming_open_series(host->rows);
    struct naming_plan plans[MOST_SIDE_BY_SIDE];
    struct series_request requests[MOST_SIDE_BY_SIDE];
    pram_error *error = &host->common.error;
    for (size_t row = 0; row < host->row_count; row++) {
        requests[row] = naming_request(&host->rows[row], host->repetition, &plans[row]);
        if (!warm_up(series, &requests[row], &host->rows[row], &host->logs[row], error))
            return PRAM_ERROR_PROGRAM;
    }
    for (;;) {
        naming_note_places(series, &host->common);
        batches_await_order(self);
        for (size_t i = 0; i < host->order_length; i++) {
            const size_t row = host->order[i];
            if (!run_batch(series, requests[row], &host->logs[row], error))
                return PRAM_ERROR_PROGRAM;
        }
    }
}
