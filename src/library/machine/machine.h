/* What a machine is made of. */
#ifndef MACHINE_MACHINE_H
#define MACHINE_MACHINE_H

#include "engine/engine.h"
#include "engine/thread_pool.h"
#include "recording/recording.h"

struct pram_machine {
    struct run run;
    const struct engine *engine;
    struct thread_pool pool;
    size_t thread_stack;
    bool posts;    /* in a run that is not recorded */
    pid_t process; /* a forked child has the machine, but none of its threads */
    bool is_inline;
    _Atomic bool busy;
    bool has_run;
    struct recording recording;
    struct heartbeat *heartbeat; /* or NULL */
};

/* Replaces the threads with new ones. */
pram_status machine_renew_threads(pram_machine *machine, pram_error *error);

#endif
