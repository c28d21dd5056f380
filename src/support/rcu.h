/*
 * liburcu's memb flavour, whose readers may sleep between read sections. Only calls that start no
 * thread and allocate nothing are used: the others abort the process when they cannot.
 *
 * Protected pointers are C11 atomics (release to publish, acquire to read). liburcu's own ordering
 * is invisible to ThreadSanitizer, so each grace period is declared to it on the pointer's `owner`.
 */
#ifndef SUPPORT_RCU_H
#define SUPPORT_RCU_H

#include "support/sanitizers.h"

#define URCU_INLINE_SMALL_FUNCTIONS
#include <urcu/urcu-memb.h>

static inline void rcu_section_begin(void)
{
    urcu_memb_read_lock();
}

static inline void rcu_section_end(__attribute__((unused)) void *owner)
{
#if WITH_TSAN
    __tsan_release(owner);
#endif
    urcu_memb_read_unlock();
}

static inline void rcu_await_readers(__attribute__((unused)) void *owner)
{
    urcu_memb_synchronize_rcu();
#if WITH_TSAN
    __tsan_acquire(owner);
#endif
}

#endif
