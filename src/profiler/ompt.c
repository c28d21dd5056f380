/*
 * The adapter for LLVM's and Intel's OpenMP runtimes, which call a tool back through OMPT. gcc
 * ships no header for that interface, so the few numbers that it takes are here, from OpenMP 5.1.
 */
#include "profiler/process.h"
#include "profiler/regions.h"
#include "profiler/unwinding.h"

enum ompt_event {
    ON_PARALLEL_BEGIN = 3,
    ON_PARALLEL_END = 4,
    ON_TASK_SCHEDULE = 6,
    ON_IMPLICIT_TASK = 7,
    ON_SYNC_REGION_WAIT = 16,
    ON_MUTEX_RELEASED = 17,
    ON_WORK = 20,
    ON_MUTEX_ACQUIRE = 26,
    ON_MUTEX_ACQUIRED = 27
};

enum {
    SCOPE_BEGIN = 1,
    TASK_INITIAL = 1,
    PARALLEL_LEAGUE = 0x40000000,

    SYNC_IMPLICIT = 2,
    SYNC_EXPLICIT = 3,
    SYNC_IMPLEMENTATION = 4,
    SYNC_END_OF_WORKSHARE = 8,
    SYNC_END_OF_REGION = 9,

    WORK_SECTIONS = 2,
    WORK_SINGLE_EXECUTOR = 3,
    WORK_SINGLE_OTHER = 4,

    MUTEX_CRITICAL = 5,
    MUTEX_ORDERED = 7
};

/* The runtime keeps one of these for the tool, with each region and each task. */
union tool_data {
    uint64_t value;
    void *pointer;
};

struct tool {
    int (*initialize)(any_function *(*look_up)(const char *name), int device,
                      union tool_data *data);
    void (*finalize)(union tool_data *data);
    union tool_data data;
};

/* Regions that lie deeper in one thread are not followed. */
static FAST_THREAD_LOCAL struct region regions[3];
static FAST_THREAD_LOCAL size_t region_depth;

/* False in a region that gcc compiled, which the adapter for libgomp follows. */
static FAST_THREAD_LOCAL bool is_in_own_region;
static FAST_THREAD_LOCAL bool was_in_own_region[COUNT_OF(regions)];

static FAST_THREAD_LOCAL enum site_kind latest_construct;
static FAST_THREAD_LOCAL struct paused_wait paused;
static FAST_THREAD_LOCAL struct timed_wait lock_wait;

static void on_parallel_begin(__attribute__((unused)) union tool_data *task,
                              __attribute__((unused)) const void *frame, union tool_data *parallel,
                              __attribute__((unused)) unsigned threads, int flags,
                              const void *caller)
{
    parallel->pointer = NULL;
    if (flags & PARALLEL_LEAGUE || is_in_profiler(caller) || region_depth == COUNT_OF(regions))
        return;
    was_in_own_region[region_depth] = is_in_own_region;
    parallel->pointer = &regions[region_depth++];
    region_open(parallel->pointer, NULL, caller);
}

static void on_parallel_end(union tool_data *parallel)
{
    if (region_depth == 0 || parallel->pointer != &regions[region_depth - 1])
        return;
    region_leave(); /* A team of one has no barrier at its end. */
    region_close(&regions[--region_depth]);
    is_in_own_region = was_in_own_region[region_depth];
}

static void on_implicit_task(int endpoint, union tool_data *parallel,
                             __attribute__((unused)) union tool_data *task, unsigned team_size,
                             __attribute__((unused)) unsigned index, int flags)
{
    if (endpoint != SCOPE_BEGIN || flags & TASK_INITIAL || !parallel)
        return;
    is_in_own_region = parallel->pointer;
    if (is_in_own_region)
        region_join(parallel->pointer, team_size);
}

static void on_work(int work, int endpoint)
{
    if (endpoint != SCOPE_BEGIN || !is_in_own_region)
        return;
    const bool is_single = work == WORK_SINGLE_EXECUTOR || work == WORK_SINGLE_OTHER;
    latest_construct = work == WORK_SECTIONS ? SITE_OMP_SECTIONS : SITE_OMP_LOOP;
    if (is_single) {
        latest_construct = SITE_OMP_SINGLE;
        region_note_single(work == WORK_SINGLE_EXECUTOR);
    }
}

static void on_sync_region_wait(int sync, int endpoint,
                                __attribute__((unused)) union tool_data *parallel,
                                __attribute__((unused)) union tool_data *task, const void *caller)
{
    const bool is_barrier =
        sync <= SYNC_IMPLEMENTATION || sync == SYNC_END_OF_WORKSHARE || sync == SYNC_END_OF_REGION;
    if (!is_barrier || !is_in_own_region || !member.region)
        return;
    /* Older runtimes tell a region's last barrier only by its address: the region's own, or none.
     */
    const bool is_last = sync == SYNC_END_OF_REGION ||
                         (sync == SYNC_IMPLICIT && (!caller || caller == member.region->opener));
    const bool ends_construct = (sync == SYNC_IMPLICIT || sync == SYNC_END_OF_WORKSHARE) &&
                                latest_construct != SITE_PTHREAD;
    if (endpoint != SCOPE_BEGIN)
        region_depart(false);
    else if (is_last)
        region_leave();
    else
        region_arrive(ends_construct ? latest_construct : SITE_OMP_BARRIER, caller);
}

/* A task's data is 1 while the task waits at a barrier, and its thread runs another. */
static void on_task_schedule(union tool_data *prior, __attribute__((unused)) int status,
                             union tool_data *next)
{
    if (!is_in_own_region || !prior || !next)
        return;
    profiler_note(SIGHT_TASKS);
    if (next->value) {
        next->value = 0;
        region_end_task(paused);
    } else if (member.episode) {
        paused = region_begin_task();
        prior->value = 1;
    }
}

/* omp_set_lock is left to gomp_locks.c, since the runtime reports a failed try as if it were a
 * wait. */
static bool is_followed(int mutex)
{
    return mutex >= MUTEX_CRITICAL && mutex <= MUTEX_ORDERED;
}

static void on_mutex_acquire(int mutex, __attribute__((unused)) unsigned hint,
                             __attribute__((unused)) unsigned implementation, uint64_t id,
                             const void *caller)
{
    if (is_followed(mutex))
        lock_wait = wait_begin(mutex == MUTEX_ORDERED ? SITE_OMP_ORDERED : SITE_OMP_CRITICAL,
                               (const void *)(uintptr_t)id, (struct caller){.address = caller});
}

static void on_mutex_acquired(int mutex)
{
    if (!is_followed(mutex))
        return;
    wait_end(&lock_wait, true);
    lock_wait.record = NULL;
}

static void on_mutex_released(int mutex, uint64_t id, const void *caller)
{
    if (is_followed(mutex) && wait_is_wanted((const void *)(uintptr_t)id))
        wait_note_release((const void *)(uintptr_t)id, (struct caller){.address = caller});
}

static int initialize(any_function *(*look_up)(const char *name),
                      __attribute__((unused)) int device,
                      __attribute__((unused)) union tool_data *data)
{
    int (*set)(enum ompt_event, any_function *) =
        (int (*)(enum ompt_event, any_function *))look_up("ompt_set_callback");
    set(ON_PARALLEL_BEGIN, (any_function *)on_parallel_begin);
    set(ON_PARALLEL_END, (any_function *)on_parallel_end);
    set(ON_IMPLICIT_TASK, (any_function *)on_implicit_task);
    set(ON_WORK, (any_function *)on_work);
    set(ON_SYNC_REGION_WAIT, (any_function *)on_sync_region_wait);
    set(ON_TASK_SCHEDULE, (any_function *)on_task_schedule);
    set(ON_MUTEX_ACQUIRE, (any_function *)on_mutex_acquire);
    set(ON_MUTEX_ACQUIRED, (any_function *)on_mutex_acquired);
    set(ON_MUTEX_RELEASED, (any_function *)on_mutex_released);
    return 1;
}

static void finalize(__attribute__((unused)) union tool_data *data)
{
}

/* A runtime takes one tool. The user's own comes first, and so does the one for ThreadSanitizer. */
EXPORTED struct tool *ompt_start_tool(unsigned version, const char *runtime);
struct tool *ompt_start_tool(unsigned version, const char *runtime)
{
    static struct tool ours = {initialize, finalize, {0}};
    process_prepare();
    __typeof__(ompt_start_tool) *next;
    FIND_NEXT(next, "ompt_start_tool");
    const bool has_sanitizer = dlsym(RTLD_DEFAULT, "__tsan_init");
    dlerror();
    struct tool *theirs = next ? next(version, runtime) : NULL;
    if (profiler.ledger && !theirs && !has_sanitizer && !getenv("OMP_TOOL_LIBRARIES")) {
        profiler_note(SIGHT_OMPT);
        return &ours;
    }
    return theirs;
}
