/*
 * A barrier for n threads has n slots, and an episode ends when a thread has arrived in each. A
 * thread's number is its slot. All that the barrier remembers of a thread belongs to the slot, so
 * a different thread may take it for the next episode.
 */
#ifndef THREAD_BARRIER_SLOT_H
#define THREAD_BARRIER_SLOT_H

#include "barrier/waiter.h"

struct slot {
    _Alignas(CACHE_LINE) _Atomic uint32_t visits; /* entries plus exits: odd while it is taken */
    bool has_joined;                              /* the team's current plan */
    uint16_t quick_looks; /* in a pair: how long spinning has lately been worth while */
    int cpu;              /* where its thread last waited */
    struct barrier_waiter waiter;
    /* This comes last, so that all which a wait touches lies in the slot's first 128 bytes. */
    union {
        const struct cpu_mask *mask; /* on its thread's stack, while a plan is made */
        uint64_t mask_hash;          /* afterwards: of the CPUs that the plan allowed it */
    };
};

#endif
