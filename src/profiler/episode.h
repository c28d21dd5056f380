/*
 * Splits a wait at a barrier into imbalance and the barrier's own cost. It reads no clock.
 *
 * A barrier opens when its last thread arrives. A thread's lag is the time that it then takes to
 * get away. The thread was due at its next barrier at its arrival less that lag, since the lag was
 * the barrier's doing. Its imbalance is the latest due time of the episode less its own. The rest
 * of its wait is the barrier's cost.
 */
#ifndef PROFILER_EPISODE_H
#define PROFILER_EPISODE_H

#include "library/internal.h"

/* An arrival is one word: the due time, whether the thread ran an OpenMP single, and the thread. */
enum {
    EPISODE_THREAD_BITS = 12,
    ARRIVAL_RAN_SINGLE = 1 << EPISODE_THREAD_BITS,
    ARRIVAL_TIME_SHIFT = EPISODE_THREAD_BITS + 1,
    ARRIVAL_STEP_NS = 8 /* so that the time's 51 bits last 208 days */
};

/*
 * Times only grow, so an episode needs no reset. A barrier uses two by turns, because a quick
 * thread can arrive again before a slow one has read the last.
 */
struct episode {
    _Atomic uint64_t latest_arrival;
    _Atomic uint64_t opened_ns;
};

static inline uint64_t excess_u64(uint64_t more, uint64_t less)
{
    return more - min_u64(more, less);
}

/* Relaxed: the barrier itself orders every arrival before every departure. */
static inline void raise_u64(_Atomic uint64_t *most, uint64_t value)
{
    uint64_t seen = atomic_load_explicit(most, memory_order_relaxed);
    while (seen < value && !atomic_compare_exchange_weak_explicit(
                               most, &seen, value, memory_order_relaxed, memory_order_relaxed)) {
    }
}

/* Call it before the wait. Returns the arrival, for episode_depart. */
static inline uint64_t episode_arrive(struct episode *episode, uint32_t thread, uint64_t now_ns,
                                      uint64_t lag_ns, bool ran_single)
{
    const uint64_t due = excess_u64(now_ns, lag_ns) / ARRIVAL_STEP_NS;
    const uint64_t arrival =
        due << ARRIVAL_TIME_SHIFT | (ran_single ? ARRIVAL_RAN_SINGLE : 0) | thread;
    raise_u64(&episode->latest_arrival, arrival);
    raise_u64(&episode->opened_ns, now_ns);
    return arrival;
}

/* One thread's part in one episode. */
struct passage {
    uint64_t imbalance_ns;
    uint64_t cost_ns;
    uint64_t lag_ns;
    uint32_t latest_thread;
    bool was_latest;
    bool latest_ran_single;
};

static inline struct passage episode_depart(const struct episode *episode, uint64_t arrival,
                                            uint64_t arrived_ns, uint64_t now_ns)
{
    const uint64_t latest =
        max_u64(arrival, atomic_load_explicit(&episode->latest_arrival, memory_order_relaxed));
    const uint64_t opened_ns = atomic_load_explicit(&episode->opened_ns, memory_order_relaxed);
    const uint64_t wait_ns = excess_u64(now_ns, arrived_ns);
    const uint64_t steps = (latest >> ARRIVAL_TIME_SHIFT) - (arrival >> ARRIVAL_TIME_SHIFT);
    const uint64_t imbalance_ns = min_u64(wait_ns, steps * ARRIVAL_STEP_NS);
    return (struct passage){.imbalance_ns = imbalance_ns,
                            .cost_ns = wait_ns - imbalance_ns,
                            .lag_ns = excess_u64(now_ns, max_u64(opened_ns, arrived_ns)),
                            .latest_thread = latest % ARRIVAL_RAN_SINGLE,
                            .was_latest = latest == arrival,
                            .latest_ran_single = latest & ARRIVAL_RAN_SINGLE};
}

#endif
