/* Reads the calling thread's stack, with libgcc's unwinder. That takes microseconds. */
#ifndef PROFILER_UNWINDING_H
#define PROFILER_UNWINDING_H

#include "profiler/profiler.h"

/* True for the profiler's own code. A call that the program makes as a tail call returns there. */
bool is_in_profiler(const void *address);

struct call_chain {
    uint32_t depth;
    const void *addresses[SITE_FRAMES];    /* the return addresses, innermost first */
    const void *const *slots[SITE_FRAMES]; /* where each lies on the stack; NULL for the first */
};

/* Begins with `innermost`, and stops before the profiler's frames, or at code that it cannot read.
 */
void unwind_from(const void *innermost, struct call_chain *chain);

#endif
