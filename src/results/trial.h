/* The records that `run` saves: a row for each trial, and the CPUs that its threads were on. */
#ifndef RESULTS_TRIAL_H
#define RESULTS_TRIAL_H

#include "measure/series.h"
#include "results/context.h"

enum trial_outcome {
    OUTCOME_NAMED,
    OUTCOME_DUPLICATES,
    OUTCOME_MAX_ROUNDS,
    OUTCOME_TIMEOUT,
    OUTCOME_SOLVED, /* these three are a judge's */
    OUTCOME_UNLUCKY,
    OUTCOME_WRONG
};

static inline bool outcome_is_limit(enum trial_outcome outcome)
{
    return outcome == OUTCOME_MAX_ROUNDS || outcome == OUTCOME_TIMEOUT;
}

static inline bool outcome_is_error(enum trial_outcome outcome)
{
    return outcome == OUTCOME_DUPLICATES || outcome == OUTCOME_UNLUCKY || outcome == OUTCOME_WRONG;
}

struct trial_row {
    struct variant variant;
    uint64_t n;
    const char *engine;
    uint64_t seed;
    enum trial_outcome outcome;
    pram_result counts;
    uint64_t distinct_names;
    const char *arbiter;
    const char *barrier;
    const char *pin;
    bool has_names;
    LIST_OF(uint64_t) names;
    const char *posting;
};

/* For the functions of columns.h that leave a column out. */
#define NAMES_KEY "names"

extern const struct columns trial_columns;

/* The row borrows the trial's names. */
struct trial_row trial_row_of(const struct trial *trial, const struct run_setting *setting);

/* Where the threads really were when they ended the last trial at one n. */
struct sighting {
    uint64_t n;
    uint64_t workers; /* 0 on threads */
    bool pinned;
    const char *cpus;
    LIST_OF(int) placement;
    bool posted;
    const char
        *disturbance; /* NULL, or what spoiled the time, such as a thread that left its CPU */
};

typedef LIST_OF(struct sighting) sighting_list;

extern const struct columns sighting_columns;

#endif
