/*
 * How a thread passes the time until its flag opens. This only chooses among spinning, yielding and
 * sleeping: any choice is correct, so all of its state is relaxed. Times are os_rough_ns.
 *
 * A waiter spins while no thread that is due wants its CPU. When one does, it yields if it is soon
 * due itself. It sleeps if its round is further off, or if another process is competing,
 * since a yield would then give away a whole time slice.
 *
 * A hypervisor may not be running the virtual CPU that is waited for, and then only sleep frees a
 * real one for it. So where CPUs are being lost and spins keep running out, they are cut short.
 *
 * A yield may also give away nothing: from Linux 6.6 it only moves the caller's deadline, and the
 * caller runs on unless another thread is owed time. So a CPU that is wanted gets a few yields at
 * most, and then the waiter sleeps. A real-time or deadline thread sleeps where others would yield.
 */
#ifndef BARRIER_WAITING_H
#define BARRIER_WAITING_H

#include "barrier/sleeping.h"

enum {
    WAITING_LOSS_NS =
        500000, /* no thread of ours had the CPU for this long, so somebody else did */
    WAITING_POLICY_CHANGE_NS = 2000, /* a thread cannot change its own policy as quickly as this */
    WAITING_POLICY_LIFE_NS = 16000000,
    WAITING_QUICK_LOOKS = 64,
    WAITING_FAILURES_TO_BELIEVE = 2
};

struct waiting_policy {
    _Alignas(CACHE_LINE) struct sleepers sleepers; /* in dissemination, and in a pair */
    struct escape escape;
    uint64_t spin_ns; /* the longest spin before sleeping */
    bool is_pair;     /* of threads, so dissemination takes one step */
    bool oversubscribed;
    bool has_cpu_each;     /* and no quota that would ration them */
    bool must_disseminate; /* the user chose that shape */
    _Atomic bool crowded;
    _Atomic uint64_t counts_until_round; /* since a thread with a CPU of its own has had to sleep */
    _Atomic uint64_t crowded_until_ns;
    _Atomic uint64_t crowded_span_ns;
};

struct wait {
    struct release_flag *flag;
    uint32_t closed_sense;
    uint64_t round; /* the one waited for */
    struct barrier_waiter *waiter;
    const struct release_line *release; /* NULL in dissemination, where nobody is counted */
};

/* `quota` is the CPUs' worth of time that a cgroup allows, or 0. */
void waiting_policy_init(struct waiting_policy *policy, size_t threads, size_t cpus, double quota);

/*
 * These return the flag's word once it is open, or the waiter has escaped. The second only sleeps.
 */
uint32_t waiting_pass(struct waiting_policy *policy, const struct wait *wait);
uint32_t waiting_sleep(struct waiting_policy *policy, const struct wait *wait);

/* `losses` are those of the CPU that has lost that much time. */
void waiting_note_loss(struct waiting_policy *policy, struct losses *losses, uint64_t now,
                       uint64_t lost_ns);

static inline bool waiting_is_crowded(const struct waiting_policy *policy)
{
    return atomic_load_explicit(&policy->crowded, memory_order_relaxed);
}

/*
 * False while another process is thought to be competing. It also ends that state when it is due.
 */
static inline bool waiting_may_yield(struct waiting_policy *policy)
{
    if (LIKELY(!waiting_is_crowded(policy)))
        return true;
    if (os_rough_ns() < atomic_load_explicit(&policy->crowded_until_ns, memory_order_relaxed))
        return false;
    atomic_store_explicit(&policy->crowded, false, memory_order_relaxed);
    return true;
}

/*
 * In dissemination, a thread that is not running holds the others up, since it must pass signals
 * on. Counting needs nothing more of a thread once it has arrived. A pair has nothing to pass on.
 */
static inline bool waiting_suits_dissemination(struct waiting_policy *policy,
                                               const struct barrier_waiter *waiter)
{
    const uint64_t counts_until =
        atomic_load_explicit(&policy->counts_until_round, memory_order_relaxed);
    const bool all_stay_awake = waiting_may_yield(policy) && waiter->round >= counts_until;
    return (!waiter->shares_its_cpu && (all_stay_awake || policy->is_pair)) ||
           policy->must_disseminate;
}

/* A spin so short that it need not read the clock. Returns the flag's word, open or not. */
static inline uint32_t waiting_poll(const struct release_flag *flag, uint32_t closed_sense,
                                    struct barrier_waiter *waiter)
{
    uint32_t word = flag_look(flag);
    for (unsigned looks = 1; !flag_is_open(word, closed_sense); looks++) {
        if (looks == WAITING_QUICK_LOOKS || waiter->failed_spins >= WAITING_FAILURES_TO_BELIEVE)
            return word;
        os_relax();
        word = flag_look(flag);
    }
    waiter->failed_spins = 0;
    return word;
}

/*
 * False for a real-time or deadline thread. To ask Linux costs a tenth of a context switch, so an
 * answer is kept while the thread comes straight back from each yield to the next. It is renewed
 * now and then, since another thread may change this one's policy too.
 */
static inline bool waiting_may_give_way(struct barrier_waiter *waiter, uint32_t now)
{
    if (LIKELY(
            waiter->harmless_for == os_thread_identity() &&
            now - waiter->asked_ns < WAITING_POLICY_LIFE_NS &&
            (now - waiter->last_yielded_ns < WAITING_POLICY_CHANGE_NS || waiter->keeps_its_policy)))
        return true;
    waiter->asked_ns = now;
    waiter->harmless_for = os_yield_is_harmless() ? os_thread_identity() : 0;
    return waiter->harmless_for != 0;
}

/*
 * Yields a shared CPU, and finds out whether one of our threads got it. False if it may not yield.
 */
static inline bool waiting_yield(struct waiting_policy *policy, struct barrier_waiter *waiter)
{
    struct barrier_node *leaf = waiter->leaf;
    uint64_t now = os_rough_ns();
    if (UNLIKELY(!waiting_may_give_way(waiter, (uint32_t)now)))
        return false;
    atomic_store_explicit(&leaf->seen_ns, now, memory_order_relaxed);
    os_yield();
    const uint64_t seen = atomic_load_explicit(&leaf->seen_ns, memory_order_relaxed);
    now = os_rough_ns();
    waiter->last_yielded_ns = (uint32_t)now;
    if (UNLIKELY(now > seen + WAITING_LOSS_NS))
        waiting_note_loss(policy, &leaf->losses, now, now - seen);
    return true;
}

#endif
