/*
 * Decides whether a row became faster or slower between two runs. The interval for the ratio of its
 * times is the widest that its old and new intervals allow. That is then widened by
 * DRIFT_BETWEEN_RUNS, because a machine's speed drifts more between runs than within one.
 */
#ifndef COMPARE_CHANGE_H
#define COMPARE_CHANGE_H

#include "commands/compare/readings.h"

#define DRIFT_BETWEEN_RUNS 1.10
#define SAME_WITHIN 1.25

enum change_verdict {
    CHANGE_UNKNOWN,
    CHANGE_SLOWER,
    CHANGE_FASTER,
    CHANGE_SAME
};

/* What is not known is NaN. */
struct change {
    const char *name;
    double ratio;
    double low;
    double high;
    enum change_verdict verdict;
    double old_seconds;
    double new_seconds;
    /* NULL, or why even a far slower row would not have been called slower. */
    const char *blindness;
};

extern const struct columns change_columns;

struct change change_between(const struct entrant *before, const struct entrant *after);

#endif
