/*
 * The profiler, libanonpram-profiler.so, is preloaded into a user's program. It stands in front of
 * the functions that start threads and wait. Without a ledger it only passes each call on.
 *
 * A race detector in the program watches libc's functions, and cannot see the ledger's own locks.
 * So the profiler hands none of the ledger to libc.
 */
#ifndef PROFILER_PROFILER_H
#define PROFILER_PROFILER_H

#include "probe/interposing.h"
#include "profiler/ledger.h"

#include <time.h>

struct profiler {
    struct ledger *ledger; /* or NULL */
    uint64_t epoch_ns;
};

extern struct profiler profiler;

static inline uint64_t read_clock_ns(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

static inline uint64_t profiler_now_ns(void)
{
    return read_clock_ns(CLOCK_MONOTONIC) - profiler.epoch_ns;
}

static inline void profiler_note(enum sight sight)
{
    if (profiler.ledger && !ledger_saw(profiler.ledger, sight))
        profiler.ledger->sights[sight] = true;
}

static inline void raise_u32(_Atomic uint32_t *most, uint32_t value)
{
    for (uint32_t seen = *most;
         seen < value && !atomic_compare_exchange_weak(most, &seen, value);) {
    }
}

/* Spreads addresses and other keys over a table of 2^bits places. */
static inline size_t place_of_key(uint64_t key, unsigned bits)
{
    return key * UINT64_C(0x9e3779b97f4a7c15) >> (64 - bits);
}

/* A process may be killed while others wait for it, so these wait only so long. */
void profiler_await_clear(_Atomic bool *flag);
void profiler_lock(_Atomic bool *lock);

static inline void profiler_unlock(_Atomic bool *lock)
{
    atomic_store_explicit(lock, false, memory_order_release);
}

/* Cast one to its real type before calling it. */
typedef void any_function(void);

/* The function that the program would have called. For one that libc lacks, it gives ENOSYS. */
any_function *profiler_find_next(const char *name);

/*
 * Declares the next function of that name, for NEXT(name). It is looked up as the process starts,
 * since dlsym can later wait for another thread's dlopen. `early` is NULL, or serves until then.
 */
#define DECLARE_NEXT(type, name, parameters, early)                                                \
    static type(*next_##name) parameters = early; /* NOLINT(bugprone-macro-parentheses) */         \
    static __attribute__((constructor)) void find_##name(void)                                     \
    {                                                                                              \
        next_##name = (__typeof__(next_##name))profiler_find_next(#name);                          \
    }
#define NEXT(name) (LIKELY(next_##name) ? next_##name : (find_##name(), next_##name))

#define UNWRAP(...) __VA_ARGS__

#endif
