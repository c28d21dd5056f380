/* The textbook sense-reversing barrier. */
#include "bench/barriers/barriers.h"

#include "library/internal.h"

static void *create_spin(const struct team *team)
{
    struct textbook_barrier *barrier = workload_allocate(sizeof *barrier);
    textbook_init(barrier, team->threads, team->placement->cpu_count);
    return barrier;
}

static void wait_spin(struct member *member)
{
    textbook_wait(member->shared, (bool *)member->state);
}

const struct workload spin_barriers[] = {
    {"spin", ROLE_TEXTBOOK, .create = create_spin, .wait = wait_spin}, {0}};
