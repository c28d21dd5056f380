#include "measure/episode_loop.h"

enum {
    WORK_STEPS = 256
};

void *workload_allocate(size_t bytes)
{
    char *memory = allocate(1, bytes + (size_t)2 * CACHE_LINE);
    return memory + CACHE_LINE - (uintptr_t)memory % CACHE_LINE;
}

struct episode_loop episode_loop_for(const struct timed_row *measured, struct reading *reading)
{
    struct episode_loop loop = {measured, reading, NULL};
    if (measured->situation == WITH_EXCHANGE)
        loop.values = workload_allocate(measured->threads * sizeof *loop.values);
    return loop;
}

/* Each step waits for the one before, so this takes about 1,000 cycles however it is compiled. */
static void work_privately(void)
{
    uint64_t value = 1;
    for (int i = 0; i < WORK_STEPS; i++) {
        __asm__ volatile("" : "+r"(value));
        value = value * value + 1;
    }
}

static _Atomic uint64_t *value_of(struct handed_values *values, uint64_t left)
{
    return left % 2 ? &values->odd : &values->even;
}

/*
 * One episode, with that many left after it in the batch. In an exchange, the thread writes a value
 * before it, and reads its neighbour's after it. The next value depends on that one.
 */
static inline void take_step(struct member *member, void (*step)(struct member *),
                             struct handed_values *values, uint64_t left, uint64_t *carried)
{
    if (LIKELY(!values)) {
        step(member);
        return;
    }
    const size_t neighbour = member->index + 1 == member->threads ? 0 : member->index + 1;
    atomic_store_explicit(value_of(&values[member->index], left), *carried + 1,
                          memory_order_relaxed);
    step(member);
    *carried = atomic_load_explicit(value_of(&values[neighbour], left), memory_order_relaxed);
}

static double lead_batch(const struct episode_loop *loop, struct member *member, uint64_t batch,
                         bool times_each)
{
    const struct workload *workload = loop->measured->workload;
    void (*step)(struct member *) = workload->step ? workload->step : workload->wait;
    struct reading *reading = loop->reading;
    const uint64_t late_ns = episodes_lateness_ns(loop->measured->situation);
    struct handed_values *values = loop->values;
    uint64_t carried = 0;
    bool works = loop->measured->situation == WITH_WORK;
    uint64_t episodes = reading->episodes;
    uint64_t start = os_now_ns();
    for (uint64_t i = 1, previous = start; i <= batch; i++) {
        for (uint64_t due = late_ns ? os_now_ns() + late_ns : 0; late_ns && os_now_ns() < due;) {
        }
        if (works)
            work_privately();
        take_step(member, i < batch ? step : workload->wait, values, batch - i, &carried);
        atomic_store_explicit(&reading->episodes, episodes + i, memory_order_relaxed);
        if (times_each) {
            uint64_t now = os_now_ns();
            reading->episode_seconds[reading->timed_episodes++] = (float)(now - previous) * 1e-9F;
            previous = now;
        }
    }
    return (double)(os_now_ns() - start) * 1e-9;
}

static void follow_batch(const struct episode_loop *loop, struct member *member, uint64_t batch)
{
    const struct workload *workload = loop->measured->workload;
    void (*step)(struct member *) = workload->step ? workload->step : workload->wait;
    const bool works = loop->measured->situation == WITH_WORK;
    struct handed_values *values = loop->values;
    uint64_t carried = 0;
    while (batch-- > 0) {
        if (works)
            work_privately();
        take_step(member, batch > 0 ? step : workload->wait, values, batch, &carried);
    }
}

double episode_loop_run(const struct episode_loop *loop, struct member *member, uint64_t batch,
                        bool times_each)
{
    if (member->index == 0)
        return lead_batch(loop, member, batch, times_each);
    follow_batch(loop, member, batch);
    return 0;
}
