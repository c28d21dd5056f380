#include "barrier/waiting.h"

#include "barrier/wake_delegate.h"

enum {
    SPIN_NS = 200000,          /* many times what sleeping and waking cost */
    SPIN_PER_THREAD_NS = 2000, /* CPUs with many threads each finish a round further apart */
    MOST_THREADS_SPUN_FOR = 1000,
    SHORT_SPIN_NS = 3000, /* where spinning spends time that working threads need */
    SPIN_SLICE_NS = 8000, /* a thread that migrated here may be queued behind the spinner */
    LINGER_NS = 10000000,
    BRIEF_SLEEPS_TO_LINGER = 8,
    SPINS_PER_CLOCK_READ = 16,
    YIELD_BUDGET = 4,
    ROUNDS_COUNTED_AFTER_A_SLEEP = 64, /* these cost about as much as one late wake-up */
    WAITS_BETWEEN_FULL_SPINS = 32,
    LOSSES_TO_BELIEVE = 3,
    CROWDED_PER_LOSS = 8,
    CROWDED_MIN_NS = 16000000,
    CROWDED_MAX_NS = 1024000000
};

#define LOAD(field) atomic_load_explicit(field, memory_order_relaxed)
#define STORE(field, value) atomic_store_explicit(field, value, memory_order_relaxed)

void waiting_policy_init(struct waiting_policy *policy, size_t threads, size_t cpus, double quota)
{
    bool rationed = quota > 0 && quota < (double)min_u64(threads, cpus);
    uint64_t spin_ns =
        SPIN_NS + SPIN_PER_THREAD_NS * min_u64(threads / cpus, MOST_THREADS_SPUN_FOR);
    *policy = (struct waiting_policy){.spin_ns = rationed ? SHORT_SPIN_NS : spin_ns,
                                      .is_pair = threads == 2,
                                      .oversubscribed = threads > cpus,
                                      .has_cpu_each = threads <= cpus && !rationed};
}

/*
 * Testing whether the competing process has left means yielding, which may cost a time slice. So
 * yielding stops for several times as long as was just lost.
 */
static void become_crowded(struct waiting_policy *policy, uint64_t now, uint64_t lost_ns,
                           bool again)
{
    uint64_t span = max_u64(again ? 4 * LOAD(&policy->crowded_span_ns) : CROWDED_MIN_NS,
                            CROWDED_PER_LOSS * lost_ns);
    STORE(&policy->crowded_span_ns, span = min_u64(span, CROWDED_MAX_NS));
    STORE(&policy->crowded_until_ns, now + span);
    STORE(&policy->crowded, true);
}

/*
 * One loss is noise, but losses that take up most of one CPU's time are a competitor. Each CPU is
 * judged alone, or the noise of many would add up to one. Yielding then stops for a span, which
 * grows each time a CPU that had a competitor finds it still there.
 */
void waiting_note_loss(struct waiting_policy *policy, struct losses *losses, uint64_t now,
                       uint64_t lost_ns)
{
    const uint64_t until = LOAD(&policy->crowded_until_ns);
    const uint64_t previous = LOAD(&losses->latest_ns);
    const bool is_already_counted = now - lost_ns < previous; /* by another thread on this CPU */
    if (now < until || is_already_counted)
        return;
    STORE(&losses->latest_ns, now);
    const bool still_there =
        LOAD(&losses->had_competitor) && now - until < 4 * lost_ns + CROWDED_MIN_NS / 4;
    const uint32_t in_a_row = now < previous + 3 * lost_ns ? LOAD(&losses->in_a_row) + 1 : 1;
    STORE(&losses->in_a_row, in_a_row);
    if (!still_there && in_a_row < LOSSES_TO_BELIEVE)
        return;
    STORE(&losses->had_competitor, true);
    become_crowded(policy, now, lost_ns, still_there);
}

/* True when a thread that is due now last ran on the waiter's CPU. */
static bool cpu_is_wanted(const struct wait *wait)
{
    const struct barrier_node *leaf = wait->waiter->leaf;
    if (!leaf->is_cpu)
        return false;
    /* Threads that share a CPU leave dissemination, unless the user holds them to it. */
    if (!wait->release)
        return wait->waiter->shares_its_cpu;
    /* Our own line first: a look at the open round takes the root's from those who are working. */
    if (!(LOAD(&leaf->due[0]) | LOAD(&leaf->due[1])))
        return false;
    uint32_t open = LOAD(&wait->release->open);
    return open - (uint32_t)wait->round * NEAR_ROUNDS >= NEAR_ROUNDS &&
           node_due(leaf, open % NEAR_ROUNDS) != 0;
}

static bool is_open(const struct wait *wait)
{
    return flag_is_open(flag_look(wait->flag), wait->closed_sense);
}

/* A gap between two readings of the clock is a loss, unless one of our threads had the CPU. */
static uint64_t watch_clock(struct waiting_policy *policy, struct barrier_waiter *waiter,
                            uint64_t before)
{
    struct barrier_node *leaf = waiter->leaf;
    uint64_t now = os_rough_ns();
    if (LIKELY(now <= before + WAITING_LOSS_NS))
        return now;
    before = leaf->is_cpu ? max_u64(before, LOAD(&leaf->seen_ns)) : before;
    if (now > before + WAITING_LOSS_NS)
        waiting_note_loss(policy, leaf->is_cpu ? &leaf->losses : &waiter->losses, now,
                          now - before);
    return now;
}

/* Offers the CPU to any thread that is queued behind the spinner. False if it may not. */
static bool offer_cpu(struct waiting_policy *policy, struct barrier_waiter *waiter)
{
    if (!waiting_may_yield(policy))
        return false;
    if (waiter->leaf->is_cpu)
        return waiting_yield(policy, waiter);
    if (!os_yield_is_harmless())
        return false;
    os_yield();
    return true;
}

/* These spin until there is something to do. False if the time ran out first. */
static bool spin_briefly(const struct wait *wait, bool is_delegate)
{
    for (unsigned i = 0; i < SPINS_PER_CLOCK_READ; i++) {
        if (is_open(wait) || (is_delegate && delegate_has_work(wait->waiter->leaf)) ||
            cpu_is_wanted(wait))
            return true;
        os_relax();
    }
    return false;
}

static bool spin(struct waiting_policy *policy, const struct wait *wait, uint64_t spin_ns)
{
    struct barrier_node *leaf = wait->waiter->leaf;
    const bool is_delegate = leaf->is_cpu && delegate_begin(leaf);
    uint64_t now = os_rough_ns();
    const uint64_t deadline = now + spin_ns;
    bool ended;
    for (uint64_t pause_at = now + SPIN_SLICE_NS; !(ended = spin_briefly(wait, is_delegate));) {
        now = watch_clock(policy, wait->waiter, now);
        if (now >= deadline)
            break;
        if (!wait->waiter->may_migrate || now < pause_at)
            continue;
        if (!offer_cpu(policy, wait->waiter))
            break;
        pause_at = os_rough_ns() + SPIN_SLICE_NS;
    }
    if (is_delegate)
        delegate_end(leaf);
    return ended;
}

/*
 * A hypervisor may put a virtual CPU that it wakes on the waker's real one. If the two then take
 * turns to sleep they stay there, and every round costs a whole spin. Staying awake parts them.
 * The sign of this is that spins run out, and the flag then opens as soon as the waiter sleeps. A
 * thread that is simply late does not give that sign, so its waiters burn only one spin.
 */
static void linger(struct waiting_policy *policy, const struct wait *wait)
{
    uint64_t now = os_rough_ns();
    const uint64_t end = now + LINGER_NS;
    while (now < end && !is_open(wait) && !cpu_is_wanted(wait) && offer_cpu(policy, wait->waiter))
        now = watch_clock(policy, wait->waiter, now);
}

/*
 * A far round is expected to be long in coming. A waiter whose CPU nobody else needs spins on for
 * it, since all who are due after it would otherwise wait for it to wake.
 */
static uint64_t longest_spin(const struct waiting_policy *policy, const struct wait *wait)
{
    const uint64_t stretches = 1 + (wait->round - wait->waiter->round) / NEAR_ROUNDS;
    return policy->has_cpu_each ? policy->spin_ns * min_u64(stretches, LINGER_NS / SPIN_NS)
                                : policy->spin_ns;
}

static bool spin_unless_futile(struct waiting_policy *policy, const struct wait *wait)
{
    uint32_t failed = wait->waiter->failed_spins;
    bool is_futile = failed >= WAITING_FAILURES_TO_BELIEVE &&
                     failed % WAITS_BETWEEN_FULL_SPINS != 0 && !waiting_may_yield(policy);
    bool ended = spin(policy, wait, is_futile ? SHORT_SPIN_NS : longest_spin(policy, wait));
    wait->waiter->failed_spins = ended ? 0 : failed + 1;
    return ended;
}

/*
 * The spin's budget is the CPU's, not the thread's. Otherwise, when the thread that must reverse
 * the flag has lost this CPU, every waiter queued ahead of it would spin in full.
 */
static void pass_on_shared_cpu(struct waiting_policy *policy, const struct wait *wait, bool is_near)
{
    struct barrier_node *leaf = wait->waiter->leaf;
    /* Before the first round, nobody is counted by CPU yet. */
    bool lining_up = wait->waiter->round == 0 && policy->oversubscribed;
    for (unsigned yields = is_near ? YIELD_BUDGET : 0; !is_open(wait); yields--) {
        while (!lining_up && !cpu_is_wanted(wait) &&
               LOAD(&leaf->spun_out) != LOAD(&wait->release->open) + 1) {
            if (!spin_unless_futile(policy, wait))
                STORE(&leaf->spun_out, LOAD(&wait->release->open) + 1);
            if (is_open(wait))
                return;
        }
        if (!waiting_may_yield(policy) || yields == 0 || !waiting_yield(policy, wait->waiter))
            return;
    }
}

/* In dissemination the flag may still be closed after this, since a signal wakes all sleepers. */
static uint32_t sleep_once(struct waiting_policy *policy, const struct wait *wait)
{
    return wait->release
               ? sleep_until_reversal(wait->flag, wait->closed_sense, wait->waiter, &policy->escape)
               : sleep_until_signal(&policy->sleepers, wait->flag, wait->closed_sense, wait->waiter,
                                    &policy->escape);
}

static bool is_over(const struct wait *wait, uint32_t word)
{
    return flag_is_open(word, wait->closed_sense) || wait->waiter->has_escaped;
}

uint32_t waiting_sleep(struct waiting_policy *policy, const struct wait *wait)
{
    uint32_t word = flag_look(wait->flag);
    while (!is_over(wait, word))
        word = sleep_once(policy, wait);
    return word;
}

static uint32_t stay_awake_then_sleep(struct waiting_policy *policy, const struct wait *wait)
{
    struct barrier_node *leaf = wait->waiter->leaf;
    /* A sleep costs about two yields, and sitting out a round at most one. */
    bool is_near = wait->round - wait->waiter->round < NEAR_ROUNDS;
    if (wait->release ? leaf->is_cpu : wait->waiter->shares_its_cpu)
        pass_on_shared_cpu(policy, wait, is_near);
    else
        spin_unless_futile(policy, wait);
    const bool may_linger = policy->has_cpu_each && is_near && !is_open(wait);
    const uint32_t brief_sleeps = wait->waiter->brief_sleeps;
    if (may_linger && brief_sleeps == BRIEF_SLEEPS_TO_LINGER)
        linger(policy, wait);
    const uint64_t fell_asleep = may_linger || leaf->is_cpu ? os_rough_ns() : 0;
    if (leaf->is_cpu)
        STORE(&leaf->seen_ns, fell_asleep);
    uint32_t word = flag_look(wait->flag);
    if (!flag_is_open(word, wait->closed_sense)) {
        if (may_linger && !policy->is_pair)
            STORE(&policy->counts_until_round, wait->round + ROUNDS_COUNTED_AFTER_A_SLEEP);
        word = sleep_once(policy, wait);
    }
    const bool was_brief = may_linger && os_rough_ns() - fell_asleep < 2 * policy->spin_ns;
    wait->waiter->brief_sleeps = was_brief ? (brief_sleeps + 1) % (BRIEF_SLEEPS_TO_LINGER + 1) : 0;
    return word;
}

uint32_t waiting_pass(struct waiting_policy *policy, const struct wait *wait)
{
    uint32_t word;
    do
        word = stay_awake_then_sleep(policy, wait);
    while (!is_over(wait, word));
    return word;
}
