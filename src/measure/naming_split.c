#include "measure/naming_split.h"

#include "base/statistics.h"
#include "measure/naming_reading.h"
#include "measure/replay.h"
#include "measure/side_by_side.h"

#include <math.h>

#define LONG_TRIAL_SECONDS 0.02 /* beside which the first touch of its pages does not matter */

enum way {
    WAY_SHARED = REPLAY_AS_RECORDED,
    WAY_OWN = REPLAY_ON_OWN_REGISTERS,
    WAY_REAL,
    WAYS_END
};

static bool add_seconds(void *seconds, const struct trial *trial)
{
    *(double *)seconds += trial->result.seconds;
    return true;
}

/* Runs the recorded seed that many times. Returns their seconds, or NaN with the cause. */
static double time_trials(struct series *series, struct series_request request, uint64_t count,
                          pram_error *error)
{
    double seconds = 0;
    request.count = count;
    request.stride = 0;
    request.take = add_seconds;
    request.context = &seconds;
    return naming_run_trials(series, &request, error) ? seconds : NAN;
}

static pram_status time_ways(struct series *series, const struct series_request *ways, double aim,
                             double trial_seconds, struct reading *reading)
{
    const uint64_t count = (uint64_t)fmax(1, round(aim / trial_seconds));
    const size_t passes = (size_t)fmax(1, fmin(MOST_PASSES, 4 * MOST_PASSES * aim / trial_seconds));
    size_t order[MOST_PASSES * WAYS_END];
    side_by_side_order(order, WAYS_END, passes, &(uint64_t){scramble(os_now_ns())});
    struct sample barrier = {0};
    struct sample contention = {0};
    bool has_run = true;
    for (size_t pass = 0; has_run && pass < passes; pass++) {
        double seconds[WAYS_END] = {0};
        for (size_t i = 0; has_run && i < WAYS_END; i++) {
            const size_t way = order[pass * WAYS_END + i];
            const bool warms = trial_seconds < (pass == 0 ? LONG_TRIAL_SECONDS : 4 * aim);
            has_run = !(warms && isnan(time_trials(series, ways[way], 1, &reading->error))) &&
                      !isnan(seconds[way] = time_trials(series, ways[way], count, &reading->error));
        }
        if (has_run) {
            sample_add(&barrier, seconds[WAY_OWN] / seconds[WAY_REAL]);
            sample_add(&contention, (seconds[WAY_SHARED] - seconds[WAY_OWN]) / seconds[WAY_REAL]);
        }
    }
    if (has_run) {
        reading->barrier_share = sample_median(&barrier);
        reading->contention_share = sample_median(&contention);
    }
    sample_free(&barrier);
    sample_free(&contention);
    return has_run ? PRAM_OK : PRAM_ERROR_PROGRAM;
}

pram_status naming_split(const struct timed_row *measured, unsigned repetition,
                         struct reading *reading)
{
    struct series *series = naming_open_series(measured);
    struct naming_plan plans[WAYS_END];
    struct series_request ways[WAYS_END];
    ways[WAY_REAL] = naming_request(measured, repetition, &plans[WAY_REAL]);
    struct series_request recorded = ways[WAY_REAL];
    recorded.observer = replay_record(measured->threads);
    double trial_seconds = time_trials(series, recorded, 1, &reading->error);
    const uint64_t start_ns = os_now_ns();
    /* Waking the threads can take longer than a short trial, so that counts here. */
    if (trial_seconds < LONG_TRIAL_SECONDS)
        trial_seconds = isnan(time_trials(series, ways[WAY_REAL], 2, &reading->error))
                            ? NAN
                            : 1e-9 * (double)(os_now_ns() - start_ns) / 2;
    if (isnan(trial_seconds))
        return PRAM_ERROR_PROGRAM;
    pram_algorithm replays[WAY_REAL];
    for (enum way way = 0; way < WAY_REAL; way++) {
        replays[way] = replay_algorithm(plans[WAY_REAL].algorithm, (enum replay_registers)way);
        plans[way] = (struct naming_plan){&replays[way], plans[WAY_REAL].parameters};
        ways[way] = ways[WAY_REAL];
        ways[way].plan = &plans[way];
        ways[way].options.check = false;
    }
    return time_ways(series, ways, batch_aim_seconds(measured), trial_seconds, reading);
}
