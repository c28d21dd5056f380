/*
 * Looks for whatever changes a measured time besides the code itself: other load, CPU frequency
 * scaling, a quota, preloaded libraries, and how users' files were built.
 */
#ifndef MEASURE_CONDITIONS_H
#define MEASURE_CONDITIONS_H

#include "subprocess/user_file.h"

struct conditions {
    LIST_OF(double) load_avg;
    bool cpu_scaling_enabled;
    text_list warnings;
    const char *preload; /* LD_PRELOAD, or NULL */
    LIST_OF(struct file_build) builds;
};

/* Watching the load takes 0.2 seconds, which a short call should not have to wait. */
enum load_watch {
    WATCH_ALWAYS,
    WATCH_IF_OTHERS_RUN,
    WATCH_NEVER
};

/* What is about to be measured. */
struct cpu_use {
    const struct placement *placement;
    size_t threads; /* the most at once */
    enum load_watch watch;
};

/* Reads the /proc, /sys and cgroup files below `root`. Free the lists. */
struct conditions conditions_examine(const char *root, struct cpu_use use);

/* The time of some CPUs so far, in the kernel's ticks. `busy` includes `stolen`. */
struct cpu_ticks {
    double busy;
    double stolen;
    double all;
};

struct cpu_ticks conditions_read_ticks(const char *root, const struct placement *placement);

/* A warning if a hypervisor took enough of the time between the two to spoil timings; else NULL. */
const char *conditions_find_theft(struct cpu_ticks before, struct cpu_ticks after);

/* Whether other processes that keep `busy` of the watched CPUs busy would spoil the times. */
bool load_is_harmful(double busy, size_t watched, size_t threads);

/* False for a build without optimisation, or if a sanitizer watches our code or a user's file. */
bool is_release_build(void);

#endif
