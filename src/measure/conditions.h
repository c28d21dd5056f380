/* Looks for conditions that would spoil a measurement, such as load or CPU frequency scaling. */
#ifndef MEASURE_CONDITIONS_H
#define MEASURE_CONDITIONS_H

#include "base/allocate.h"

#include <stdbool.h>

struct conditions {
    LIST_OF(double) load_avg;
    bool cpu_scaling_enabled;
    text_list warnings;
};

/*
 * Looks at the caller's CPUs, in the /proc, /sys and cgroup files below `root`. It takes 0.2
 * seconds. Free both lists.
 */
struct conditions conditions_examine(const char *root);

/* False for a build without optimisation, or with a sanitizer. */
bool is_release_build(void);

#endif
