/* Decides which of a run's variants is fastest at one n, from the turns that they took. */
#ifndef RUN_TIMINGS_H
#define RUN_TIMINGS_H

#include "commands/run/run_request.h"
#include "commands/run/writer.h"
#include "measure/trial_turns.h"

struct trial_tally {
    uint64_t trials;
    uint64_t duplicates;
};

struct timings {
    const struct run_request *request;
    const struct planned_series *planned; /* this and `done` have an item for each variant */
    const struct trial_turns *turns;
    const struct trial_tally *done;
    bool is_complete;
};

/* Compares all the variants, and then the user's files with each other. */
void timings_compare(const struct timings *timings, struct writer *writer);

#endif
