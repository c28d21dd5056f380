/*
 * The probe is preloaded into a user's program. It stands in front of the functions that start
 * threads and wait at barriers. It needs only libc, and without a ledger it only passes each call
 * on. `exec` and `bench program` preload libanonpram-probe.so. `profile` preloads
 * libanonpram-profiler.so, which is the same with openmp.c added.
 */
#ifndef PROBE_PROBE_H
#define PROBE_PROBE_H

#include "probe/ledger.h"

#include <threads.h>

#define EXPORTED __attribute__((visibility("default")))
#define FAST_THREAD_LOCAL _Thread_local __attribute__((tls_model("initial-exec")))

struct probe {
    _Atomic bool is_ready;
    bool is_profiling;
    struct ledger *ledger; /* or NULL */
    pid_t process;
    int (*create)(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *);
    int (*create_c11)(thrd_t *, thrd_start_t, void *);
    int (*find_object)(void *address, void *result); /* NULL before glibc 2.35 */
    int (*barrier_init)(pthread_barrier_t *, const pthread_barrierattr_t *, unsigned);
    int (*barrier_wait)(pthread_barrier_t *);
    int (*barrier_destroy)(pthread_barrier_t *);
};

extern struct probe probe;

void probe_set_up(void);

/* Another library's constructor may run before the probe's, so every entry calls this first. */
static inline void probe_prepare(void)
{
    if (UNLIKELY(!atomic_load_explicit(&probe.is_ready, memory_order_acquire)))
        probe_set_up();
}

static inline void probe_note(enum sight sight)
{
    if (probe.ledger && !atomic_load_explicit(&probe.ledger->sights[sight], memory_order_relaxed))
        probe.ledger->sights[sight] = true;
}

static inline void raise_to(_Atomic uint32_t *most, uint32_t value)
{
    for (uint32_t seen = *most;
         seen < value && !atomic_compare_exchange_weak(most, &seen, value);) {
    }
}

/* A process may be killed while it holds one of the ledger's locks, so this waits only so long. */
void probe_lock(_Atomic bool *lock);

static inline void probe_unlock(_Atomic bool *lock)
{
    atomic_store_explicit(lock, false, memory_order_release);
}

#endif
