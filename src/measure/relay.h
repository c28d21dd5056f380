/*
 * Runs the trials of several algorithms at one n. They take turns, on the same seeds and in a
 * random order, so that their times can be compared (see decision.h).
 */
#ifndef MEASURE_RELAY_H
#define MEASURE_RELAY_H

#include "measure/decision.h"
#include "measure/series.h"

struct relay_request {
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
struct relay {
    struct series *series; /* the one in use, or after a run the last one */
    const struct user_file *file;
    struct contender *contenders; /* each one's median trial in each turn, in nanoseconds */
    size_t count;
};

/* False if it ended early, as series_run can. */
bool relay_run(struct relay *relay, const struct relay_request *request);

/* Leaves it zeroed. Returns as series_destroy does. */
const char *relay_end(struct relay *relay);

#endif
