/*
 * The round barrier takes a machine's threads from round to round, on whichever kind of barrier was
 * chosen. In lockstep, every thread attends every round.
 *
 * A run ends by lowering `last_round` to the round under way, or a later one. In lockstep, a thread
 * that is slow to leave the barrier may see the value that a faster one sets in the new round; that
 * value is never below the new round, so all threads still agree on which episode is the last.
 */
#ifndef BARRIER_ROUND_BARRIER_H
#define BARRIER_ROUND_BARRIER_H

#include "barrier/barrier.h"
#include "barrier/textbook.h"
#include "topology/placement.h"

#include <anonpram/machine.h>

struct round_barrier {
    pram_barrier kind;
    bool is_lockstep;
    size_t threads;
    bool has_pthread;
    _Atomic uint64_t last_round;
    struct barrier barrier;
    struct textbook_barrier textbook;
    _Alignas(CACHE_LINE) pthread_barrier_t pthread;
    _Alignas(CACHE_LINE) _Atomic size_t unfinished;
};

struct round_waiter {
    bool is_lockstep;
    bool textbook_sense;
    struct barrier_waiter barrier; /* its `round` is kept up on every kind */
};

/* False when out of memory. Destroy it either way; a zeroed one may be destroyed too. */
bool round_barrier_init(struct round_barrier *rounds, pram_barrier kind, size_t threads,
                        const struct placement *placement);
void round_barrier_destroy(struct round_barrier *rounds);

/* Call it between runs. Each thread then joins, in round 0. */
void round_barrier_reset(struct round_barrier *rounds, uint64_t last_round);
void round_barrier_join(struct round_barrier *rounds, struct round_waiter *waiter, size_t index,
                        int pinned_cpu);

static inline uint64_t round_waiter_step(const struct round_waiter *waiter)
{
    return waiter->barrier.round;
}

static inline bool barrier_is_lockstep(pram_barrier kind)
{
    return kind == PRAM_BARRIER_LOCKSTEP || kind == PRAM_BARRIER_SPIN ||
           kind == PRAM_BARRIER_PTHREAD;
}

bool round_barrier_step_in_lockstep(struct round_barrier *rounds, struct round_waiter *waiter);

/* Moves on to that round, or in lockstep one round towards it. False when the run has stopped. */
static inline bool round_barrier_advance(struct round_barrier *rounds, struct round_waiter *waiter,
                                         uint64_t round)
{
    if (LIKELY(!waiter->is_lockstep))
        return barrier_wait(&rounds->barrier, &waiter->barrier, round);
    return round_barrier_step_in_lockstep(rounds, waiter);
}

/* Opens no round after that one, or after the thread's own if that is later. */
void round_barrier_stop(struct round_barrier *rounds, const struct round_waiter *waiter,
                        uint64_t last);

/* For a thread with no more to do, unless it was stopped. In lockstep it attends to the end. */
void round_barrier_leave(struct round_barrier *rounds, struct round_waiter *waiter);

#endif
