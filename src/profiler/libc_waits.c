/* The adapter for libc's locks, condition variables, semaphores and joins, in POSIX and in C11. */
#include "profiler/waits.h"

#include <errno.h>
#include <semaphore.h>
#include <threads.h>

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name,readability-redundant-declaration,
   bugprone-macro-parentheses): glibc's names are reserved, and an older one lacks some functions.
 */

/* An allocator locks mutexes before any constructor has run, and dlsym may call that allocator. */
/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): glibc's own names. */
__attribute__((weak)) int __pthread_mutex_lock(pthread_mutex_t *),
    __pthread_mutex_unlock(pthread_mutex_t *);
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

#define ENTRY(name, parameters, early)                                                             \
    DECLARE_NEXT(int, name, parameters, early)                                                     \
    EXPORTED int name parameters;                                                                  \
    int name parameters

#define TIME_CALL(kind, object, call)                                                              \
    const struct timed_wait wait = wait_begin(kind, (const void *)(object), CALLER);               \
    const int result = call;                                                                       \
    wait_end(&wait, result == 0);                                                                  \
    return result

/* A lock is tried first, so that only a real wait reads the clock. */
#define LOCK(kind, name, try, busy, parameters, arguments, early)                                  \
    ENTRY(name, parameters, early)                                                                 \
    {                                                                                              \
        if (!profiler.ledger)                                                                      \
            return NEXT(name) arguments;                                                           \
        const int tried = NEXT(try)(object);                                                       \
        if (LIKELY(tried != (busy)))                                                               \
            return tried;                                                                          \
        TIME_CALL(kind, object, NEXT(name) arguments);                                             \
    }

#define RELEASE(name, type, early)                                                                 \
    ENTRY(name, (type * object), early)                                                            \
    {                                                                                              \
        if (wait_is_wanted((const void *)object))                                                  \
            wait_note_release((const void *)object, CALLER);                                       \
        return NEXT(name)(object);                                                                 \
    }

#define DEADLINE const struct timespec *deadline
#define CLOCKED_DEADLINE clockid_t clock, const struct timespec *deadline

#define POSIX_LOCKS(kind, type, prefix, verb, early)                                               \
    DECLARE_NEXT(int, prefix##try##verb, (type *), NULL)                                           \
    LOCK(kind, prefix##verb, prefix##try##verb, EBUSY, (type * object), (object), early)           \
    LOCK(kind, prefix##timed##verb, prefix##try##verb, EBUSY, (type * object, DEADLINE),           \
         (object, deadline), NULL)                                                                 \
    LOCK(kind, prefix##clock##verb, prefix##try##verb, EBUSY, (type * object, CLOCKED_DEADLINE),   \
         (object, clock, deadline), NULL)

POSIX_LOCKS(SITE_MUTEX, pthread_mutex_t, pthread_mutex_, lock, __pthread_mutex_lock)
RELEASE(pthread_mutex_unlock, pthread_mutex_t, __pthread_mutex_unlock)

POSIX_LOCKS(SITE_RWLOCK, pthread_rwlock_t, pthread_rwlock_, rdlock, NULL)
POSIX_LOCKS(SITE_RWLOCK, pthread_rwlock_t, pthread_rwlock_, wrlock, NULL)
RELEASE(pthread_rwlock_unlock, pthread_rwlock_t, NULL)

DECLARE_NEXT(int, pthread_spin_trylock, (pthread_spinlock_t *), NULL)
LOCK(SITE_MUTEX, pthread_spin_lock, pthread_spin_trylock, EBUSY, (pthread_spinlock_t * object),
     (object), NULL)
RELEASE(pthread_spin_unlock, pthread_spinlock_t, NULL)

DECLARE_NEXT(int, mtx_trylock, (mtx_t *), NULL)
LOCK(SITE_MUTEX, mtx_lock, mtx_trylock, thrd_busy, (mtx_t * object), (object), NULL)
LOCK(SITE_MUTEX, mtx_timedlock, mtx_trylock, thrd_busy, (mtx_t * object, DEADLINE),
     (object, deadline), NULL)
RELEASE(mtx_unlock, mtx_t, NULL)

/* Waiting for a condition also releases the mutex. */
#define CONDITION_WAIT(name, parameters, arguments)                                                \
    ENTRY(name, parameters, NULL)                                                                  \
    {                                                                                              \
        if (wait_is_wanted(mutex))                                                                 \
            wait_note_release(mutex, CALLER);                                                      \
        TIME_CALL(SITE_CONDITION, object, NEXT(name) arguments);                                   \
    }

CONDITION_WAIT(pthread_cond_wait, (pthread_cond_t * object, pthread_mutex_t *mutex),
               (object, mutex))
CONDITION_WAIT(pthread_cond_timedwait, (pthread_cond_t * object, pthread_mutex_t *mutex, DEADLINE),
               (object, mutex, deadline))
CONDITION_WAIT(pthread_cond_clockwait,
               (pthread_cond_t * object, pthread_mutex_t *mutex, CLOCKED_DEADLINE),
               (object, mutex, clock, deadline))
RELEASE(pthread_cond_signal, pthread_cond_t, NULL)
RELEASE(pthread_cond_broadcast, pthread_cond_t, NULL)
CONDITION_WAIT(cnd_wait, (cnd_t * object, mtx_t *mutex), (object, mutex))
CONDITION_WAIT(cnd_timedwait, (cnd_t * object, mtx_t *mutex, DEADLINE), (object, mutex, deadline))
RELEASE(cnd_signal, cnd_t, NULL)
RELEASE(cnd_broadcast, cnd_t, NULL)

/* A program that asks for glibc's older conditions gets the newer, so it must in these two as well.
 */
ENTRY(pthread_cond_init, (pthread_cond_t * object, const pthread_condattr_t *attributes), NULL)
{
    return NEXT(pthread_cond_init)(object, attributes);
}

ENTRY(pthread_cond_destroy, (pthread_cond_t * object), NULL)
{
    return NEXT(pthread_cond_destroy)(object);
}

DECLARE_NEXT(int, sem_trywait, (sem_t *), NULL)

static bool takes_at_once(sem_t *semaphore)
{
    pthread_testcancel();
    const int programs_errno = errno;
    const bool has_taken = NEXT(sem_trywait)(semaphore) == 0;
    errno = programs_errno;
    return has_taken;
}

#define SEMAPHORE_WAIT(name, parameters, arguments)                                                \
    ENTRY(name, parameters, NULL)                                                                  \
    {                                                                                              \
        if (profiler.ledger && takes_at_once(object))                                              \
            return 0;                                                                              \
        TIME_CALL(SITE_SEMAPHORE, object, NEXT(name) arguments);                                   \
    }

SEMAPHORE_WAIT(sem_wait, (sem_t * object), (object))
SEMAPHORE_WAIT(sem_timedwait, (sem_t * object, DEADLINE), (object, deadline))
SEMAPHORE_WAIT(sem_clockwait, (sem_t * object, CLOCKED_DEADLINE), (object, clock, deadline))
RELEASE(sem_post, sem_t, NULL)

#define JOIN(name, parameters, arguments)                                                          \
    ENTRY(name, parameters, NULL)                                                                  \
    {                                                                                              \
        TIME_CALL(SITE_JOIN, thread, NEXT(name) arguments);                                        \
    }

JOIN(pthread_join, (pthread_t thread, void **value), (thread, value))
JOIN(pthread_timedjoin_np, (pthread_t thread, void **value, DEADLINE), (thread, value, deadline))
JOIN(thrd_join, (thrd_t thread, int *value), (thread, value))
/* NOLINTEND(readability-inconsistent-declaration-parameter-name,readability-redundant-declaration,
   bugprone-macro-parentheses) */
