/*
 * A sense-reversing dissemination barrier (Hensgen, Finkel and Manber), nested by the topology,
 * that also tells every thread the earliest round that any of them wants.
 *
 * Why it is correct. Among g groups, in step s each group hears from the one 2^s places before it.
 * After ceil(lg g) steps each has heard, at first or second hand, from all. If at most 2^(s-1)
 * groups are still unheard at the last step s, the speaker's signal from the step before covers
 * them, so it need not write another. Groups of one thread do this within a core, then those groups
 * within a cache, and so on up. All in a group know the same, so half of them speak for it and all
 * listen, and fewer lines cross between caches. A signal is a release and a look an acquire, so
 * every arrival happens before every departure. Requests are merged by a minimum and a union, so
 * hearing a thread twice changes nothing.
 *
 * Each signal has a cache line of its own, except that two threads share one line. The later of
 * them then finds the other's signal in the line that it has just taken to write its own. So it
 * waits for one transfer of a line, where it would otherwise wait for two.
 *
 * Episodes use two sets of flags by turns, and reverse the sense after both. A flag is used again
 * two episodes later, when its writer has heard from everyone in between, so nobody is still
 * reading it.
 *
 * A signal is a plain store. sleeping.h says why it wakes those who sleep for it.
 */
#ifndef BARRIER_DISSEMINATION_H
#define BARRIER_DISSEMINATION_H

#include "barrier/waiting.h"

/*
 * Each signal carries a request as its payload: the next round that its sender needs. A thread
 * merges the requests that it hears into its own, so all end with the same one.
 */
enum {
    REQUEST_FARTHEST = 31,   /* the low bits: rounds to the next one wanted; the least is heard */
    REQUEST_TO_COUNT = 32,   /* somebody needs the counting barrier */
    REQUEST_FIRST_MARK = 64, /* the rest: the marks of those who want a round before the farthest */
    REQUEST_MARKS = FLAG_PAYLOAD_BITS - 6
};

static inline uint32_t requests_merge(uint32_t a, uint32_t b)
{
    const uint32_t nearest = (uint32_t)min_u64(a & REQUEST_FARTHEST, b & REQUEST_FARTHEST);
    return ((a | b) & ~(uint32_t)REQUEST_FARTHEST) | nearest;
}

enum {
    FLAGS_IN_A_LINE = CACHE_LINE / sizeof(struct release_flag)
};

struct dissemination {
    struct release_flag *flags; /* a signal is two of them, for even and odd episodes */
    size_t threads;
    size_t most_steps;
    struct position *positions; /* by thread, as they were when the routes were laid */
    struct position *sorted;
    struct route *routes; /* by thread */
    _Atomic bool is_stale;
};

/* Takes its memory, as arena.h describes. */
void dissemination_allot(struct dissemination *barrier, size_t threads, struct arena *arena);

/* Call it while no thread is using the barrier. Each starts again at episode 0. */
void dissemination_reset(struct dissemination *barrier);

/* Each thread says where it is. Then one of them, ordered after all, lays the routes. */
void dissemination_place(struct dissemination *barrier, size_t thread, struct position position);
void dissemination_lay_routes(struct dissemination *barrier);

/* Waits for a signal that has yet to come, and returns its word. */
uint32_t dissemination_await(struct waiting_policy *policy, struct barrier_waiter *waiter,
                             struct release_flag *flag, uint32_t sense);

/* One episode, which every thread must attend. Returns all their requests, merged. */
uint32_t dissemination_exchange(struct waiting_policy *policy, struct barrier_waiter *waiter,
                                uint32_t request);

/* The same for one of two threads. Returns the other's request, not merged. */
static inline uint32_t dissemination_exchange_in_pair(struct waiting_policy *policy,
                                                      struct barrier_waiter *waiter,
                                                      uint32_t request)
{
    const struct route *route = &waiter->route;
    struct release_flag *own = &route->flags[route->first_own + (waiter->episode & 1)];
    struct release_flag *other = &route->flags[route->heard[0] + (waiter->episode & 1)];
    const uint32_t sense = waiter->episode++ >> 1 & 1;
    flag_signal(own, sense, request, &policy->sleepers);
    uint32_t word = flag_look(other);
    if (!flag_is_open(word, sense))
        word = dissemination_await(policy, waiter, other, sense);
    return flag_payload(word);
}

#endif
