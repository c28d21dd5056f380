/*
 * Works out how far a run has come, and shows that on the progress line. Each series of trials
 * counts in proportion to its forecast time. Within a trial, progress is the share of its rounds
 * that are done, if their number is known beforehand. Otherwise it is estimated from the time that
 * has passed.
 */
#ifndef CLI_PROGRESS_LINE_H
#define CLI_PROGRESS_LINE_H

#include <anonpram/machine.h>
#include <pthread.h>

struct progress_line {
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
void progress_line_begin(struct progress_line *progress_line, double seconds);
void progress_line_begin_series(struct progress_line *progress_line, const char *algorithm,
                                uint64_t n, uint64_t done, uint64_t trials, double seconds);

/* For that series: the rounds of a trial, and its limit on time. Either may be 0. */
void progress_line_expect(struct progress_line *progress_line, double rounds, double most_seconds);
void progress_line_end_trial(struct progress_line *progress_line, double seconds);

/* `progress` may be NULL. */
void progress_line_show(struct progress_line *progress_line, const pram_progress *progress);

#endif
