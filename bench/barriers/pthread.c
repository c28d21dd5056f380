/* The C library's barrier. */
#include "bench/barriers/barriers.h"

#include <pthread.h>

static void *create_pthread(const struct team *team)
{
    pthread_barrier_t *barrier = workload_allocate(sizeof *barrier);
    return pthread_barrier_init(barrier, NULL, (unsigned)team->threads) == 0 ? barrier : NULL;
}

static void wait_pthread(struct member *member)
{
    pthread_barrier_wait(member->shared);
}

const struct workload pthread_barriers[] = {
    {"pthread", ROLE_PEER, .create = create_pthread, .wait = wait_pthread}, {0}};
