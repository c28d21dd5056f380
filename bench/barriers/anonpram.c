/*
 * Workloads for the barrier that the library exports. One lets the barrier choose its own shape,
 * and each of the others holds it to one shape.
 */
#include "bench/barriers/barriers.h"

#include "library/internal.h"

static void *create(const struct team *team, enum barrier_shape shape)
{
    pram_thread_barrier *barrier;
    thread_barrier_create((unsigned)team->threads, shape, &barrier, NULL);
    return barrier;
}

void *default_barrier_create(const struct team *team)
{
    return create(team, SHAPE_AUTOMATIC);
}

static void *create_central(const struct team *team)
{
    return create(team, SHAPE_CENTRAL);
}

static void *create_tree(const struct team *team)
{
    return create(team, SHAPE_TREE);
}

static void *create_dissemination(const struct team *team)
{
    return create(team, SHAPE_DISSEMINATION);
}

void default_barrier_wait(struct member *member)
{
    pram_thread_barrier_wait(member->shared, (unsigned)member->index);
}

const struct workload anonpram_barriers[] = {
    {"default", ROLE_OURS, .create = default_barrier_create, .wait = default_barrier_wait},
    {"shape-central", ROLE_SHAPE, .create = create_central, .wait = default_barrier_wait},
    {"shape-tree", ROLE_SHAPE, .create = create_tree, .wait = default_barrier_wait},
    {"shape-dissemination", ROLE_SHAPE, .create = create_dissemination,
     .wait = default_barrier_wait},
    {0}};
