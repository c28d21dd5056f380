/*
 * The barrier of two threads. Each signals with a plain store, and waits for the other's signal.
 * Both signals lie in one cache line, so the later thread finds the other's in the line that it has
 * just taken to write its own.
 *
 * Why it is correct. A signal is a release and a look is an acquire, so both arrivals happen before
 * both departures. Each slot has two flags. Episodes use them by turns, and reverse the sense after
 * both. A flag is written again two episodes later. Its writer has passed the episode between, so
 * the other thread has finished reading it. sleeping.h says why no wake-up is lost.
 */
#ifndef THREAD_BARRIER_PAIR_H
#define THREAD_BARRIER_PAIR_H

#include "barrier/waiting.h"
#include "thread_barrier/slot.h"

struct pair_barrier {
    _Alignas(CACHE_LINE) struct release_flag signals[2][2]; /* by the episode's parity, and slot */
    /* The rest only guides the waiting, so it is relaxed. */
    struct waiting_policy policy;
    _Atomic int cpus[2];           /* by slot */
    struct barrier_node leaves[2]; /* to wait at: apart, and on one CPU */
};

/* The pair and its slots must be zeroed. */
void pair_init(struct pair_barrier *pair, struct slot *slots, double cpu_quota,
               struct escape escape);

/* Episodes are numbered from 0. */
static inline uint32_t pair_closed_sense(uint32_t episode)
{
    return episode >> 1 & 1;
}

/*
 * Signals, and looks briefly for the other's signal. True if that came and nobody sleeps; otherwise
 * call pair_wake_and_wait. It calls nothing, so that a thread can signal its next arrival before
 * the other takes their cache line away.
 */
static inline bool pair_arrive(struct pair_barrier *pair, const struct slot *slot, unsigned thread,
                               uint32_t episode)
{
    struct release_flag *signals = pair->signals[episode & 1];
    const uint32_t sense = pair_closed_sense(episode);
    flag_store(&signals[thread], sense, 0);
    for (unsigned looks = slot->quick_looks; !flag_is_open(flag_look(&signals[!thread]), sense);
         looks--) {
        if (looks == 0)
            return false;
        os_relax();
    }
    return LIKELY(!sleepers_are_there(&pair->policy.sleepers));
}

void pair_wake_and_wait(struct pair_barrier *pair, struct slot *slot, uint32_t episode);

#endif
