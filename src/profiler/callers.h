/*
 * Finds the site of a call in a few nanoseconds. A wait's own caller is often a wrapper, such as
 * std::mutex::lock, so a site holds the calls that led there too.
 *
 * Unwinding is too slow for every wait. But a function keeps its return address in the same place
 * of its frame each time. So after one unwinding, a memo says where on the stack each next address
 * lies, and at the end which site they make.
 */
#ifndef PROFILER_CALLERS_H
#define PROFILER_CALLERS_H

#include "profiler/profiler.h"

struct caller {
    const void *address;
    const void *const *frame; /* of the exported function that it called; NULL if unknown */
};

#define CALLER ((struct caller){__builtin_return_address(0), __builtin_frame_address(0)})

/* The thread's body, region or task. It stands for a call that it has made as a tail call. */
extern FAST_THREAD_LOCAL const void *running_function;

uint32_t site_of_caller(enum site_kind kind, struct caller caller);

/* These do not unwind. `outer` is NULL, or a return address that may have a better name. */
uint32_t site_of_call(enum site_kind kind, const void *address, const void *outer);
uint32_t site_of_function(enum site_kind kind, const void *function, const void *outer);
uint32_t site_of_stretch(uint32_t after, uint32_t before);

/* Call it after dlclose, since other code may come to lie at the same addresses. */
void callers_forget(void);

#endif
