/*
 * A team is a set of the user's threads that wait at the same kind of barrier as a machine's do.
 *
 * The library does not know their CPUs until they first wait. So the first episode is a plain
 * sleeping barrier, called a gathering, whose last arriver plans the real one. A thread that later
 * finds itself somewhere that the plan did not foresee stops that barrier, and the team gathers
 * again.
 *
 * Every episode is a gathering while there is no memory for a plan. The same holds under a
 * ThreadSanitizer that cannot see the library, so that the real barrier need not tell it anything.
 */
#ifndef THREAD_BARRIER_TEAM_H
#define THREAD_BARRIER_TEAM_H

#include "barrier/barrier.h"
#include "thread_barrier/slot.h"

/* What the creator knows of the machine. Finding it out is too slow for a waiting thread. */
struct surroundings {
    double cpu_quota;                 /* or 0 */
    const struct position *positions; /* by CPU number; CPUs beyond them share nothing */
    size_t position_count;
};

struct thread_team {
    struct barrier barrier;
    _Atomic uint64_t last_round;
    struct slot *slots;
    unsigned threads;
    enum barrier_shape shape;
    struct surroundings surroundings;
    struct escape escape;

    _Alignas(CACHE_LINE) _Atomic unsigned gathered;
    struct release_flag all_gathered;
    bool was_used;
    bool is_planned;
    uint64_t tsan_episodes[2]; /* addresses to release and acquire, by the gathering's sense */
};

/* True in one thread. */
bool team_gather(struct thread_team *team, struct slot *slot);

void team_notice_move(struct thread_team *team, struct slot *slot);

/* True in one thread of each episode. It means nothing if the thread has escaped. */
static inline bool team_wait(struct thread_team *team, struct slot *slot)
{
    if (UNLIKELY(!slot->has_joined))
        return team_gather(team, slot);
    if (UNLIKELY(slot->cpu != os_current_cpu()))
        team_notice_move(team, slot);
    if (LIKELY(barrier_wait(&team->barrier, &slot->waiter, slot->waiter.round + 1)))
        return slot->waiter.is_opener;
    if (!team->escape.is_open)
        return team_gather(team, slot);
    /*
     * A stop shows that all have arrived, so this episode is over. One of them may be held up, so
     * the team gathers in its next episode, and not now.
     */
    slot->has_joined = false;
    return slot->waiter.is_opener;
}

#endif
