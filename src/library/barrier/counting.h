/*
 * A sense-reversing combining-tree barrier whose count is the threads that are due in the round.
 *
 * Why it is correct. A thread that ends its work in a round first books its next round, and then
 * arrives. So when the root's count reaches zero every live thread has a booking, and the last
 * arriver is the only thread running. It finds the earliest booked round, and reverses the senses
 * that its threads wait on. Arrivals are acquire-release updates on a path to the root and a
 * reversal is a release, so all of one round happens before all of the next. A stop is also carried
 * out by the last arriver, so it never races with an arrival.
 *
 * Each of the next 8 rounds is near, and has its own part of every counter, called a bucket. A near
 * round is booked in the counter at which the thread arrives, and a node's last arriver passes its
 * new bookings up with its arrival. So opening one takes a single store, however many CPUs there
 * are. Any other round is booked in the wait table, and so is a near one by a thread that has
 * changed CPU or expects to sleep.
 */
#ifndef BARRIER_COUNTING_H
#define BARRIER_COUNTING_H

#include "barrier/wait_table.h"
#include "barrier/waiting.h"

struct counting_barrier {
    struct barrier_tree tree;
    struct release_line *release;
    size_t threads;
    bool offers_dissemination; /* in a round in which all are due */
    const _Atomic uint64_t *last_round;
    struct waiting_policy policy;
    struct wait_table table;
    /* Many spinners would fight the arrivals for the root's line, so large trees use this one. */
    _Alignas(CACHE_LINE) struct release_line distant_release;
};

/* Puts every thread in round 0, counted at the root in bucket 0, with all senses 0. */
void counting_reset(struct counting_barrier *barrier);

/* Ends the thread's round, and waits for a later one. False if it was stopped, or escaped. */
bool counting_wait(struct counting_barrier *barrier, struct barrier_waiter *waiter, uint64_t round);

/* Ends the thread's round, and books no other. */
void counting_leave(struct counting_barrier *barrier, struct barrier_waiter *waiter);

/* Relaxed: a thread lowers it before an arrival that the caller has acquired. */
static inline bool counting_is_past_the_end(const struct counting_barrier *barrier, uint64_t round)
{
    return round > atomic_load_explicit(barrier->last_round, memory_order_relaxed);
}

#endif
