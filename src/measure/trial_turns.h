/*
 * Runs the trials of several algorithms at one n. They take turns, on the same seeds and in a
 * random order, so that their times can be compared (see interleave.h).
 */
#ifndef MEASURE_TRIAL_TURNS_H
#define MEASURE_TRIAL_TURNS_H

#include "measure/decision.h"
#include "measure/series.h"

struct trial_turns_request {
    const struct series_request *each; /* for each algorithm; all have one count, seed and stride */
    size_t count;
    pram_machine_options shape;
    bool side_by_side;
    uint64_t trials_in_turns; /* of each; the rest then run one algorithm after another */
    /* Told before trials of that algorithm. With `is_last`, no more of earlier ones will come. */
    bool (*prepare)(void *context, size_t algorithm, bool is_last);
    void (*on_failure)(const char *sentence);
    void *context;
};

/* Zero it before its first run. */
struct trial_turns {
    const struct trial_turns_request *request; /* during a run */
    struct series *series;                     /* the one in use, or after a run the last one */
    const struct user_file *file;
    struct contender *contenders; /* each one's median trial in each turn, in nanoseconds */
    size_t count;
    uint64_t latest_turn;
    const char *disturbance; /* the first that series_disturbance gave, or NULL */
};

/* False if it ended early, as series_run can. */
bool trial_turns_run(struct trial_turns *turns, const struct trial_turns_request *request);

/* Leaves it zeroed. Returns as series_destroy does. */
const char *trial_turns_end(struct trial_turns *turns);

#endif
