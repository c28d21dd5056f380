/*
 * The profiler, libanonpram-profiler.so, is preloaded into a user's program. It stands in front of
 * the functions that start threads and wait. Without a ledger it only passes each call on.
 */
#ifndef PROFILER_PROFILER_H
#define PROFILER_PROFILER_H

#include "probe/interposing.h"
#include "profiler/ledger.h"

struct profiler {
    _Atomic bool is_ready;
    struct ledger *ledger; /* or NULL */
    pid_t process;
    int (*create)(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *);
    int (*barrier_init)(pthread_barrier_t *, const pthread_barrierattr_t *, unsigned);
    int (*barrier_wait)(pthread_barrier_t *);
    int (*barrier_destroy)(pthread_barrier_t *);
};

extern struct profiler profiler;

void profiler_set_up(void);

/* Another library's constructor may run before the profiler's, so every entry calls this first. */
static inline void profiler_prepare(void)
{
    if (UNLIKELY(!atomic_load_explicit(&profiler.is_ready, memory_order_acquire)))
        profiler_set_up();
}

static inline void profiler_note(enum sight sight)
{
    if (profiler.ledger && !atomic_load_explicit(&profiler.ledger->sights[sight], memory_order_relaxed))
        profiler.ledger->sights[sight] = true;
}

static inline void raise_to(_Atomic uint32_t *most, uint32_t value)
{
    for (uint32_t seen = *most;
         seen < value && !atomic_compare_exchange_weak(most, &seen, value);) {
    }
}

/* A process may be killed while it holds one of the ledger's locks, so this waits only so long. */
void profiler_lock(_Atomic bool *lock);

static inline void profiler_unlock(_Atomic bool *lock)
{
    atomic_store_explicit(lock, false, memory_order_release);
}

#endif
