/* The measurements behind `anonpram claims`: a list of sweeps, each a list of points. */
#ifndef CLAIMS_SWEEP_H
#define CLAIMS_SWEEP_H

#include "cli/progress_line.h"
#include "commands/claims/claim.h"

enum {
    MOST_POINTS = 32
};

struct study {
    double effort;
    uint64_t seed;
    bool checks; /* of users' files */
    pram_arbiter arbiter;
    bool tries_hostile_arbiters;
    pram_machine_options shape;
    sweep_list sweeps;
    struct progress_line progress_line;
};

/* These size the sweeps by estimated operations, not by time, so one seed gives one result. */
void study_add_variant(struct study *study, const pram_naming_options *variant);
void study_add_control(struct study *study);

/* Fills in the sweep's points. False if it was stopped, or failed and has said why. */
bool study_measure(struct study *study, struct sweep *sweep, pram_arbiter arbiter);

/*
 * Measures that sweep again under another arbiter, and returns as study_measure does. The repeat
 * has no points if the first quarter of each point's trials had the same counts as before.
 */
bool study_repeat(struct study *study, const struct sweep *sweep, pram_arbiter arbiter,
                  struct sweep *repeated);

/* Roughly the seconds that the point will take. It exits if a trial cannot fit in memory. */
double study_forecast(struct study *study, struct point *point, bool is_repeated);

#endif
