/*
 * Runs the trials of one n, for `run`, `bench` and `claims` alike. Built-in algorithms run in this
 * process, and a user's file in a subprocess of its own.
 *
 * A failure here is a sentence for the user, which lasts until the process ends.
 */
#ifndef MEASURE_SERIES_H
#define MEASURE_SERIES_H

#include "subprocess/user_file.h"

struct trial {
    const struct naming_plan *plan;
    uint64_t n;
    uint64_t seed;
    pram_status status; /* success, the limit that ended it, or a failure if its judge refused it */
    pram_result result;
    const uint64_t *names;
    pram_judgement judgement; /* PRAM_OUTPUTS_RIGHT if it reached a limit */
};

/* As it is if it gave duplicate names. */
static inline bool trial_is_unlucky(const struct trial *trial)
{
    return trial->judgement == PRAM_OUTPUTS_UNLUCKY;
}

struct series_request {
    const struct naming_plan *plan;
    pram_run_options options; /* the seeds are options.seed, and then steps of `stride` */
    uint64_t count;
    uint64_t stride;
    double most_seconds;      /* if not 0, no trial but the first begins after this long */
    struct observer observer; /* only for trials in this process */
    /* NULL, or told of each trial before it begins. The trials then run one at a time. */
    void (*announce)(void *context, const struct trial *trial);
    /* NULL, or it gets each finished trial in order. Returning false ends the series. */
    bool (*take)(void *context, const struct trial *trial);
    void *context;
};

struct series_outcome {
    bool is_complete;    /* false after a failure, a stop, or a `take` that refused */
    const char *failure; /* or NULL */
    bool can_diagnose;   /* series_diagnose may have more to say of `failed` */
    struct trial failed;
};

struct series;

/*
 * How long a trial that only warms up may take. Each processor must have time to touch its pages.
 */
static inline double series_warming_seconds(double least_seconds, uint64_t n)
{
    return least_seconds + 3e-5 * (double)n;
}

/*
 * For the algorithms of that file, or with NULL for those of this process. `trials` is the most
 * that a request will have. Small trials on fibers run side by side if that is allowed. The threads
 * and the subprocess start with the first request, and serve all later ones.
 */
struct series *series_create(const pram_machine_options *shape, const struct user_file *file,
                             uint64_t trials, bool side_by_side);

/* Returns a failure if the user's code failed as its subprocess ended, and otherwise NULL. */
const char *series_destroy(struct series *series);

struct series_outcome series_run(struct series *series, const struct series_request *request);

/* The OS threads that ran the last trials, and the CPU on which each ended, or -1. */
size_t series_threads(const struct series *series);
int series_cpu(const struct series *series, size_t thread);

/* NULL, or what spoiled its trials' times, such as a thread that left its CPU. */
const char *series_disturbance(const struct series *series);

/* The checks of a user's file before its trials at n. Returns what they found, or NULL. */
const char *series_probe(const struct naming_plan *plan, uint64_t n,
                         const pram_run_options *options);

/* What the checker makes of a checked trial that failed or reached a limit, or NULL. */
const char *series_diagnose(struct series *series, const struct trial *trial,
                            const pram_run_options *options);

extern const struct subprocess_task series_task;

#endif
