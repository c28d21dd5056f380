/*
 * What `profile` saves. account.h defines the shares, and profiler/episode.h a barrier's imbalance
 * and cost. What could not be seen is NaN. So is what a profile lacks that was saved without an
 * account.
 */
#ifndef PROFILE_PROFILE_RESULT_H
#define PROFILE_PROFILE_RESULT_H

#include "commands/profile/account.h"
#include "results/context.h"

/* A barrier. */
struct profile_site {
    const char *name;
    const char *kind;
    uint64_t episodes;
    double imbalance_seconds; /* these two are summed over the threads */
    double barrier_seconds;
    int slowest_thread;
    /* The imbalance that that thread caused, less what the others did, as a share of it all. */
    double slowest_lead;
    const char *slowest;    /* in words: "thread 1", "varies" or "none" */
    double imbalance_share; /* these two are of the elapsed time */
    double barrier_share;

    /* These are not saved. */
    double late_start_seconds;
    double waiters_work_seconds;
};

struct profile_wait {
    const char *name;
    const char *kind;
    uint64_t count;
    double seconds;          /* summed over the threads */
    const char *ended_by;    /* or NULL */
    double share;            /* of the elapsed time, by the lanes that stood unused meanwhile */
    const char *called_from; /* or NULL */

    /* These are not saved. */
    bool is_lock;
    bool has_several_callers;
};

struct serial_part {
    const char *after;  /* NULL for the thread's start */
    const char *before; /* NULL for its end */
    double seconds;
    int thread;
    bool is_single; /* it is an OpenMP single that ends at `before`, or a region of one thread */
};

struct profile_thread {
    uint64_t thread;
    LIST_OF(int) cpus;
    double work_seconds;
    double imbalance_seconds;
    double barrier_seconds;
    uint64_t waits; /* at barriers */
    double cpu_seconds;
    double running_seconds;
    double queued_seconds;
    double asleep_seconds;
    double lock_seconds;
    double serial_seconds; /* for which it alone ran */
    const char *name;      /* or NULL */
    uint64_t count;        /* of the threads that had this number, one after another */
};

struct profile {
    text_list command;
    uint64_t exit_status;
    double seconds;
    double work_seconds;
    double imbalance_seconds;
    double barrier_seconds;
    double serial_seconds; /* outside the parallel parts, whether the one thread ran or slept */
    LIST_OF(struct profile_site) sites;     /* the costliest first */
    LIST_OF(struct profile_thread) threads; /* those that met barriers first; else by creation */
    double cpu_seconds;
    const char *pin;
    const char *barrier; /* "default" for ours, or NULL */
    bool is_unsure;      /* threads went without CPUs, or the program was suspended */
    text_list notes;     /* what took effect, and what could not be seen */
    const char *advice;

    uint64_t cpus; /* that it was allowed; 0 in a profile without an account */
    double lock_seconds;
    LIST_OF(double) running_at_once;
    LIST_OF(struct profile_wait) waits;       /* the costliest first */
    LIST_OF(struct serial_part) serial_parts; /* the longest first */
    uint64_t lanes;
    struct shares shares;
    const char *cause; /* the key of the share that the advice rests on, or NULL */
    double step_seconds;
    LIST_OF(double) running_by_step; /* the mean number of threads that had a CPU */
};

struct profile_result {
    ENVELOPE_MEMBERS;
    struct profile profile;
};

extern const struct columns profile_result_columns;
extern const struct columns profile_site_columns;

static inline bool profile_has_account(const struct profile *profile)
{
    return profile->cpus > 0;
}

/* A slowest thread with a smaller lead is slowest only now and then. */
#define STEADY_LEAD 0.5

#endif
