/* Which CPUs a pinning policy uses, and binding threads to them. */
#ifndef TOPOLOGY_PLACEMENT_H
#define TOPOLOGY_PLACEMENT_H

#include "topology/order.h"
#include "topology/position.h"

#include <anonpram/status.h>
#include <pthread.h>

struct placement {
    enum pin_policy policy;
    hwloc_topology_t topology; /* NULL where an unpinned run has no use for one */
    unsigned *cpus;            /* in the policy's order; unpinned, all that may be used */
    size_t cpu_count;
};

/* By policy; a list has none. */
extern const char *const pin_policy_names[];

/* Plans on any topology (see topology_load). Destroy the placement either way. */
pram_status placement_plan(struct placement *placement, const char *policy, const char *source,
                           pram_error *error);

/* Plans on this machine, and refuses to pin where binding would do nothing. */
pram_status placement_plan_here(struct placement *placement, const char *policy, pram_error *error);

void placement_destroy(struct placement *placement);

/* The CPU of a thread, or -1 when unpinned. */
static inline int placement_cpu(const struct placement *placement, size_t thread)
{
    return placement->policy == PIN_NONE ? -1 : (int)placement->cpus[thread % placement->cpu_count];
}

/* How many CPUs that many threads have between them. */
static inline size_t placement_cpus_used(const struct placement *placement, size_t threads)
{
    return placement->policy != PIN_NONE && threads < placement->cpu_count ? threads
                                                                           : placement->cpu_count;
}

/* The cores that its CPUs belong to. It needs the topology. */
size_t placement_count_cores(const struct placement *placement);

/* How many threads can run at once: the CPUs, or fewer under a quota. */
size_t placement_usable_cpus(const struct placement *placement);

/* Loads this machine's topology for an unpinned placement, which can also do without. */
void placement_learn_topology(struct placement *placement);

/* Without a topology, CPUs differ only in their numbers. The thread's label is 0. */
struct position placement_position(const struct placement *placement, unsigned cpu);

pram_status placement_bind(const struct placement *placement, size_t index, pthread_t thread,
                           pram_error *error);

/*
 * Whether a thread that was bound so still has exactly the CPUs that the policy gave it. If not,
 * `how` says what it has. Where the kernel does not tell, it is taken to have them.
 */
bool placement_holds(const struct placement *placement, size_t index, pthread_t thread,
                     pram_error *how);

#endif
