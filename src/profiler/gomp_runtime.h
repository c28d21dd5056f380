/*
 * Finds the libgomp that a piece of code would have called, had the profiler not come first. A
 * process may have several, which came with different modules by dlopen, as in Python.
 */
#ifndef PROFILER_GOMP_RUNTIME_H
#define PROFILER_GOMP_RUNTIME_H

#include "profiler/callers.h"

/* Each is a function of libgomp's, without its prefix GOMP_. */
/* clang-format off */
#define GOMP_FUNCTIONS(each) \
    each(parallel) each(parallel_reductions) each(parallel_sections) each(parallel_loop_static) \
    each(parallel_loop_dynamic) each(parallel_loop_guided) each(parallel_loop_runtime) \
    each(parallel_loop_nonmonotonic_dynamic) each(parallel_loop_nonmonotonic_guided) \
    each(parallel_loop_nonmonotonic_runtime) each(parallel_loop_maybe_nonmonotonic_runtime) \
    each(barrier) each(barrier_cancel) each(loop_end) each(loop_end_cancel) each(sections_end) \
    each(sections_end_cancel) each(single_copy_start) each(single_copy_end) each(task) \
    each(taskloop) each(taskloop_ull) each(barrier_ext) each(single_start) each(critical_start) \
    each(critical_end) each(critical_name_start) each(critical_name_end) each(atomic_start) \
    each(atomic_end) each(ordered_start) each(ordered_end)
/* These keep their whole names. Fortran's end in an underscore. */
#define OMP_FUNCTIONS(each) \
    each(omp_set_lock) each(omp_test_lock) each(omp_unset_lock) each(omp_set_nest_lock) \
    each(omp_test_nest_lock) each(omp_unset_nest_lock) each(omp_set_lock_) each(omp_test_lock_) \
    each(omp_unset_lock_)
/* clang-format on */

struct gomp_runtime {
#define DECLARE(name) any_function *name;
    GOMP_FUNCTIONS(DECLARE)
    OMP_FUNCTIONS(DECLARE)
#undef DECLARE
    int (*team_size)(void);
};

/* For the code at that address. If there is none, it says so and aborts, as the loader would have.
 */
const struct gomp_runtime *gomp_runtime_of(const void *address);

#define CALLERS_RUNTIME gomp_runtime_of(__builtin_return_address(0))
#define REAL(runtime, name) ((__typeof__(GOMP_##name) *)(runtime)->name)

#endif
