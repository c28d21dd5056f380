/*
 * The adapter for libgomp's tasks. A thread runs tasks inside barriers, and is not waiting then.
 * The runtime copies a task's data, so the profiler cannot add to that. Instead each function that
 * is run as a task gets a stand-in of its own.
 */
#include "profiler/gomp_runtime.h"
#include "profiler/regions.h"

enum {
    STAND_IN_BITS = 8
};

typedef void task_function(void *data);

static task_function *_Atomic functions[1 << STAND_IN_BITS];

static __attribute__((noinline)) void run_task(void *data, size_t number)
{
    task_function *function = functions[number];
    const void *outer_function = running_function;
    running_function = *(void **)&function;
    const struct paused_wait paused = region_begin_task();
    function(data);
    region_end_task(paused);
    running_function = outer_function;
}

/* clang-format off */
#define SIXTEEN(each, high) \
    each(high##0) each(high##1) each(high##2) each(high##3) each(high##4) each(high##5) \
    each(high##6) each(high##7) each(high##8) each(high##9) each(high##a) each(high##b) \
    each(high##c) each(high##d) each(high##e) each(high##f)
#define ALL_NUMBERS(each) \
    SIXTEEN(each, 0x0) SIXTEEN(each, 0x1) SIXTEEN(each, 0x2) SIXTEEN(each, 0x3) \
    SIXTEEN(each, 0x4) SIXTEEN(each, 0x5) SIXTEEN(each, 0x6) SIXTEEN(each, 0x7) \
    SIXTEEN(each, 0x8) SIXTEEN(each, 0x9) SIXTEEN(each, 0xa) SIXTEEN(each, 0xb) \
    SIXTEEN(each, 0xc) SIXTEEN(each, 0xd) SIXTEEN(each, 0xe) SIXTEEN(each, 0xf)
#define DEFINE_STAND_IN(number) static void stand_in_##number(void *data) { run_task(data, number); }
#define LIST_STAND_IN(number) stand_in_##number,
ALL_NUMBERS(DEFINE_STAND_IN)
static task_function *const stand_ins[] = {ALL_NUMBERS(LIST_STAND_IN)};
/* clang-format on */

static task_function *stand_in_for(task_function *function)
{
    profiler_note(SIGHT_TASKS);
    const size_t first = place_of_key((uintptr_t)function, STAND_IN_BITS);
    for (size_t tries = 0; profiler.ledger && tries < COUNT_OF(functions); tries++) {
        const size_t number = (first + tries) % COUNT_OF(functions);
        task_function *seen = functions[number];
        if (!seen && atomic_compare_exchange_strong(&functions[number], &seen, function))
            seen = function;
        if (seen == function)
            return stand_ins[number];
    }
    profiler_note(SIGHT_TOO_MANY_TASK_KINDS);
    return function;
}

#define TASK_ENTRY(name, parameters, arguments)                                                    \
    EXPORTED void GOMP_##name(task_function *function, void *data, any_function *copy, long size,  \
                              long alignment, UNWRAP parameters);                                  \
    void GOMP_##name(task_function *function, void *data, any_function *copy, long size,           \
                     long alignment, UNWRAP parameters)                                            \
    {                                                                                              \
        const struct gomp_runtime *runtime = gomp_runtime_of(*(void **)&function);                 \
        REAL(runtime, name)                                                                        \
        (stand_in_for(function), data, copy, size, alignment, UNWRAP arguments);                   \
    }

TASK_ENTRY(task, (bool condition, unsigned flags, void **depend, int priority, void *detach),
           (condition, flags, depend, priority, detach))
TASK_ENTRY(taskloop,
           (unsigned flags, unsigned long count, int priority, long start, long end, long step),
           (flags, count, priority, start, end, step))
TASK_ENTRY(taskloop_ull,
           (unsigned flags, unsigned long count, int priority, unsigned long long start,
            unsigned long long end, unsigned long long step),
           (flags, count, priority, start, end, step))
