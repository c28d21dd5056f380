/* The adapter for libgomp's critical and ordered constructs, and for any runtime's OpenMP locks. */
#include "profiler/gomp_runtime.h"
#include "profiler/regions.h"

/*
 * These cannot be tried first, so each call is timed. The end of one is often a tail call, whose
 * return address may lie in code of another runtime's. So the end goes where the start went.
 */
#define SECTION_ENTRIES(name, kind, parameters, arguments, object)                                 \
    static FAST_THREAD_LOCAL const struct gomp_runtime *runtime_of_##name;                         \
    EXPORTED void GOMP_##name##_start parameters;                                                  \
    EXPORTED void GOMP_##name##_end parameters;                                                    \
    void GOMP_##name##_start parameters                                                            \
    {                                                                                              \
        runtime_of_##name = CALLERS_RUNTIME;                                                       \
        const struct timed_wait wait = wait_begin(kind, object, CALLER);                           \
        REAL(runtime_of_##name, name##_start)(UNWRAP arguments);                                   \
        wait_end(&wait, true);                                                                     \
    }                                                                                              \
    void GOMP_##name##_end parameters                                                              \
    {                                                                                              \
        if (wait_is_wanted(object))                                                                \
            wait_note_release(object, CALLER);                                                     \
        REAL(runtime_of_##name ? runtime_of_##name : CALLERS_RUNTIME, name##_end)                  \
        (UNWRAP arguments);                                                                        \
    }

/* libgomp hides the locks of these three, so here each has an address to stand for it. */
static const char unnamed_critical, atomic_fallback, ordered_turn;

SECTION_ENTRIES(critical, SITE_OMP_CRITICAL, (void), (), &unnamed_critical)
SECTION_ENTRIES(critical_name, SITE_OMP_CRITICAL, (void **lock), (lock), lock)
SECTION_ENTRIES(atomic, SITE_OMP_CRITICAL, (void), (), &atomic_fallback)
SECTION_ENTRIES(ordered, SITE_OMP_ORDERED, (void), (), &ordered_turn)

#define LOCK_ENTRIES(name)                                                                         \
    EXPORTED void omp_set_##name(void *lock);                                                      \
    EXPORTED void omp_unset_##name(void *lock);                                                    \
    void omp_set_##name(void *lock)                                                                \
    {                                                                                              \
        const struct gomp_runtime *runtime = CALLERS_RUNTIME;                                      \
        int (*try)(void *) = (int (*)(void *))runtime->omp_test_##name;                            \
        if (profiler.ledger && try && LIKELY(try(lock)))                                           \
            return;                                                                                \
        const struct timed_wait wait = wait_begin(SITE_OMP_LOCK, lock, CALLER);                    \
        ((void (*)(void *))runtime->omp_set_##name)(lock);                                         \
        wait_end(&wait, true);                                                                     \
    }                                                                                              \
    void omp_unset_##name(void *lock)                                                              \
    {                                                                                              \
        if (wait_is_wanted(lock))                                                                  \
            wait_note_release(lock, CALLER);                                                       \
        ((void (*)(void *))CALLERS_RUNTIME->omp_unset_##name)(lock);                               \
    }

LOCK_ENTRIES(lock)
LOCK_ENTRIES(nest_lock)
LOCK_ENTRIES(lock_)
