/* Concurrency Kit's barriers. Each thread's flags get their own cache lines, where it allows. */
#include "bench/barriers/barriers.h"

#include <ck_barrier.h>

static void *create_centralized(const struct team *team)
{
    (void)team;
    return workload_allocate(sizeof(ck_barrier_centralized_t));
}

static void wait_centralized(struct member *member)
{
    ck_barrier_centralized(member->shared, (void *)member->state, (unsigned)member->threads);
}

static void *create_dissemination(const struct team *team)
{
    unsigned threads = (unsigned)team->threads;
    ck_barrier_dissemination_t *barrier = workload_allocate(threads * sizeof *barrier);
    ck_barrier_dissemination_flag_t **flags = workload_allocate(threads * sizeof(void *));
    for (unsigned i = 0; i < threads; i++)
        flags[i] = workload_allocate(ck_barrier_dissemination_size(threads) * sizeof **flags);
    ck_barrier_dissemination_init(barrier, flags, threads);
    return barrier;
}

static void join_dissemination(struct member *member)
{
    ck_barrier_dissemination_subscribe(member->shared, (void *)member->state);
}

static void wait_dissemination(struct member *member)
{
    ck_barrier_dissemination(member->shared, (void *)member->state);
}

static void *create_tournament(const struct team *team)
{
    unsigned threads = (unsigned)team->threads;
    ck_barrier_tournament_t *barrier = workload_allocate(sizeof *barrier);
    ck_barrier_tournament_round_t **rounds = workload_allocate(threads * sizeof(void *));
    for (unsigned i = 0; i < threads; i++)
        rounds[i] = workload_allocate(ck_barrier_tournament_size(threads) * sizeof **rounds);
    ck_barrier_tournament_init(barrier, rounds, threads);
    return barrier;
}

static void join_tournament(struct member *member)
{
    ck_barrier_tournament_subscribe(member->shared, (void *)member->state);
}

static void wait_tournament(struct member *member)
{
    ck_barrier_tournament(member->shared, (void *)member->state);
}

static void *create_mcs(const struct team *team)
{
    ck_barrier_mcs_t *barrier = workload_allocate(team->threads * sizeof *barrier);
    ck_barrier_mcs_init(barrier, (unsigned)team->threads);
    return barrier;
}

static void join_mcs(struct member *member)
{
    ck_barrier_mcs_subscribe(member->shared, (void *)member->state);
}

static void wait_mcs(struct member *member)
{
    ck_barrier_mcs(member->shared, (void *)member->state);
}

const struct workload concurrency_kit_barriers[] = {{.name = "ck-centralized",
                                                     .role = ROLE_PEER,
                                                     .create = create_centralized,
                                                     .wait = wait_centralized,
                                                     .only_spins = true},
                                                    {.name = "ck-dissemination",
                                                     .role = ROLE_PEER,
                                                     .create = create_dissemination,
                                                     .join = join_dissemination,
                                                     .wait = wait_dissemination,
                                                     .only_spins = true},
                                                    {.name = "ck-tournament",
                                                     .role = ROLE_PEER,
                                                     .create = create_tournament,
                                                     .join = join_tournament,
                                                     .wait = wait_tournament,
                                                     .only_spins = true},
                                                    {.name = "ck-mcs",
                                                     .role = ROLE_PEER,
                                                     .create = create_mcs,
                                                     .join = join_mcs,
                                                     .wait = wait_mcs,
                                                     .only_spins = true},
                                                    {0}};
