/*
 * Takes threads from round to round, on whichever barrier was chosen.
 *
 * A run ends by lowering `last_round` to the round under way. In lockstep, a thread that is slow to
 * leave the barrier may see the value that a faster one sets in the new round; that value is never
 * below the new round, so all threads still agree on which episode is the last.
 */
#ifndef MACHINE_ROUNDS_H
#define MACHINE_ROUNDS_H

#include "barrier/barrier.h"
#include "barrier/textbook.h"
#include "topology/placement.h"

#include <anonpram/machine.h>

struct rounds {
    pram_barrier kind;
    size_t threads;
    bool has_pthread;
    _Atomic uint64_t last_round;
    struct barrier barrier;
    struct textbook_barrier textbook;
    _Alignas(CACHE_LINE) pthread_barrier_t pthread;
    _Alignas(CACHE_LINE) _Atomic size_t unfinished;
};

struct rounds_seat {
    struct barrier_seat barrier; /* its `round` is kept up on every kind */
    bool textbook_sense;
};

/* False when out of memory. Destroy it either way; a zeroed one may be destroyed too. */
bool rounds_init(struct rounds *rounds, pram_barrier kind, size_t threads,
                 const struct placement *placement);
void rounds_destroy(struct rounds *rounds);

/* Call it between runs. Each thread then sits down, in round 0. */
void rounds_reset(struct rounds *rounds, uint64_t last_round);
void rounds_sit(const struct rounds *rounds, struct rounds_seat *seat, int pinned_cpu);

bool rounds_step_in_lockstep(struct rounds *rounds, struct rounds_seat *seat);

/* Moves on to that round, or in lockstep one round towards it. False when the run has stopped. */
static inline bool rounds_advance(struct rounds *rounds, struct rounds_seat *seat, uint64_t round)
{
    if (LIKELY(rounds->kind == PRAM_BARRIER_DEFAULT))
        return barrier_wait(&rounds->barrier, &seat->barrier, round);
    return rounds_step_in_lockstep(rounds, seat);
}

/* Makes the thread's current round the run's last. */
void rounds_stop(struct rounds *rounds, const struct rounds_seat *seat);

/* For a thread with no more to do, unless it was stopped. In lockstep it attends to the end. */
void rounds_leave(struct rounds *rounds, struct rounds_seat *seat);

#endif
