/*
 * Finds the libgomp that a piece of code would have called, had the profiler not come first. A process
 * may have several, which came with different modules by dlopen, as in Python.
 */
#ifndef PROFILER_GOMP_RUNTIME_H
#define PROFILER_GOMP_RUNTIME_H

#include "profiler/sites.h"

/* Each is a function of libgomp's, without its prefix GOMP_. */
/* clang-format off */
#define GOMP_FUNCTIONS(each) \
    each(parallel) each(parallel_reductions) each(parallel_sections) each(parallel_loop_static) \
    each(parallel_loop_dynamic) each(parallel_loop_guided) each(parallel_loop_runtime) \
    each(parallel_loop_nonmonotonic_dynamic) each(parallel_loop_nonmonotonic_guided) \
    each(parallel_loop_nonmonotonic_runtime) each(parallel_loop_maybe_nonmonotonic_runtime) \
    each(barrier) each(barrier_cancel) each(loop_end) each(loop_end_cancel) each(sections_end) \
    each(sections_end_cancel) each(single_copy_start) each(single_copy_end) each(task) \
    each(taskloop) each(taskloop_ull)
/* clang-format on */

/* Cast one to its real type before calling it. */
typedef void any_function(void);

struct gomp_runtime {
#define DECLARE(name) any_function *name;
    GOMP_FUNCTIONS(DECLARE)
#undef DECLARE
    int (*team_size)(void);
};

/* If there is none, it says so and aborts, as the loader would have. */
const struct gomp_runtime *gomp_runtime_find(const void *address);

static inline const struct gomp_runtime *gomp_runtime_of(struct known_address *known,
                                                         const void *address)
{
    if (UNLIKELY(!known->runtime))
        known->runtime = gomp_runtime_find(address);
    return known->runtime;
}

#endif
