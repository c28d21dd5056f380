/*
 * The adapter for libgomp's regions and barriers. gcc turns a parallel region into a function of
 * its own, and hands that to GOMP_parallel or one of its kin. The profiler hands over run_region
 * instead.
 */
#include "profiler/gomp_runtime.h"
#include "profiler/regions.h"

typedef void region_function(void *data);

struct gomp_region {
    void *reductions; /* GOMP_parallel_reductions looks for these at the start of the data */
    region_function *function;
    void *data;
    const struct gomp_runtime *runtime;
    struct region timing;
};

static void open_region(struct gomp_region *region, region_function *function, void *data,
                        const void *opener)
{
    region->function = function;
    region->data = data;
    region->runtime = gomp_runtime_of(*(void **)&function);
    region_open(&region->timing, *(void **)&function, opener);
}

static void run_region(void *argument)
{
    struct gomp_region *region = argument;
    const void *outer_function = running_function;
    running_function = *(void **)&region->function;
    region_join(&region->timing, (uint32_t)region->runtime->team_size());
    region->function(region->data);
    region_leave();
    running_function = outer_function;
}

#define REGION_ENTRY(name, parameters, arguments)                                                  \
    EXPORTED void GOMP_##name(region_function *function, void *data, UNWRAP parameters);           \
    void GOMP_##name(region_function *function, void *data, UNWRAP parameters)                     \
    {                                                                                              \
        struct gomp_region region;                                                                 \
        open_region(&region, function, data, __builtin_return_address(0));                         \
        REAL(region.runtime, name)(run_region, &region, UNWRAP arguments);                         \
        region_close(&region.timing);                                                              \
    }

#define LOOP_PARAMETERS unsigned threads, long start, long end, long step
#define LOOP_ARGUMENTS threads, start, end, step
#define CHUNKED_LOOP_ENTRY(name)                                                                   \
    REGION_ENTRY(name, (LOOP_PARAMETERS, long chunk, unsigned flags),                              \
                 (LOOP_ARGUMENTS, chunk, flags))
#define RUNTIME_LOOP_ENTRY(name)                                                                   \
    REGION_ENTRY(name, (LOOP_PARAMETERS, unsigned flags), (LOOP_ARGUMENTS, flags))

REGION_ENTRY(parallel, (unsigned threads, unsigned flags), (threads, flags))
REGION_ENTRY(parallel_sections, (unsigned threads, unsigned count, unsigned flags),
             (threads, count, flags))
CHUNKED_LOOP_ENTRY(parallel_loop_static)
CHUNKED_LOOP_ENTRY(parallel_loop_dynamic)
CHUNKED_LOOP_ENTRY(parallel_loop_guided)
CHUNKED_LOOP_ENTRY(parallel_loop_nonmonotonic_dynamic)
CHUNKED_LOOP_ENTRY(parallel_loop_nonmonotonic_guided)
RUNTIME_LOOP_ENTRY(parallel_loop_runtime)
RUNTIME_LOOP_ENTRY(parallel_loop_nonmonotonic_runtime)
RUNTIME_LOOP_ENTRY(parallel_loop_maybe_nonmonotonic_runtime)

EXPORTED unsigned GOMP_parallel_reductions(region_function *function, void *data, unsigned threads,
                                           unsigned flags);
unsigned GOMP_parallel_reductions(region_function *function, void *data, unsigned threads,
                                  unsigned flags)
{
    struct gomp_region region;
    open_region(&region, function, data, __builtin_return_address(0));
    region.reductions = *(void **)data;
    const unsigned size =
        REAL(region.runtime, parallel_reductions)(run_region, &region, threads, flags);
    region_close(&region.timing);
    return size;
}

#define BARRIER_ENTRY(name, kind)                                                                  \
    EXPORTED void GOMP_##name(void);                                                               \
    void GOMP_##name(void)                                                                         \
    {                                                                                              \
        const struct gomp_runtime *runtime = CALLERS_RUNTIME;                                      \
        region_arrive(kind, __builtin_return_address(0));                                          \
        runtime->name();                                                                           \
        region_depart(false);                                                                      \
    }                                                                                              \
    EXPORTED bool GOMP_##name##_cancel(void);                                                      \
    bool GOMP_##name##_cancel(void)                                                                \
    {                                                                                              \
        const struct gomp_runtime *runtime = CALLERS_RUNTIME;                                      \
        region_arrive(kind, __builtin_return_address(0));                                          \
        const bool is_cancelled = REAL(runtime, name##_cancel)();                                  \
        region_depart(is_cancelled);                                                               \
        return is_cancelled;                                                                       \
    }

BARRIER_ENTRY(barrier, SITE_OMP_BARRIER)
BARRIER_ENTRY(loop_end, SITE_OMP_LOOP)
BARRIER_ENTRY(sections_end, SITE_OMP_SECTIONS)

/* Newer versions of gcc call this in place of GOMP_barrier, and say which construct it ends. */
EXPORTED void GOMP_barrier_ext(int construct);
void GOMP_barrier_ext(int construct)
{
    const struct gomp_runtime *runtime = CALLERS_RUNTIME;
    region_arrive(SITE_OMP_BARRIER, __builtin_return_address(0));
    if (runtime->barrier_ext)
        REAL(runtime, barrier_ext)(construct);
    else
        runtime->barrier();
    region_depart(false);
}

EXPORTED bool GOMP_single_start(void);
bool GOMP_single_start(void)
{
    const bool runs_it = REAL(CALLERS_RUNTIME, single_start)();
    region_note_single(runs_it);
    return runs_it;
}

/*
 * With copyprivate, one thread gets NULL at once, works, and then arrives in the second function.
 * The others wait for it in the first.
 */
EXPORTED void *GOMP_single_copy_start(void);
void *GOMP_single_copy_start(void)
{
    const struct gomp_runtime *runtime = CALLERS_RUNTIME;
    region_note_single(false);
    region_arrive(SITE_OMP_SINGLE, __builtin_return_address(0));
    void *copied = REAL(runtime, single_copy_start)();
    if (copied) {
        region_depart(false);
    } else {
        region_begin_task();
        region_note_single(true);
        member.episode_count--;
    }
    return copied;
}

EXPORTED void GOMP_single_copy_end(void *data);
void GOMP_single_copy_end(void *data)
{
    const struct gomp_runtime *runtime = CALLERS_RUNTIME;
    region_arrive(SITE_OMP_SINGLE, __builtin_return_address(0));
    REAL(runtime, single_copy_end)(data);
    region_depart(false);
}
