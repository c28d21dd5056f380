/* What a run will roughly need, known before it starts. */
#ifndef RESULTS_FORECAST_H
#define RESULTS_FORECAST_H

#include "naming/catalog.h"

struct forecast {
    double bytes;
    double seconds; /* of one trial */
};

struct forecast forecast_trial(const struct naming_plan *plan, const pram_machine_options *shape);

/* Says what it would need, and returns false, if the trial cannot fit in the memory at hand. */
bool forecast_fits(const struct naming_plan *plan, const pram_machine_options *shape);

void forecast_warn_if_long(double seconds);

#endif
