/* The bare counter, the butterfly, and two flags in one cache line. */
#include "bench/barriers/rivals.h"

#include "bench/barriers/barriers.h"

/* In a player's state. */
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
    struct rival *rival = exercise_allocate(sizeof *rival + team->threads * sizeof *rival->flags);
    rival->placement = team->placement;
    return rival;
}

static void join_counter(struct player *player)
{
    const struct rival *rival = player->shared;
    player->state[YIELDS] = player->threads > rival->placement->cpu_count;
}

/* Its rank is the number of threads that come before it in the topology. */
static void join_butterfly(struct player *player)
{
    const struct placement *placement = ((struct rival *)player->shared)->placement;
    const size_t cpus = min_u64(placement->cpu_count, player->threads);
    const struct position own =
        placement_position(placement, placement->cpus[player->index % cpus]);
    join_counter(player);
    player->state[RANK] = player->index / cpus;
    for (size_t first = 0; first < cpus; first++) {
        const struct position other = placement_position(placement, placement->cpus[first]);
        if (position_compare(&other, &own) < 0)
            player->state[RANK] += (player->threads - first + cpus - 1) / cpus;
    }
}

static void wait_counter(struct player *player)
{
    struct rival *rival = player->shared;
    counter_wait(*rival->flags, player->threads, ++player->state[EPISODE], player->state[YIELDS]);
}

static void wait_butterfly(struct player *player)
{
    struct rival *rival = player->shared;
    butterfly_wait(rival->flags, player->state[RANK], player->threads, ++player->state[EPISODE],
                   player->state[YIELDS]);
}

static void wait_one_line(struct player *player)
{
    struct rival *rival = player->shared;
    one_line_wait(rival->one_line, player->index, ++player->state[EPISODE], player->state[YIELDS]);
}

const struct exercise rivals_barriers[] = {{"textbook-counter", ROLE_TEXTBOOK, .create = create,
                                            .join = join_counter, .wait = wait_counter},
                                           {"textbook-butterfly", ROLE_TEXTBOOK, .create = create,
                                            .join = join_butterfly, .wait = wait_butterfly},
                                           {"textbook-one-line", ROLE_TEXTBOOK, .create = create,
                                            .join = join_counter, .wait = wait_one_line,
                                            .is_for_two = true},
                                           {0}};
