#include "thread_barrier/pair.h"

enum {
    NO_CPU_YET = -2
};

void pair_init(struct pair_barrier *pair, struct slot *slots, double cpu_quota,
               struct escape escape)
{
    waiting_policy_init(&pair->policy, 2, 2, cpu_quota);
    pair->policy.escape = escape;
    pair->leaves[true].is_cpu = true;
    for (uint32_t index = 0; index < 2; index++) {
        atomic_init(&pair->cpus[index], NO_CPU_YET);
        slots[index].cpu = NO_CPU_YET;
        slots[index].waiter.index = index;
    }
}

static void publish_cpu(struct pair_barrier *pair, struct slot *slot)
{
    const int cpu = os_current_cpu();
    if (LIKELY(cpu == slot->cpu))
        return;
    slot->cpu = cpu;
    slot->waiter.may_migrate = os_allowed_cpus(NULL) > 1;
    atomic_store_explicit(&pair->cpus[slot->waiter.index], cpu, memory_order_relaxed);
}

void pair_wake_and_wait(struct pair_barrier *pair, struct slot *slot, uint32_t episode)
{
    struct barrier_waiter *waiter = &slot->waiter;
    publish_cpu(pair, slot);
    if (sleepers_are_there(&pair->policy.sleepers))
        sleepers_wake(&pair->policy.sleepers);
    const int other = atomic_load_explicit(&pair->cpus[!waiter->index], memory_order_relaxed);
    waiter->shares_its_cpu = slot->cpu >= 0 && slot->cpu == other;
    waiter->leaf = &pair->leaves[waiter->shares_its_cpu];
    const struct wait wait = {&pair->signals[episode & 1][!waiter->index],
                              pair_closed_sense(episode), 1, waiter, NULL};
    const bool is_over = flag_is_open(flag_look(wait.flag), wait.closed_sense);
    /* The other thread may not have started yet, and it may need this CPU to do so. */
    if (!is_over && other == NO_CPU_YET)
        waiting_sleep(&pair->policy, &wait);
    else if (!is_over)
        waiting_pass(&pair->policy, &wait);
    const bool spins_in_vain =
        waiter->shares_its_cpu || waiter->failed_spins >= WAITING_FAILURES_TO_BELIEVE;
    slot->quick_looks = spins_in_vain ? 0 : WAITING_QUICK_LOOKS;
}
