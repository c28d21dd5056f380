/*
 * Whether a row changed between two runs. A machine drifts more between runs than within one, so
 * the ratio's interval is the widest that the two rows' own allow, and then wider by that drift.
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
