/*
 * How far a run has come. Each series of trials weighs what it is forecast to take. Within a trial
 * it goes by the round where the last one is known, and otherwise the clock stands in.
 */
#ifndef RESULTS_METER_H
#define RESULTS_METER_H

#include <anonpram/machine.h>
#include <pthread.h>

struct meter {
    pthread_mutex_t lock; /* a machine shows progress from a thread of its own */
    uint64_t trials;      /* in the current series */
    double total_weight;
    double weight_done;
    double weight; /* of a trial of the current series */
    double share_shown;
    const char *algorithm;
    uint64_t n;
    uint64_t trials_done;
    double expected_seconds;
    double expected_rounds;
    double most_seconds;
    uint64_t trial_start_ns;
};

/* For work that is forecast to take that long. */
void warn_if_long(double seconds);

/* `seconds` is the forecast: for all the work, and then for one trial of the series. */
void meter_begin(struct meter *meter, double seconds);
void meter_begin_series(struct meter *meter, const char *algorithm, uint64_t n, uint64_t done,
                        uint64_t trials, double seconds);

/* For that series: the rounds of a trial, and its limit on time. Either may be 0. */
void meter_expect(struct meter *meter, double rounds, double most_seconds);
void meter_end_trial(struct meter *meter, double seconds);

/* `progress` may be NULL. */
void meter_show(struct meter *meter, const pram_progress *progress);

#endif
