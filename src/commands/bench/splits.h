/* Once the turns are over, splits namings' times into the barrier's share and contention's. */
#ifndef BENCH_SPLITS_H
#define BENCH_SPLITS_H

#include "commands/bench/bench_result.h"
#include "commands/bench/plan.h"

/* The seconds to keep for that, in a call whose turns would otherwise take `budget`. */
double splits_forecast(const struct plan *plan, double budget);

/*
 * For a result that has been linked. It splits every row on threads if the plan says so, and else
 * the picks. Each gets one reading, however few the seconds are.
 */
void splits_add(struct bench_result *result, const struct plan *plan, double seconds);

#endif
