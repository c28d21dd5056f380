/*
 * The barrier. A thread says which round it wants next, and the earliest one wanted is opened, so
 * idle rounds cost nothing. It has two ways to do that, and moves between them:
 *
 * - counting.h counts only the threads that are due. It is best when they are few, or share CPUs.
 * - dissemination.h makes every thread attend, but has no cache line that all of them write. It is
 *   best when many are due and each has a CPU.
 *
 * All threads change over in the same episode. Counting hands over in a round in which all are due,
 * so its counters say that everyone is present. They still say so whenever dissemination hands
 * back, which it does by ending an episode without opening a round.
 */
#ifndef BARRIER_BARRIER_H
#define BARRIER_BARRIER_H

#include "barrier/counting.h"
#include "barrier/dissemination.h"

enum barrier_shape {
    SHAPE_AUTOMATIC,
    SHAPE_CENTRAL,      /* counting, at one counter */
    SHAPE_TREE,         /* counting */
    SHAPE_DISSEMINATION /* whenever anyone is due soon */
};

struct barrier_plan {
    size_t threads; /* below 2^COUNT_BITS */
    enum barrier_shape shape;
    const struct barrier_cpu *cpus; /* distinct */
    size_t cpu_count;
    double cpu_quota; /* or 0 */
    /* No round after this opens: waiters are stopped instead. An attending thread may lower it. */
    const _Atomic uint64_t *last_round;
    /*
     * With an escape, a thread that has arrived is never needed again in that episode, so it may
     * leave, or stay in a signal handler. Such a barrier does not disseminate.
     */
    struct escape escape;
};

struct barrier {
    struct counting_barrier counting;
    struct dissemination dissemination;
    unsigned few; /* dissemination hands back when no more than this many are due soon */
    _Atomic size_t joined;
    struct arena memory;
};

/* With fewer threads than this, the topology makes no difference. */
enum {
    BARRIER_MANY_THREADS = 4
};

/* False when out of memory. Destroy the barrier either way; a zeroed one may be destroyed too. */
bool barrier_init(struct barrier *barrier, const struct barrier_plan *plan);
void barrier_destroy(struct barrier *barrier);

/* Puts every thread in round 0. Call it while none is using the barrier; then each joins. */
void barrier_reset(struct barrier *barrier);

/* `pinned_cpu` is -1 for a thread that may move. */
void barrier_join(struct barrier *barrier, struct barrier_waiter *waiter, size_t index,
                  int pinned_cpu);

/* `heard` is 0, or the outcome of an episode that the caller has just attended. */
bool barrier_wait_disseminating(struct barrier *barrier, struct barrier_waiter *waiter,
                                uint64_t round, uint32_t heard);

/*
 * Ends the thread's round, and waits for a later one. False if the barrier stopped instead.
 *
 * Two threads with a CPU each have a short path to a round that both want. The one that comes last
 * can then signal its next arrival too, before the other takes their cache line away.
 */
static inline __attribute__((always_inline)) bool
barrier_wait(struct barrier *barrier, struct barrier_waiter *waiter, uint64_t round)
{
    const uint64_t distance = round - waiter->round;
    if (!waiter->is_one_of_two || distance >= REQUEST_FARTHEST ||
        (waiter->follows_cpu && os_current_cpu() != waiter->cpu))
        return waiter->disseminates ? barrier_wait_disseminating(barrier, waiter, round, 0)
                                    : counting_wait(&barrier->counting, waiter, round);
    const uint32_t own = (uint32_t)distance | REQUEST_FIRST_MARK;
    const uint32_t other = dissemination_exchange_in_pair(&barrier->counting.policy, waiter, own);
    if (UNLIKELY(other != own || counting_is_past_the_end(&barrier->counting, round)))
        return barrier_wait_disseminating(barrier, waiter, round, requests_merge(own, other));
    waiter->round = round;
    return true;
}

/* Ends the thread's round, and books no other. */
void barrier_leave(struct barrier *barrier, struct barrier_waiter *waiter);

#endif
