/* What `anonpram bench` was asked to do, checked in full before any work. */
#ifndef BENCH_BENCH_REQUEST_H
#define BENCH_BENCH_REQUEST_H

#include "cli/arguments.h"
#include "commands/bench/plan.h"

extern const struct option bench_options[];

bool bench_begins_program(const struct arguments *arguments);

/* Exits on a wrong call. The plan must stay where it is. */
void bench_request_read(struct plan *plan, const struct arguments *arguments);

struct time_limits {
    double most_seconds;     /* for the first turns; none if the call says how much to measure */
    double budget_seconds;   /* for all the turns */
    double split_seconds;    /* after them */
    double forecast_seconds; /* without --repetitions, it may end sooner */
};

struct time_limits bench_request_limits(const struct plan *plan, const struct arguments *arguments);

#endif
