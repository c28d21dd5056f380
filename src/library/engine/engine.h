/*
 * An engine carries processors on OS threads. Nothing outside an engine's own files knows which one
 * is in use: the machine calls it through this table, and a processor through its thread's `calls`.
 */
#ifndef ENGINE_ENGINE_H
#define ENGINE_ENGINE_H

#include "engine/run.h"

enum {
    DEFAULT_STACK = 256 << 10,
    STACK_FOR_THE_LIBRARY = 32 << 10
};

/* The options have their defaults filled in, and what all engines share has been checked. */
struct engine {
    /* Refuses what it cannot carry, before anything is made. */
    pram_status (*check)(const pram_machine_options *options, pram_error *error);
    size_t (*count_threads)(const pram_machine_options *options, size_t usable_cpus);
    size_t (*thread_stack)(const pram_machine_options *options);

    /* Destroy it even if making it failed. */
    pram_status (*create)(struct run *run, const pram_machine_options *options, pram_error *error);
    void (*destroy)(struct run *run);

    /*
     * Readies the registers, and sets `steps_per_round` and `delivers_early`. False when out of
     * memory.
     */
    bool (*begin_run)(struct run *run);
    /* One thread's part in the run, from lining up to its report. */
    void (*carry)(void *run, size_t thread);
    void (*end_run)(struct run *run, uint64_t last_round);
};

extern const struct engine thread_engine;
extern const struct engine fiber_engine;

#endif
