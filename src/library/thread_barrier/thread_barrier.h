/*
 * This defines pram_thread_barrier for code, such as the preloaded library, that makes one with a
 * chosen shape or surroundings. Two threads normally wait as pair.h describes, and any other number
 * as team.h does.
 */
#ifndef THREAD_BARRIER_THREAD_BARRIER_H
#define THREAD_BARRIER_THREAD_BARRIER_H

#include "thread_barrier/pair.h"
#include "thread_barrier/team.h"

#include <anonpram/thread_barrier.h>

enum {
    THREAD_BARRIER_MOST_THREADS = (1 << COUNT_BITS) - 1
};

/*
 * For the preloaded library, whose callers may reach glibc's barrier instead of ours. Once glibc's
 * count of arrivals differs from `expected`, somebody is waiting there, and an episode of ours may
 * never end. Ours then closes, and its waiters escape.
 */
struct bypass {
    const _Atomic uint32_t *arrivals; /* NULL for a barrier that nobody can bypass */
    uint32_t expected;
};

struct pram_thread_barrier {
    unsigned threads;
    bool is_pair;
    unsigned generation; /* for the preloaded library: of the process that made it */
    struct bypass bypass;
    void (*release)(void *memory, size_t bytes);
    /* Threads without a number that find every slot taken queue for one, in order. */
    _Atomic uint32_t tickets_taken;
    _Atomic uint32_t ticket_served;
    /*
     * The queue is slow, so the preloaded library has the barrier close once this many have queued;
     * 0 for never. Waits without a number then return -1, from the start of some episode on.
     */
    uint32_t closing_ticket;
    _Atomic uint32_t refused_visits; /* a slot's `visits` in that episode, or 0 */
    /* By slot: who last took it without a number, or 0. A hint, which seldom changes. */
    _Atomic uintptr_t *regulars;
    union {
        struct pair_barrier pair;
        struct thread_team team;
    };
    struct slot slots[];
};

/* Where a barrier's own memory comes from. `allocate` gives zeroed cache lines, or NULL. */
struct allocator {
    void *(*allocate)(size_t bytes);
    void (*release)(void *memory, size_t bytes);
};

/* NULL when out of memory. It starts no thread, reads no file and needs little stack. */
pram_thread_barrier *thread_barrier_make(unsigned threads, enum barrier_shape shape,
                                         struct surroundings surroundings, struct bypass bypass,
                                         struct allocator allocator);

/* True if some threads have begun an episode that others have not. */
bool thread_barrier_is_in_use(const pram_thread_barrier *barrier);

#endif
