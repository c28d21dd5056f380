/*
 * Workloads for the textbook barriers in rivals.h: a bare counter, a butterfly, and two flags in
 * one cache line.
 */
#include "bench/barriers/rivals.h"

#include "bench/barriers/barriers.h"

/* In a member's state. */
enum {
    EPISODE,
    RANK,
    YIELDS
};

struct rival {
    const struct placement *placement;
    _Alignas(CACHE_LINE) _Atomic uint64_t one_line[2];
    struct episode_flag flags[][BUTTERFLY_FLAGS];
};

static void *create(const struct team *team)
{
    struct rival *rival = workload_allocate(sizeof *rival + team->threads * sizeof *rival->flags);
    rival->placement = team->placement;
    return rival;
}

static void join_counter(struct member *member)
{
    const struct rival *rival = member->shared;
    member->state[YIELDS] = member->threads > rival->placement->cpu_count;
}

/* Its rank is the number of threads that come before it in the topology. */
static void join_butterfly(struct member *member)
{
    const struct placement *placement = ((struct rival *)member->shared)->placement;
    const size_t cpus = min_u64(placement->cpu_count, member->threads);
    const struct position own =
        placement_position(placement, placement->cpus[member->index % cpus]);
    join_counter(member);
    member->state[RANK] = member->index / cpus;
    for (size_t first = 0; first < cpus; first++) {
        const struct position other = placement_position(placement, placement->cpus[first]);
        if (position_compare(&other, &own) < 0)
            member->state[RANK] += (member->threads - first + cpus - 1) / cpus;
    }
}

static void wait_counter(struct member *member)
{
    struct rival *rival = member->shared;
    counter_wait(*rival->flags, member->threads, ++member->state[EPISODE], member->state[YIELDS]);
}

static void wait_butterfly(struct member *member)
{
    struct rival *rival = member->shared;
    butterfly_wait(rival->flags, member->state[RANK], member->threads, ++member->state[EPISODE],
                   member->state[YIELDS]);
}

static void wait_one_line(struct member *member)
{
    struct rival *rival = member->shared;
    one_line_wait(rival->one_line, member->index, ++member->state[EPISODE], member->state[YIELDS]);
}

const struct workload rivals_barriers[] = {{"textbook-counter", ROLE_TEXTBOOK, .create = create,
                                            .join = join_counter, .wait = wait_counter},
                                           {"textbook-butterfly", ROLE_TEXTBOOK, .create = create,
                                            .join = join_butterfly, .wait = wait_butterfly},
                                           {"textbook-one-line", ROLE_TEXTBOOK, .create = create,
                                            .join = join_counter, .wait = wait_one_line,
                                            .is_for_two = true},
                                           {0}};
