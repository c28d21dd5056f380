/* Joins a process to the ledger. */
#ifndef PROFILER_PROCESS_H
#define PROFILER_PROCESS_H

#include "profiler/profiler.h"

extern _Atomic bool process_is_prepared;

void process_set_up(void);

/*
 * Another library's constructor may start threads before the profiler's has run, so the functions
 * for threads and barriers call this first. Those for locks must not, since allocators use them
 * early.
 */
static inline void process_prepare(void)
{
    if (UNLIKELY(!atomic_load_explicit(&process_is_prepared, memory_order_acquire)))
        process_set_up();
}

#endif
