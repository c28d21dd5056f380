/* What `profile` saves. profiler/ledger.h defines work, imbalance and the barrier's cost. */
#ifndef PROFILE_PROFILE_RESULT_H
#define PROFILE_PROFILE_RESULT_H

#include "results/context.h"

struct profile_site {
    const char *name;
    const char *kind;
    uint64_t episodes;
    double imbalance_seconds; /* these two are summed over the threads */
    double barrier_seconds;
    int slowest_thread;
    /* The imbalance that that thread caused, less what the others did, as a share of it all. */
    double slowest_lead;
    const char *slowest; /* in words: "thread 1", "varies" or "none" */
};

struct profile_thread {
    uint64_t thread;
    LIST_OF(int) cpus;
    double work_seconds; /* for a thread that met no barrier, its CPU time */
    double imbalance_seconds;
    double barrier_seconds;
    uint64_t waits;
    double cpu_seconds;
};

struct profile {
    text_list command;
    uint64_t exit_status;
    double seconds;
    double work_seconds;
    double imbalance_seconds;
    double barrier_seconds;
    double serial_seconds;                  /* NaN where nothing could be seen */
    LIST_OF(struct profile_site) sites;     /* the costliest first */
    LIST_OF(struct profile_thread) threads; /* those that worked, in the order of their creation */
    double cpu_seconds;
    const char *pin;
    const char *barrier; /* "default" for ours, or NULL */
    bool is_unsure;      /* threads outnumbered the CPUs, or the program was suspended */
    text_list notes;     /* what took effect, and what could not be seen */
    const char *advice;
};

struct profile_result {
    ENVELOPE_MEMBERS;
    struct profile profile;
};

/* Of the elapsed time. The parallel parts are split as the threads' time in them is. */
struct shares {
    double work;
    double imbalance;
    double barrier;
    double serial;
};

struct shares profile_shares(const struct profile *profile);

/* The share of the elapsed time that so many seconds of the threads' time stand for. */
double profile_share_of(const struct profile *profile, double thread_seconds);

/* A slowest thread with a smaller lead is slowest only now and then. */
#define STEADY_LEAD 0.5

#endif
