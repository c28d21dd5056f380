/*
 * A trial runner owns the threads and machines that run trials in this process. It runs a block of
 * trials at a time, and nothing else happens meanwhile, so that writing results disturbs no trial.
 * Small trials on fibers run side by side, one on each thread.
 */
#ifndef MEASURE_TRIAL_RUNNER_H
#define MEASURE_TRIAL_RUNNER_H

#include "library/internal.h"

enum slot_state {
    SLOT_EMPTY,
    SLOT_BEGUN,
    SLOT_FINISHED
};

struct slot {
    _Alignas(CACHE_LINE) _Atomic enum slot_state state;
    pram_status status;
    pram_judgement judgement;
    pram_result result;
};

/*
 * The slots follow it in memory, then the names, and then the threads' CPUs. It holds no pointer to
 * them, so it may lie in memory that is shared with a subprocess.
 */
struct block {
    _Alignas(CACHE_LINE) uint64_t n;
    size_t capacity;
    bool is_side_by_side;

    /* What to run. Trial i has the seed options.seed + i * stride. */
    pram_run_options options;
    uint64_t stride;
    size_t size;
    uint64_t most_ns; /* no trial but the first begins after this long */

    /* What came of it. */
    _Atomic size_t taken;
    _Atomic bool has_failed;
    size_t failed_index;
    bool can_diagnose; /* the checker may have more to say of that failure */
    pram_error error;
    size_t threads;
    pram_error
        disturbance; /* empty, or what spoiled the time, such as a thread that left its CPU */
};

/* The header of a block for that many trials on such a machine, and the bytes that it needs. */
struct block block_plan(const pram_machine_options *shape, uint64_t trials, bool side_by_side);
size_t block_bytes(const struct block *block);

static inline struct slot *block_slots(struct block *block)
{
    return (struct slot *)(block + 1);
}

uint64_t *block_names(struct block *block, size_t index);

/* The CPU on which each thread ended its last trial, or -1. */
int *block_cpus(struct block *block);

struct trial_runner;

pram_status trial_runner_create(struct trial_runner **runner, const pram_machine_options *shape,
                                const struct block *block, pram_error *error);
void trial_runner_destroy(struct trial_runner *runner);

/* `observer` watches the trials unless its `see` is NULL. It is not for those side by side. */
void trial_runner_run(struct trial_runner *runner, const struct naming_plan *plan,
                      struct block *block, struct observer observer);

#endif
