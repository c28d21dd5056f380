/*
 * Estimates how much the machine's own speed changed between two saved results. A control is a row
 * whose code is the same in both files, so that only the machine can have changed its time.
 */
#ifndef COMPARE_DRIFT_H
#define COMPARE_DRIFT_H

#include "commands/compare/readings.h"

#define USUAL_DRIFT 1.10

/* Each is a new time over an old one. */
struct drift {
    double ratio; /* the controls' median, or NaN with too few */
    struct interval allowed;
    uint64_t controls;
};

struct controls {
    LIST_OF(struct control) all;
    LIST_OF(struct control_group) groups;
    struct name_index by_group;
};

/*
 * With `is_same_build`, our own code is known to be the same. Otherwise only other libraries'
 * barriers are. A zeroed struct has no controls.
 */
struct controls controls_find(const struct file_times *before, const struct file_times *after,
                              bool is_same_build);
void controls_free(struct controls *controls);

/* From the row's rivals if enough are controls, or else from all, but never from its own kind. */
struct drift drift_for(const struct controls *controls, const struct entrant *row);

#endif
