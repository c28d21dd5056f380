/*
 * The adapter for futexes. C++'s barriers, latches, futures and atomic waits, and Rust's locks, all
 * sleep by calling libc's syscall().
 */
#include "profiler/waits.h"

#include <errno.h>
#include <linux/futex.h>
#include <stdarg.h>

#if defined(__x86_64__) || defined(__aarch64__)

enum {
    HIGHEST_ERRNO = 4095
};

/* An allocator makes system calls before any constructor has run, and dlsym may call that
 * allocator. */
static long call_kernel(long number, long a, long b, long c, long d, long e, long f)
{
#ifdef __x86_64__
    register long r10 __asm__("r10") = d, r8 __asm__("r8") = e, r9 __asm__("r9") = f;
    long result = number;
    __asm__ volatile("syscall"
                     : "+a"(result)
                     : "D"(a), "S"(b), "d"(c), "r"(r10), "r"(r8), "r"(r9)
                     : "rcx", "r11", "memory");
#else
    register long x0 __asm__("x0") = a, x1 __asm__("x1") = b, x2 __asm__("x2") = c;
    register long x3 __asm__("x3") = d, x4 __asm__("x4") = e, x5 __asm__("x5") = f;
    register long x8 __asm__("x8") = number;
    __asm__ volatile("svc 0"
                     : "+r"(x0)
                     : "r"(x1), "r"(x2), "r"(x3), "r"(x4), "r"(x5), "r"(x8)
                     : "memory");
    const long result = x0;
#endif
    if (result >= 0 || result < -HIGHEST_ERRNO)
        return result;
    errno = (int)-result;
    return -1;
}

DECLARE_NEXT(long, syscall, (long, long, long, long, long, long, long), call_kernel)

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): glibc's are reserved. */
EXPORTED long syscall(long number, ...)
{
    long words[6];
    va_list arguments;
    va_start(arguments, number);
    for (size_t i = 0; i < COUNT_OF(words); i++)
        words[i] = va_arg(arguments, long);
    va_end(arguments);
    const void *futex = (const void *)words[0];
    const int operation = number == SYS_futex ? (int)words[1] & FUTEX_CMD_MASK : -1;
    struct timed_wait wait = {0};
    if (operation == FUTEX_WAIT || operation == FUTEX_WAIT_BITSET)
        wait = wait_begin(SITE_FUTEX, futex, CALLER);
    else if ((operation == FUTEX_WAKE || operation == FUTEX_WAKE_BITSET) && wait_is_wanted(futex))
        wait_note_release(futex, CALLER);
    const long result =
        next_syscall(number, words[0], words[1], words[2], words[3], words[4], words[5]);
    wait_end(&wait, result == 0);
    return result;
}

#endif
