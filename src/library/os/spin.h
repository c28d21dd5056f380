/*
 * A waiting thread makes these calls over and over, to pause, yield, read the clock or find its
 * CPU. So they are inline.
 */
#ifndef OS_SPIN_H
#define OS_SPIN_H

#include <errno.h>
#include <pthread.h>
#include <sched.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/syscall.h>

#if __has_include(<sys/rseq.h>) && __has_builtin(__builtin_thread_pointer)
#include <sys/rseq.h>
#define HAS_RSEQ 1
#else
#define HAS_RSEQ 0
#endif

uint64_t os_now_ns(void);

/* The CPU that the caller is on, or -1. Linux keeps it up to date in the thread's rseq area. */
static inline int os_current_cpu(void)
{
#if HAS_RSEQ
    const int cpu = *(const volatile int32_t *)((char *)__builtin_thread_pointer() + __rseq_offset +
                                                offsetof(struct rseq, cpu_id));
    if (__builtin_expect(cpu >= 0, 1))
        return cpu;
#endif
    return sched_getcpu();
}

/* A number that is not 0, and that no other living thread of the process has. */
static inline uintptr_t os_thread_identity(void)
{
#if HAS_RSEQ
    return (uintptr_t)__builtin_thread_pointer();
#else
    return (uintptr_t)pthread_self();
#endif
}

/*
 * These three are inline on x86 because a system call may empty the TLB, and every page of libc
 * that a round then touches costs a miss.
 */
static inline void os_yield(void)
{
#if defined(__x86_64__)
    long call = SYS_sched_yield;
    __asm__ volatile("syscall" : "+a"(call) : : "rcx", "r11", "memory");
#else
    sched_yield();
#endif
}

/*
 * False for a real-time or deadline thread. A yield costs a deadline thread the rest of its period,
 * and lets no thread of a lower priority run. The policy can change at any time, so this asks
 * Linux.
 */
static inline bool os_yield_is_harmless(void)
{
    enum {
        DEADLINE_POLICY = 6 /* older headers lack SCHED_DEADLINE */
    };
#if defined(__x86_64__)
    long policy = SYS_sched_getscheduler;
    __asm__ volatile("syscall" : "+a"(policy) : "D"(0L) : "rcx", "r11");
#else
    const int programs_errno = errno;
    long policy = sched_getscheduler(0);
    errno = programs_errno;
#endif
    policy &= ~SCHED_RESET_ON_FORK;
    return policy != SCHED_FIFO && policy != SCHED_RR && policy != DEADLINE_POLICY;
}

/* A clock for heuristics only: it may be off by a factor of two, and differ between CPUs. */
static inline uint64_t os_rough_ns(void)
{
#if defined(__x86_64__)
    return __builtin_ia32_rdtsc() / 2;
#else
    return os_now_ns();
#endif
}

/* One step of a spin loop. On aarch64, `yield` takes under a nanosecond, and `isb` does pause. */
static inline void os_relax(void)
{
#if defined(__x86_64__) || defined(__i386__)
    __builtin_ia32_pause();
#elif defined(__aarch64__)
    __asm__ volatile("isb");
#endif
}

#endif
