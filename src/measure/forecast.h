/* What measuring will roughly need, worked out before it starts. It errs on the long side. */
#ifndef MEASURE_FORECAST_H
#define MEASURE_FORECAST_H

#include "measure/timed_row.h"

struct forecast {
    double bytes;
    double seconds;
    double operations;
    double rounds; /* 0 unless the trial has been rehearsed */
};

/*
 * One trial of n processors here. If that cannot fit in memory, it fails with what it would need.
 */
pram_status forecast_trial(const struct naming_plan *plan, pram_machine_options shape, uint64_t n,
                           struct forecast *forecast, pram_error *error);

/*
 * In lockstep every thread attends every round, so the time depends on the rounds, which no
 * descriptor forecasts. This finds them by running that trial on fibers, which skip idle rounds and
 * are many times faster. It leaves the forecast alone for any other machine, or if that fails.
 */
void forecast_rehearse(const struct naming_plan *plan, pram_machine_options shape, uint64_t n,
                       pram_run_options options, struct forecast *forecast);

/* Fills in `forecast_seconds` and `will_collapse`, for one reading on the row's own CPUs. */
void forecast_reading(struct timed_row *self);

/* The seconds that all readings of these rows take. */
double forecast_rows(const struct timed_row *rows, size_t count, unsigned repetitions);

#endif
