/*
 * The simulator and the model check share these stand-ins for the remaining system functions that
 * the library calls. This file is instrumented too, so the hooks see its accesses.
 */
#include "library/internal.h"

int imagined_mutex_lock(pthread_mutex_t *mutex)
{
    while (atomic_exchange_explicit((_Atomic uint32_t *)mutex, 1, memory_order_acquire))
        os_yield();
    return 0;
}

int imagined_mutex_unlock(pthread_mutex_t *mutex)
{
    atomic_store_explicit((_Atomic uint32_t *)mutex, 0, memory_order_release);
    return 0;
}

/* The host's cgroups are not the imagined machine's. */
double os_cpu_quota(void)
{
    return 0;
}

double os_memory_limit_below(const char *root)
{
    (void)root;
    return 0;
}

void os_futex_expect_sleepers(size_t sleepers)
{
    (void)sleepers;
}

bool os_yield_is_harmless(void)
{
    return true;
}

bool os_can_bind(void)
{
    return true;
}

uint64_t os_rough_ns(void)
{
    return os_now_ns();
}

/* Signal stacks and liburcu's records belong to the one real thread, so they are done without. */
void os_overflow_expect(bool expected)
{
    (void)expected;
}

bool os_overflow_catch(const char *guard, const char *guard_end, void *signal_stack,
                       void (*work)(void *context), void *context)
{
    (void)guard, (void)guard_end, (void)signal_stack;
    work(context);
    return true;
}

bool rcu_has_grace_periods(void)
{
    return false;
}

void rcu_thread_begin(void)
{
}

void rcu_thread_end(void)
{
}

void rcu_await_readers(void *owner)
{
    (void)owner;
}

void urcu_memb_register_thread(void)
{
}

void urcu_memb_unregister_thread(void)
{
}

void urcu_memb_read_lock(void)
{
}

void urcu_memb_read_unlock(void)
{
}
