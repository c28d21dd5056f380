/* Concurrency Kit's barriers. Each thread's flags get their own cache lines, where it allows. */
#include "bench/barriers/barriers.h"

#include <ck_barrier.h>

static void *create_centralized(const struct team *team)
{
    (void)team;
    return exercise_allocate(sizeof(ck_barrier_centralized_t));
}

static void wait_centralized(struct player *player)
{
    ck_barrier_centralized(player->shared, (void *)player->state, (unsigned)player->threads);
}

static void *create_dissemination(const struct team *team)
{
    unsigned threads = (unsigned)team->threads;
    ck_barrier_dissemination_t *barrier = exercise_allocate(threads * sizeof *barrier);
    ck_barrier_dissemination_flag_t **flags = exercise_allocate(threads * sizeof(void *));
    for (unsigned i = 0; i < threads; i++)
        flags[i] = exercise_allocate(ck_barrier_dissemination_size(threads) * sizeof **flags);
    ck_barrier_dissemination_init(barrier, flags, threads);
    return barrier;
}

static void join_dissemination(struct player *player)
{
    ck_barrier_dissemination_subscribe(player->shared, (void *)player->state);
}

static void wait_dissemination(struct player *player)
{
    ck_barrier_dissemination(player->shared, (void *)player->state);
}

static void *create_tournament(const struct team *team)
{
    unsigned threads = (unsigned)team->threads;
    ck_barrier_tournament_t *barrier = exercise_allocate(sizeof *barrier);
    ck_barrier_tournament_round_t **rounds = exercise_allocate(threads * sizeof(void *));
    for (unsigned i = 0; i < threads; i++)
        rounds[i] = exercise_allocate(ck_barrier_tournament_size(threads) * sizeof **rounds);
    ck_barrier_tournament_init(barrier, rounds, threads);
    return barrier;
}

static void join_tournament(struct player *player)
{
    ck_barrier_tournament_subscribe(player->shared, (void *)player->state);
}

static void wait_tournament(struct player *player)
{
    ck_barrier_tournament(player->shared, (void *)player->state);
}

static void *create_mcs(const struct team *team)
{
    ck_barrier_mcs_t *barrier = exercise_allocate(team->threads * sizeof *barrier);
    ck_barrier_mcs_init(barrier, (unsigned)team->threads);
    return barrier;
}

static void join_mcs(struct player *player)
{
    ck_barrier_mcs_subscribe(player->shared, (void *)player->state);
}

static void wait_mcs(struct player *player)
{
    ck_barrier_mcs(player->shared, (void *)player->state);
}

const struct exercise concurrency_kit_barriers[] = {{.name = "ck-centralized",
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
