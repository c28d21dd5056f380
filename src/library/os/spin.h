/* What a waiting thread does over and over. */
#ifndef OS_SPIN_H
#define OS_SPIN_H

#include <sched.h>
#include <stdint.h>
#include <sys/syscall.h>

uint64_t os_now_ns(void);

/*
 * These two are inline on x86 because a system call may empty the TLB, and every page of libc that
 * a round then touches costs a miss.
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
