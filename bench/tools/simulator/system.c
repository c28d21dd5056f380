/* The simulator answers the library's calls on the operating system here, in virtual time. */
#include "bench/tools/instrumented/prelude.h"

#include "bench/tools/instrumented/hooks.h"
#include "bench/tools/simulator/scheduler.h"
#include "library/internal.h"

uint64_t os_now_ns(void)
{
    thread_spend(CLOCK_NS);
    return self->clock;
}

void os_relax(void)
{
    thread_spend(PAUSE_NS);
}

void os_yield(void)
{
    thread_yield();
}

void os_futex_wait(_Atomic uint32_t *word, uint32_t expected, uint64_t timeout_ns)
{
    thread_spend(FUTEX_NS);
    thread_await_turn();
    if (*word == expected)
        thread_sleep(word, timeout_ns == OS_FOREVER ? UINT64_MAX : self->clock + timeout_ns);
}

void os_futex_wake_all(_Atomic uint32_t *word)
{
    thread_spend(FUTEX_NS);
    thread_await_turn();
    thread_wake(word, SIZE_MAX);
}

void os_futex_wake_one(_Atomic uint32_t *word)
{
    thread_spend(FUTEX_NS);
    thread_await_turn();
    thread_wake(word, 1);
}

void os_nap(void)
{
    _Atomic uint32_t never_woken = 0;
    os_futex_wait(&never_woken, 0, 1);
}

int os_current_cpu(void)
{
    return (int)self->cpu;
}

uintptr_t os_thread_identity(void)
{
    return (uintptr_t)self;
}

void os_allowed_mask(struct cpu_mask *mask)
{
    *mask = (struct cpu_mask){{0}};
    for (unsigned i = 0; i < hardware.cpu_count; i++)
        cpu_mask_add(mask, hardware.cpus[i]);
}

void os_move_to_cpu(unsigned cpu)
{
    thread_move(cpu);
}

int imagined_thread_create(pthread_t *thread, const pthread_attr_t *attributes,
                           void *(*body)(void *), void *argument)
{
    (void)attributes;
    *thread = (pthread_t)thread_create(body, argument);
    return 0;
}

int imagined_thread_join(pthread_t thread, void **result)
{
    (void)result;
    if (!((struct thread *)thread)->has_ended)
        thread_sleep((struct thread *)thread, UINT64_MAX);
    return 0;
}

int imagined_thread_bind(hwloc_topology_t topology, pthread_t thread, hwloc_const_cpuset_t cpus,
                         int flags)
{
    (void)topology, (void)flags;
    ((struct thread *)thread)->cpu = (unsigned)hwloc_bitmap_first(cpus);
    return 0;
}
