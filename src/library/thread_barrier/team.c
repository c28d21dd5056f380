#include "thread_barrier/team.h"

#include "os/sanitizer_runtime.h"

enum {
    /* A plan that is stopped sooner than this was not worth making. */
    SHORT_LIVED_ROUNDS = 256
};

static uint64_t hash_of(const struct cpu_mask *mask)
{
    uint64_t hash = 0;
    for (size_t word = 0; word < COUNT_OF(mask->words); word++)
        if (mask->words[word])
            hash = scramble(hash + word) ^ mask->words[word];
    return hash;
}

/* The only CPU in the mask, or -1. */
static int pinned_cpu(const struct cpu_mask *mask)
{
    unsigned cpu;
    return cpu_mask_list(mask, NULL) == 1 && cpu_mask_list(mask, &cpu) ? (int)cpu : -1;
}

static struct position position_of(const struct surroundings *surroundings, unsigned cpu)
{
    return cpu < surroundings->position_count ? surroundings->positions[cpu] : position_alone(cpu);
}

/* Room for the lists from which a plan is made. */
struct scratch {
    struct arena memory;
    unsigned *numbers; /* of the team's CPUs, ascending */
    struct barrier_cpu *cpus;
    uint16_t *pinned; /* by CPU number: the threads that may use no other */
};

static void allot_scratch(struct scratch *scratch, unsigned cpu_count)
{
    scratch->numbers = arena_take(&scratch->memory, cpu_count, sizeof *scratch->numbers);
    scratch->cpus = arena_take(&scratch->memory, cpu_count, sizeof *scratch->cpus);
    scratch->pinned = arena_take(&scratch->memory, LIMIT_CPU_NUMBER + 1, sizeof *scratch->pinned);
}

/* However many CPUs a free thread may use, the kernel can put it on one with another thread. */
static void describe_cpus(const struct thread_team *team, struct scratch *scratch, unsigned count,
                          bool all_are_shared)
{
    for (const struct slot *slot = team->slots; slot < team->slots + team->threads; slot++) {
        const int cpu = pinned_cpu(slot->mask);
        if (cpu >= 0)
            scratch->pinned[cpu]++;
        else
            all_are_shared = true;
    }
    for (unsigned i = 0; i < count; i++) {
        const unsigned cpu = scratch->numbers[i];
        scratch->cpus[i] = (struct barrier_cpu){position_of(&team->surroundings, cpu),
                                                all_are_shared || scratch->pinned[cpu] > 1};
    }
}

/*
 * Where plans keep being stopped, as when threads on different CPUs take turns in a slot, the next
 * one counts threads by CPU, on the former plan's CPUs too. Such a plan follows any move among
 * them.
 */
static __attribute__((noinline)) bool plan(struct thread_team *team)
{
    const struct barrier_tree *former = &team->barrier.counting.tree;
    const bool is_restless = team->is_planned && team->slots->waiter.round < SHORT_LIVED_ROUNDS;
    struct cpu_mask all = {{0}};
    for (unsigned cpu = 0; is_restless && cpu < former->leaf_count; cpu++)
        if (former->leaves[cpu].node->is_cpu)
            cpu_mask_add(&all, cpu);
    for (const struct slot *slot = team->slots; slot < team->slots + team->threads; slot++)
        for (size_t word = 0; word < COUNT_OF(all.words); word++)
            all.words[word] |= slot->mask->words[word];
    barrier_destroy(&team->barrier);
    team->barrier = (struct barrier){0};
    atomic_store_explicit(&team->last_round, NO_ROUND, memory_order_relaxed);

    const unsigned count = cpu_mask_list(&all, NULL);
    struct scratch scratch = {0};
    allot_scratch(&scratch, count);
    if (count == 0 || !arena_map(&scratch.memory))
        return false;
    allot_scratch(&scratch, count);
    cpu_mask_list(&all, scratch.numbers);
    describe_cpus(team, &scratch, count, is_restless);
    const bool is_planned = barrier_init(
        &team->barrier,
        &(struct barrier_plan){team->threads, team->shape, scratch.cpus, count,
                               team->surroundings.cpu_quota, &team->last_round, team->escape});
    if (is_planned)
        barrier_reset(&team->barrier);
    arena_unmap_bytes(scratch.memory.pages, scratch.memory.bytes);
    return is_planned;
}

bool team_gather(struct thread_team *team, struct slot *slot)
{
    struct cpu_mask mask;
    os_allowed_mask(&mask);
    slot->mask = &mask;
    const uint32_t sense = flag_sense(&team->all_gathered);
    tsan_release(&team->tsan_episodes[sense]);
    /* Release: what we did, before the last arriver. Acquire: theirs, in case that is us. */
    const bool is_last =
        atomic_fetch_add_explicit(&team->gathered, 1, memory_order_acq_rel) + 1 == team->threads;
    if (is_last) {
        atomic_store_explicit(&team->gathered, 0, memory_order_relaxed);
        team->was_used = true;
        team->is_planned = !tsan_is_blind() && plan(team);
        if (flag_reverse(&team->all_gathered, sense, 0))
            flag_wake(&team->all_gathered);
    }
    slot->waiter.index = (uint32_t)(slot - team->slots);
    sleep_until_reversal(&team->all_gathered, sense, &slot->waiter, &team->escape);
    tsan_acquire(&team->tsan_episodes[sense]);
    slot->mask = NULL;
    if (slot->waiter.has_escaped)
        return false;
    if ((slot->has_joined = team->is_planned)) {
        barrier_join(&team->barrier, &slot->waiter, (size_t)(slot - team->slots),
                     pinned_cpu(&mask));
        slot->cpu = slot->waiter.cpu;
        slot->mask_hash = hash_of(&mask);
    }
    return is_last;
}

void team_notice_move(struct thread_team *team, struct slot *slot)
{
    const struct barrier_tree *tree = &team->barrier.counting.tree;
    slot->cpu = os_current_cpu();
    /* Among CPUs that count their own threads, the barrier can follow any move. */
    if (slot->waiter.leaf->is_cpu && barrier_tree_leaf(tree, slot->cpu)->is_cpu) {
        slot->waiter.follows_cpu = true;
        return;
    }
    struct cpu_mask mask;
    os_allowed_mask(&mask);
    /* Relaxed: the thread's arrival publishes it, and all who store in one round store the same. */
    if (hash_of(&mask) != slot->mask_hash)
        atomic_store_explicit(&team->last_round, slot->waiter.round, memory_order_relaxed);
}
