/*
 * The C and C++ runtimes keep some state for each thread. These functions make sure that no
 * processor sees what another left there, either in an earlier run on the same thread or in its
 * turn on the same worker.
 */
#ifndef OS_THREAD_LOCALS_H
#define OS_THREAD_LOCALS_H

#include <stdbool.h>
#include <stdint.h>

/* The Itanium C++ ABI's __cxa_eh_globals. */
struct cxx_exceptions {
    void *being_handled;
    unsigned in_flight;
};

/* Where the calling thread keeps them. */
struct thread_locals {
    int *error_number;
    struct cxx_exceptions *exceptions;
};

/* What a fiber takes with it. All zero is the state in which each processor starts. */
struct fiber_locals {
    struct cxx_exceptions exceptions;
    int error_number;
    uint64_t float_control;
};

/* Looks for a C++ runtime, which may have been loaded after us. Call it before starting threads. */
void thread_locals_find_runtimes(void);

/* Gives the calling thread the default floating point, locale and signal mask, and no exception. */
struct thread_locals thread_locals_reset(void);

/* On x86-64 the context switch keeps the rounding mode apart itself. */
static inline uint64_t float_control(void)
{
    uint64_t control = 0;
#ifdef __aarch64__
    __asm__ volatile("mrs %0, fpcr" : "=r"(control));
#endif
    return control;
}

static inline bool thread_locals_are_clean(struct thread_locals thread)
{
    return !((uintptr_t)thread.exceptions->being_handled | thread.exceptions->in_flight |
             (unsigned)*thread.error_number | float_control());
}

/* Returns the state that the thread had. */
struct fiber_locals thread_locals_exchange(struct thread_locals thread, struct fiber_locals next);

/* True if Python has been entered on the calling thread. It keeps its call stack by thread. */
bool thread_locals_have_python(void);

#endif
