/*
 * The library's higher layers, the command and the benchmarks use these calls to do more with a
 * machine than the public ones allow.
 */
#ifndef MACHINE_INTERNAL_H
#define MACHINE_INTERNAL_H

#include "engine/adversary.h"
#include "recording/event.h"

#include <anonpram/descriptor.h>
#include <anonpram/machine.h>

/*
 * Makes a machine of fibers with no thread of its own, so that a short run costs no hand-over. Its
 * one worker is the thread that runs it: always the same thread of some pool, which is stopped
 * before the machine is destroyed. It reports no progress, and is not pinned.
 */
pram_status inline_machine_create(const pram_machine_options *options, pram_machine **machine,
                                  pram_error *error);

/* All that one run is given. */
struct job {
    pram_program program;
    const void *argument;
    /* NULL, or it judges the outputs of a run that succeeded. */
    pram_status (*verify)(const struct job *job, const uint64_t *outputs, uint64_t n,
                          pram_error *error);
    pram_run_options options;    /* of `check`, only the addresses are checked here */
    struct adversary *adversary; /* NULL, or it plays in a run that is observed or recorded */
    struct window window;        /* of its explanation or trace; zeroed for the usual one */
    pram_judgement *judgement;   /* NULL, or where `verify` leaves what it found */
};

pram_status machine_run(pram_machine *machine, const struct job *job, uint64_t *outputs,
                        pram_result *result, pram_error *error);

/* Returns once the threads of a machine that is not running have all started. */
void machine_settle(pram_machine *machine);

/* Call it between runs. It holds for all later ones, up to one that is recorded. */
void machine_observe(pram_machine *machine, struct observer observer);

/* The OS threads that carry the processors. */
size_t machine_threads(const pram_machine *machine);

/* As placement_holds, for all the threads of a machine that is not running. */
bool machine_is_placed(const pram_machine *machine, pram_error *how);

/* Whether such a machine posts its writes. */
bool machine_would_post(const pram_machine_options *options);

#endif
