#include "barrier/barrier.h"

enum {
    FEW_AT_MOST = 3,
    SMALL_ROOT = 4 /* CPUs that may spin on the root's own line */
};

static void allot(struct barrier *barrier, const struct barrier_plan *plan)
{
    barrier_tree_allot(&barrier->counting.tree, plan->cpus, plan->cpu_count, &barrier->memory);
    wait_table_allot(&barrier->counting.table, plan->threads, &barrier->memory);
    if (barrier->counting.offers_dissemination)
        dissemination_allot(&barrier->dissemination, plan->threads, &barrier->memory);
}

bool barrier_init(struct barrier *barrier, const struct barrier_plan *plan)
{
    *barrier =
        (struct barrier){.counting = {.threads = plan->threads, .last_round = plan->last_round}};
    struct counting_barrier *counting = &barrier->counting;
    const bool is_automatic = plan->shape == SHAPE_AUTOMATIC;
    waiting_policy_init(&counting->policy, plan->threads, plan->cpu_count, plan->cpu_quota);
    counting->policy.escape = plan->escape;
    counting->policy.must_disseminate = plan->shape == SHAPE_DISSEMINATION;
    counting->offers_dissemination =
        plan->threads > 1 && !plan->escape.is_open &&
        (is_automatic ? counting->policy.has_cpu_each : plan->shape == SHAPE_DISSEMINATION);
    barrier->few = is_automatic ? (unsigned)min_u64(plan->threads / 4, FEW_AT_MOST) : 0;

    allot(barrier, plan);
    if (!arena_map(&barrier->memory))
        return false;
    allot(barrier, plan);
    barrier_tree_build(&counting->tree, plan->cpus, plan->cpu_count, plan->threads,
                       plan->shape == SHAPE_CENTRAL || plan->threads < BARRIER_MANY_THREADS);
    const bool is_small = min_u64(plan->threads, plan->cpu_count) <= SMALL_ROOT;
    counting->release = is_small ? &counting->tree.nodes->release : &counting->distant_release;
    return true;
}

void barrier_destroy(struct barrier *barrier)
{
    arena_unmap_bytes(barrier->memory.pages, barrier->memory.bytes);
}

void barrier_reset(struct barrier *barrier)
{
    counting_reset(&barrier->counting);
    if (barrier->counting.offers_dissemination)
        dissemination_reset(&barrier->dissemination);
    atomic_store_explicit(&barrier->counting.policy.counts_until_round, 0, memory_order_relaxed);
    atomic_store_explicit(&barrier->joined, 0, memory_order_relaxed);
}

void barrier_join(struct barrier *barrier, struct barrier_waiter *waiter, size_t index,
                  int pinned_cpu)
{
    const struct barrier_tree *tree = &barrier->counting.tree;
    int cpu = pinned_cpu < 0 ? os_current_cpu() : pinned_cpu;
    struct barrier_node *leaf = barrier_tree_leaf(tree, cpu);
    *waiter = (struct barrier_waiter){.node = tree->nodes,
                                      .count_bits = leaf->count_bits,
                                      .follows_cpu = pinned_cpu < 0 && leaf->is_cpu,
                                      .may_migrate = pinned_cpu < 0,
                                      .cpu = cpu,
                                      .leaf = leaf,
                                      .index = (uint32_t)index};
    if (!barrier->counting.offers_dissemination)
        return;
    dissemination_place(&barrier->dissemination, index,
                        (size_t)cpu < tree->leaf_count ? tree->leaves[cpu].position
                                                       : (struct position){{0}});
    /* Orders every thread's place before the routes. The first round's release publishes those. */
    if (atomic_fetch_add_explicit(&barrier->joined, 1, memory_order_acq_rel) + 1 ==
        barrier->counting.threads)
        dissemination_lay_routes(&barrier->dissemination);
}

static inline uint32_t exchange(struct barrier *barrier, struct barrier_waiter *waiter,
                                uint64_t distance, bool needs_counting)
{
    if (UNLIKELY(!waiter->route.steps))
        waiter->route = barrier->dissemination.routes[waiter->index];
    uint32_t request =
        distance < REQUEST_FARTHEST ? (uint32_t)distance | waiter->route.mark : REQUEST_FARTHEST;
    return dissemination_exchange(&barrier->counting.policy, waiter,
                                  request | (needs_counting ? REQUEST_TO_COUNT : 0));
}

/* Without a popcount instruction, which x86-64 does not promise. */
static inline bool are_few(uint32_t marks, unsigned few)
{
    for (; few > 0; few--)
        marks &= marks - 1;
    return marks == 0;
}

/* The thread attends one episode of dissemination, and requests that round. */
static inline uint32_t attend(struct barrier *barrier, struct barrier_waiter *waiter,
                              uint64_t round)
{
    struct counting_barrier *counting = &barrier->counting;
    if (waiter->follows_cpu)
        waiter_follow_cpu(waiter, &counting->tree);
    waiter_look_for_company(waiter, waiter->bucket);
    return exchange(barrier, waiter, round - waiter->round,
                    !waiting_suits_dissemination(&counting->policy, waiter));
}

bool barrier_wait_disseminating(struct barrier *barrier, struct barrier_waiter *waiter,
                                uint64_t round, uint32_t heard)
{
    struct counting_barrier *counting = &barrier->counting;
    for (; waiter->round < round; heard = 0) {
        heard = heard ? heard : attend(barrier, waiter, round);
        if (UNLIKELY(heard & REQUEST_TO_COUNT ||
                     are_few(heard / REQUEST_FIRST_MARK, barrier->few))) {
            waiter->disseminates = waiter->is_one_of_two = false;
            return counting_wait(counting, waiter, round);
        }
        /* All agree: one who has gone ahead may lower the end, but never below this round. */
        uint64_t earliest = waiter->round + (heard & REQUEST_FARTHEST);
        if (UNLIKELY(counting_is_past_the_end(counting, earliest)))
            return false;
        waiter->round = earliest;
    }
    waiter->is_opener = waiter->index == 0;
    waiter->is_one_of_two = counting->policy.is_pair && !waiter->shares_its_cpu;
    return true;
}

void barrier_leave(struct barrier *barrier, struct barrier_waiter *waiter)
{
    if (waiter->disseminates)
        exchange(barrier, waiter, NO_ROUND, true);
    counting_leave(&barrier->counting, waiter);
}
