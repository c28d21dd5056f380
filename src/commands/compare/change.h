/*
 * Decides whether a row became faster or slower.
 *
 * Between saved results, the interval for the ratio of its times is the widest that its old and
 * new intervals allow, divided by the drift that the machine may have had. Between files that were
 * timed in turns, it comes from their ratios within turns, where drift cancels.
 */
#ifndef COMPARE_CHANGE_H
#define COMPARE_CHANGE_H

#include "commands/compare/drift.h"
#include "measure/decision.h"

/* What is not known is NaN. */
struct change {
    const char *name;
    double ratio;
    double low; /* this and `high` have the drift taken out, and `ratio` does not */
    double high;
    enum change_verdict verdict;
    double old_seconds;
    double new_seconds;
    double drift;
    /*
     * Of files that were timed in turns. The counts are an algorithm's means over `seeds` trials.
     */
    uint64_t threads;
    uint64_t turns;
    uint64_t seeds;
    double old_rounds;
    double new_rounds;
    double old_reads;
    double new_reads;
    /* NULL, or why even a far slower row would not have been called slower. */
    const char *blindness;
};

extern const struct columns change_columns;

/* `threshold` is the least change that matters, as a share; or NaN for any. */
struct change change_between(const struct entrant *before, const struct entrant *after,
                             struct drift drift, double threshold);
struct change change_in_turns(const char *name, struct standing standing, double threshold);

static inline bool change_is_in_doubt(const struct change *change, double threshold)
{
    return slowdown_is_in_doubt(change->verdict, change->high, threshold);
}

#endif
