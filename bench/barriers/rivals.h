/*
 * The fastest simple barriers that we know, for `bench` and the simulator. None can sleep.
 * Episodes are numbered from 1, so nothing is ever reset.
 */
#ifndef BENCH_RIVALS_H
#define BENCH_RIVALS_H

#include "library/internal.h"

struct episode_flag {
    _Alignas(CACHE_LINE) _Atomic uint64_t number;
};

enum {
    BUTTERFLY_FLAGS = 17 /* for each thread: one for each step, and one for folding */
};

/* Where threads outnumber CPUs they yield, since a spin would last a whole time slice. */
static inline void number_await(const _Atomic uint64_t *word, uint64_t number, bool yields)
{
    while (atomic_load_explicit(word, memory_order_acquire) < number) {
        if (yields)
            os_yield();
        else
            os_relax();
    }
}

static inline void episode_await(const struct episode_flag *flag, uint64_t number, bool yields)
{
    number_await(&flag->number, number, yields);
}

static inline void episode_raise(struct episode_flag *flag, uint64_t number)
{
    atomic_store_explicit(&flag->number, number, memory_order_release);
}

/* The bare counter: the last arrival is itself the release. */
static inline void counter_wait(struct episode_flag *count, size_t threads, uint64_t episode,
                                bool yields)
{
    if (atomic_fetch_add_explicit(&count->number, 1, memory_order_acq_rel) + 1 < episode * threads)
        episode_await(count, episode * threads, yields);
}

/* For two threads: each stores its episode in one shared cache line, and waits for the other's. */
static inline void one_line_wait(_Atomic uint64_t episodes[2], size_t thread, uint64_t episode,
                                 bool yields)
{
    atomic_store_explicit(&episodes[thread], episode, memory_order_release);
    number_await(&episodes[!thread], episode, yields);
}

/*
 * Brooks's butterfly: in step k, the threads in places i and i xor 2^k signal each other. Rank the
 * threads by topology, so that the first steps stay within a core or a cache. If their number is no
 * power of two, the first neighbours fold into pairs, and one of each pair speaks for both.
 */
static inline void butterfly_wait(struct episode_flag (*flags)[BUTTERFLY_FLAGS], size_t rank,
                                  size_t threads, uint64_t episode, bool yields)
{
    const size_t steps = bit_width(threads / 2);
    const size_t pairs = threads - ((size_t)1 << steps);
    const bool is_paired = rank < 2 * pairs;
    if (is_paired && rank % 2)
        episode_raise(&flags[rank][steps], episode);
    if (is_paired)
        episode_await(&flags[rank ^ 1][steps], episode, yields);
    if (is_paired && rank % 2)
        return;
    const size_t place = is_paired ? rank / 2 : rank - pairs;
    for (size_t step = 0; step < steps; step++) {
        const size_t other = place ^ (size_t)1 << step;
        episode_raise(&flags[rank][step], episode);
        episode_await(&flags[other < pairs ? 2 * other : other + pairs][step], episode, yields);
    }
    if (is_paired)
        episode_raise(&flags[rank][steps], episode);
}

#endif
