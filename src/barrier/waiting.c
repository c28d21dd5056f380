#include "barrier/waiting.h"

enum {
    SPIN_NS = 200000,     /* several times what sleeping and waking cost */
    QUOTA_SPIN_NS = 3000, /* under a quota, spinning spends time that working threads need */
    SPIN_SLICE_NS = 8000, /* a thread that migrated here may be queued behind the spinner */
    SPINS_PER_CLOCK_READ = 32,
    YIELD_BUDGET = 6, /* about what a sleep and its wake-up cost, in yields */
    FAR_ROUNDS = 256, /* a wait this long is slept from the start */
    LOSS_NS = 500000, /* no thread of ours had the CPU for this long: somebody else did */
    LOSSES_TO_BELIEVE = 3,
    CROWDED_MIN_NS = 16000000,
    CROWDED_MAX_NS = 1024000000
};

#define LOAD(field) atomic_load_explicit(field, memory_order_relaxed)
#define STORE(field, value) atomic_store_explicit(field, value, memory_order_relaxed)

void waiting_policy_init(struct waiting_policy *policy, size_t threads, size_t cpus, double quota)
{
    bool rationed = quota > 0 && quota < (double)min_u64(threads, cpus);
    *policy = (struct waiting_policy){.spin_ns = rationed ? QUOTA_SPIN_NS : SPIN_NS,
                                      .oversubscribed = threads > cpus || rationed};
}

/*
 * One loss is noise, but losses that take up most of the time are a competitor. Yielding then stops
 * for a span that doubles each time the competitor is still there, since each look costs a slice.
 */
static void note_loss(struct waiting_policy *policy, uint64_t now, uint64_t lost_ns)
{
    uint64_t until = LOAD(&policy->crowded_until_ns);
    uint64_t previous = LOAD(&policy->last_loss_ns);
    if (now < until || now - lost_ns < previous)
        return;
    STORE(&policy->last_loss_ns, now);
    bool still_there = until > 0 && now - until < 4 * lost_ns + CROWDED_MIN_NS / 4;
    unsigned losses = now - previous < 3 * lost_ns ? LOAD(&policy->losses) + 1 : 1;
    STORE(&policy->losses, losses);
    if (!still_there && losses < LOSSES_TO_BELIEVE)
        return;
    uint64_t span =
        still_there ? min_u64(4 * LOAD(&policy->crowded_span_ns), CROWDED_MAX_NS) : CROWDED_MIN_NS;
    STORE(&policy->crowded_span_ns, span);
    STORE(&policy->crowded_until_ns, now + span);
}

/* Yields, and finds out whether the CPU went to one of our threads. */
static void yield_watchfully(struct waiting_policy *policy, struct barrier_node *leaf, uint64_t now)
{
    STORE(&leaf->seen_ns, now);
    os_yield();
    uint64_t seen = LOAD(&leaf->seen_ns);
    now = os_now_ns();
    if (now > seen + LOSS_NS) {
        STORE(&leaf->seen_ns, now);
        note_loss(policy, now, now - seen);
    }
}

/* True when a thread that is due now last ran on the waiter's CPU. */
static bool cpu_is_wanted(const struct wait *wait)
{
    uint64_t busy = LOAD(&wait->leaf->busy_round);
    return wait->leaf->is_cpu && busy != 0 && busy != wait->round && busy <= LOAD(wait->open_round);
}

static bool is_open(const struct wait *wait, uint32_t *word)
{
    *word = gate_look(wait->gate);
    return gate_is_open(*word, wait->closed_sense);
}

/* Spins until the gate opens, the CPU is wanted or the time is up. Returns the time spun. */
static uint64_t spin(const struct wait *wait, uint64_t start, uint64_t limit_ns)
{
    uint32_t word;
    for (uint64_t spun = 0;; spun = os_now_ns() - start) {
        if (spun >= limit_ns)
            return spun;
        for (unsigned i = 0; i < SPINS_PER_CLOCK_READ; i++) {
            if (is_open(wait, &word) || cpu_is_wanted(wait))
                return spun + 1;
            os_relax();
        }
    }
}

uint32_t waiting_pass(struct waiting_policy *policy, const struct wait *wait)
{
    uint32_t word;
    uint64_t spun = 0;
    unsigned yields = 0;
    bool far = policy->oversubscribed && wait->distance >= FAR_ROUNDS;
    while (!is_open(wait, &word)) {
        uint64_t now = os_now_ns();
        bool may_yield = wait->leaf->is_cpu && now >= LOAD(&policy->crowded_until_ns);
        if (far || spun >= policy->spin_ns) {
            break;
        } else if (cpu_is_wanted(wait)) {
            if (!may_yield || ++yields > YIELD_BUDGET)
                break;
            yield_watchfully(policy, wait->leaf, now);
        } else {
            uint64_t slice = wait->leaf->is_cpu ? SPIN_SLICE_NS : SPIN_NS;
            uint64_t step = spin(wait, now, min_u64(slice, policy->spin_ns));
            spun += step;
            if (step >= slice && !may_yield)
                break;
            if (step >= slice)
                yield_watchfully(policy, wait->leaf, now + step);
        }
    }
    if (gate_is_open(word, wait->closed_sense))
        return word;
    if (wait->leaf->is_cpu)
        STORE(&wait->leaf->seen_ns, os_now_ns());
    return gate_sleep(wait->gate, wait->closed_sense);
}
