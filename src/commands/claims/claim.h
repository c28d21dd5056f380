/* The results of `anonpram claims`: sweeps of measured points, and a verdict on each bound. */
#ifndef CLAIMS_CLAIM_H
#define CLAIMS_CLAIM_H

#include "results/summary.h"

enum sweep_kind {
    SWEEP_N,
    SWEEP_ERRORS,
    SWEEP_CELLS,
    SWEEP_WEAKENED /* errors again, at a beta at which there are some to count */
};

enum quantity {
    QUANTITY_ROUNDS,
    QUANTITY_CELLS,
    QUANTITY_BITS,
    QUANTITY_ERRORS
};

enum verdict {
    VERDICT_HOLDS,
    VERDICT_FAILS,
    VERDICT_INCONCLUSIVE
};

/* The first has their keys in a file, and the second what people read. */
extern const char *const quantity_names[];
const char *quantity_in_words(enum quantity quantity);

struct average {
    double mean;
    double standard_error;
    double max;
};

struct point {
    uint64_t n;
    uint64_t cell_budget;
    uint64_t trials;
    struct average averages[QUANTITY_ERRORS]; /* by quantity */
    uint64_t duplicates;
    struct rate duplicate_rate;
    bool saturated; /* its labels would be wider than 64 bits */
    uint64_t seed;
    /* For measuring it; these are not saved. */
    struct naming_plan plan;
    /* By quantity: what a trial with no retry takes, where that is one value; and otherwise 0. */
    double without_retry[QUANTITY_ERRORS];
    uint64_t screening_trials; /* its first few, */
    uint64_t screening_digest; /* and their counts */
    double trial_seconds;
};

struct sweep {
    struct variant variant;
    enum sweep_kind over;
    LIST_OF(struct point) points;
    const char *arbiter; /* NULL unless the model is Arbitrary */
    bool tried_hostile;  /* min and max were tried too; a repeat follows for each that changed a
                            count */
    bool hostile;        /* it repeats the sweep before it, under another arbiter */
};

struct claim {
    struct variant variant;
    enum sweep_kind over;
    enum quantity quantity;
    const char *bound;
    double constant; /* this and the drift are NaN where nothing was fitted */
    double drift;
    struct interval drift_interval;
    enum verdict verdict;
    const char *evidence;
    bool control;
    bool could_fail;
    LIST_OF(double) fitted;
    bool rests_on_drift; /* the evidence is the drift, and not a reason to disregard it */
    const char *arbiter;
};

typedef LIST_OF(struct sweep) sweep_list;
typedef LIST_OF(struct claim) claim_list;

struct claims_result {
    ENVELOPE_MEMBERS;
    claim_list claims;
    sweep_list sweeps;
};

extern const struct columns sweep_columns;
extern const struct columns claim_columns;

/* False for the control, and for a bound that could not fail and did not. */
bool claim_counts(const struct claim *claim);

#endif
