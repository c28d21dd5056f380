/* What `anonpram bench` was asked to do, checked in full before any work. */
#ifndef OPTIONS_BENCH_REQUEST_H
#define OPTIONS_BENCH_REQUEST_H

#include "bench/plan.h"
#include "options/arguments.h"

extern const struct option bench_options[];

/* Exits on a wrong call. The plan must stay where it is. */
void bench_request_read(struct plan *plan, const struct arguments *arguments);

/* The time that the call must keep within. One that says how much to measure has no limit. */
double bench_request_most_seconds(const struct arguments *arguments);

#endif
