#include "results/meter.h"

#include "library/internal.h"
#include "tool/message.h"
#include "tool/table.h"

#include <inttypes.h>
#include <math.h>

#define STEADY_SHARE 0.7 /* of a trial; from there the meter slows, and never quite arrives */
#define LONG_RUN_SECONDS 150

void warn_if_long(double seconds)
{
    if (seconds > LONG_RUN_SECONDS)
        say_warning("this run will be long: roughly %s", brief_duration(seconds).text);
}

void meter_begin(struct meter *meter, double seconds)
{
    *meter = (struct meter){PTHREAD_MUTEX_INITIALIZER, .total_weight = seconds};
}

void meter_begin_series(struct meter *meter, const char *algorithm, uint64_t n, uint64_t done,
                        uint64_t trials, double seconds)
{
    pthread_mutex_lock(&meter->lock);
    meter->trials = trials;
    meter->algorithm = algorithm;
    meter->n = n;
    meter->trials_done = done;
    meter->weight = meter->expected_seconds = seconds;
    meter->trial_start_ns = os_now_ns();
    pthread_mutex_unlock(&meter->lock);
}

void meter_expect(struct meter *meter, double rounds, double most_seconds)
{
    pthread_mutex_lock(&meter->lock);
    meter->expected_rounds = rounds;
    meter->most_seconds = most_seconds;
    pthread_mutex_unlock(&meter->lock);
}

void meter_end_trial(struct meter *meter, double seconds)
{
    pthread_mutex_lock(&meter->lock);
    meter->trials_done++;
    meter->weight_done += meter->weight;
    meter->expected_seconds = fmax(seconds, 1e-6);
    meter->trial_start_ns = os_now_ns();
    pthread_mutex_unlock(&meter->lock);
}

static double share_of_trial(const struct meter *meter, const pram_progress *progress)
{
    const double seconds = (double)(os_now_ns() - meter->trial_start_ns) * 1e-9;
    double share = seconds / meter->expected_seconds;
    if (meter->expected_rounds > 0)
        share = progress ? fmin(1, (double)progress->round / meter->expected_rounds) : 0;
    else if (share > STEADY_SHARE)
        share = 1 - (1 - STEADY_SHARE) * STEADY_SHARE / share;
    return meter->most_seconds > 0 ? fmin(1, fmax(share, seconds / meter->most_seconds)) : share;
}

void meter_show(struct meter *meter, const pram_progress *progress)
{
    pthread_mutex_lock(&meter->lock);
    if (meter->algorithm && meter->trials_done < meter->trials) {
        double share = share_of_trial(meter, progress);
        share = (meter->weight_done + share * meter->weight) / meter->total_weight;
        meter->share_shown = fmin(0.99, fmax(share, meter->share_shown));
        char round[80] = "";
        if (progress)
            snprintf(round, sizeof round, ", round %s", brief_count((double)progress->round).text);
        show_progress(meter->share_shown, "%s, n = %" PRIu64 ", trial %" PRIu64 "%s",
                      meter->algorithm, meter->n, meter->trials_done + 1, round);
    }
    pthread_mutex_unlock(&meter->lock);
}
