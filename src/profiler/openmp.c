/*
 * The profiler's functions of libgomp. gcc turns a parallel region into a function of its own, and
 * hands that to GOMP_parallel or one of its kin. The profiler hands over run_region in its place.
 *
 * The barrier that ends a region lies inside libgomp. A thread arrives there when the region's
 * function returns, and the team's master accounts for all of them once libgomp returns to it.
 * The time that a thread takes to start on a region counts as that barrier's cost too.
 */
#include "profiler/gomp_runtime.h"
#include "profiler/records.h"

typedef void region_function(void *data);

/* A thread's part in the region that it is in. */
struct membership {
    struct region *region; /* NULL outside any, and in one that is not timed */
    uint64_t episodes;
    uint32_t team_size;
    const struct gomp_runtime *runtime; /* of that region, timed or not */
};

struct region {
    void *reductions; /* GOMP_parallel_reductions looks for these at the start of the data */
    region_function *function;
    void *data;
    const struct gomp_runtime *runtime;
    bool is_timed;
    uint32_t site;
    uint64_t started_ns;
    struct membership outer; /* the master's */
    _Alignas(CACHE_LINE) struct longest_work longest;
    struct ledger_thread *_Atomic arrived; /* the list of those that have reached its end */
};

static FAST_THREAD_LOCAL struct membership member;

static void open_region(struct region *region, region_function *function, void *data)
{
    profiler_prepare();
    const void *address = *(void **)&function;
    struct known_address spare;
    struct known_address *known = known_address_find(address, SITE_OMP_REGION, &spare);
    *region = (struct region){.function = function,
                              .data = data,
                              .runtime = gomp_runtime_of(known, address),
                              .is_timed = profiler.ledger && member.team_size <= 1,
                              .outer = member};
    if (region->is_timed) {
        struct ledger_thread *record = record_of_caller();
        if (record && !record->has_waited)
            record->is_openmp = true;
        region->site = site_of(known, address, SITE_OMP_REGION, true);
        parts_open(region->started_ns = os_now_ns());
    }
}

static void join_team(struct region *region)
{
    const uint32_t size = (uint32_t)region->runtime->team_size();
    struct ledger_thread *record = region->is_timed ? record_of_caller() : NULL;
    /* A region within a team's region counts as the work of the thread that opened it. */
    member = (struct membership){record ? region : NULL, 0, region->is_timed ? size : UINT32_MAX,
                                 region->runtime};
    if (!region->is_timed && size > 1)
        profiler_note(SIGHT_NESTED_REGION);
    if (!record)
        return;
    if (UNLIKELY(!record->has_waited))
        record->has_waited = record->is_openmp = true;
    raise_to(&profiler.ledger->largest_team, size);
    const uint64_t now = os_now_ns();
    record->start_delay_ns = now - min_u64(now, region->started_ns);
    record_depart(record, now);
}

static void leave_team(struct region *region)
{
    struct ledger_thread *record = member.region ? own_record : NULL;
    const uint64_t episode = member.episodes;
    member = (struct membership){0};
    if (!record)
        return;
    record->final_arrival_ns = os_now_ns();
    record->final_work_ns =
        record->final_arrival_ns - min_u64(record->final_arrival_ns, record->departed_ns);
    record->final_episode = episode;
    record_offer_work(record, &region->longest, episode, record->final_work_ns);
    record->next_arrived = atomic_exchange(&region->arrived, record);
}

static void run_region(void *argument)
{
    struct region *region = argument;
    join_team(region);
    region->function(region->data);
    leave_team(region);
}

static void close_region(struct region *region)
{
    member = region->outer;
    if (!region->is_timed)
        return;
    const uint64_t now = os_now_ns();
    struct ledger_thread *record = region->arrived;
    for (size_t i = 0; record && i < LEDGER_THREADS; i++, record = record->next_arrived) {
        record_settle(record, &region->longest,
                      (struct passage){region->site, record->final_episode, record->final_work_ns,
                                       now - min_u64(now, record->final_arrival_ns)});
        record->cells[region->site].barrier_ns += record->start_delay_ns;
        record->start_delay_ns = 0;
    }
    if (own_record)
        own_record->departed_ns = now;
    parts_close(now);
}

#define UNWRAP(...) __VA_ARGS__
#define REAL(runtime, name) ((__typeof__(GOMP_##name) *)(runtime)->name)

#define REGION_ENTRY(name, parameters, arguments)                                                  \
    EXPORTED void GOMP_##name(region_function *function, void *data, UNWRAP parameters);           \
    void GOMP_##name(region_function *function, void *data, UNWRAP parameters)                     \
    {                                                                                              \
        struct region region;                                                                      \
        open_region(&region, function, data);                                                      \
        REAL(region.runtime, name)(run_region, &region, UNWRAP arguments);                         \
        close_region(&region);                                                                     \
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
    struct region region;
    open_region(&region, function, data);
    region.reductions = *(void **)data;
    const unsigned size =
        REAL(region.runtime, parallel_reductions)(run_region, &region, threads, flags);
    close_region(&region);
    return size;
}

/* A call from the program's code into libgomp. */
struct call {
    const struct gomp_runtime *runtime;
    struct region *region; /* NULL unless it is timed */
    struct passage passage;
    uint64_t arrived_ns;
};

static const struct gomp_runtime *runtime_at(const void *address)
{
    profiler_prepare();
    struct known_address spare;
    return gomp_runtime_of(known_address_find(address, SITE_OMP_REGION, &spare), address);
}

/* The caller made a tail call from a region's function, or else from its thread's body. */
static const struct gomp_runtime *runtime_after_tail_call(void)
{
    return member.runtime ? member.runtime
                          : runtime_at(own_record ? *(void **)&own_record->body : NULL);
}

/* After a tail call the place of the wait is lost, so the region's function stands for it. */
static inline struct call arrive(const void *caller, enum site_kind kind)
{
    profiler_prepare();
    struct call call = {.region = member.region, .arrived_ns = member.region ? os_now_ns() : 0};
    const bool is_tail_call = call.region && is_in_profiler(caller);
    const void *address = is_tail_call ? *(void **)&call.region->function : caller;
    struct known_address spare;
    struct known_address *known = known_address_find(address, kind, &spare);
    call.runtime = UNLIKELY(is_in_profiler(address)) ? runtime_after_tail_call()
                                                  : gomp_runtime_of(known, address);
    if (call.region && own_record) {
        call.passage = (struct passage){
            site_of(known, address, kind, is_tail_call), member.episodes++,
            .work_ns = call.arrived_ns - min_u64(call.arrived_ns, own_record->departed_ns)};
        record_offer_work(own_record, &call.region->longest, call.passage.episode,
                          call.passage.work_ns);
    }
    return call;
}

static inline void depart(struct call *call)
{
    if (!call->region || !own_record)
        return;
    const uint64_t now = os_now_ns();
    call->passage.wait_ns = now - call->arrived_ns;
    record_settle(own_record, &call->region->longest, call->passage);
    record_depart(own_record, now);
}

#define WAIT_ENTRY(name, kind)                                                                     \
    EXPORTED void GOMP_##name(void);                                                               \
    void GOMP_##name(void)                                                                         \
    {                                                                                              \
        struct call call = arrive(__builtin_return_address(0), kind);                              \
        call.runtime->name();                                                                      \
        depart(&call);                                                                             \
    }                                                                                              \
    EXPORTED bool GOMP_##name##_cancel(void);                                                      \
    bool GOMP_##name##_cancel(void)                                                                \
    {                                                                                              \
        struct call call = arrive(__builtin_return_address(0), kind);                              \
        const bool is_cancelled = REAL(call.runtime, name##_cancel)();                             \
        depart(&call);                                                                             \
        return is_cancelled;                                                                       \
    }

WAIT_ENTRY(barrier, SITE_OMP_BARRIER)
WAIT_ENTRY(loop_end, SITE_OMP_LOOP)
WAIT_ENTRY(sections_end, SITE_OMP_SECTIONS)

/*
 * With copyprivate, one thread gets NULL at once, works, and then arrives in the second function.
 * The others wait for it in the first.
 */
EXPORTED void *GOMP_single_copy_start(void);
void *GOMP_single_copy_start(void)
{
    struct call call = arrive(__builtin_return_address(0), SITE_OMP_SINGLE);
    void *copied = REAL(call.runtime, single_copy_start)();
    if (copied)
        depart(&call);
    else if (call.region)
        member.episodes = call.passage.episode;
    return copied;
}

EXPORTED void GOMP_single_copy_end(void *data);
void GOMP_single_copy_end(void *data)
{
    struct call call = arrive(__builtin_return_address(0), SITE_OMP_SINGLE);
    REAL(call.runtime, single_copy_end)(data);
    depart(&call);
}

/* Threads run tasks inside barriers, where that looks like waiting. So tasks are at least noted. */
#define TASK_ENTRY(name, parameters, arguments)                                                    \
    EXPORTED void GOMP_##name(region_function *function, void *data, any_function *copy,           \
                              long size, long alignment, UNWRAP parameters);                       \
    void GOMP_##name(region_function *function, void *data, any_function *copy, long size,         \
                     long alignment, UNWRAP parameters)                                            \
    {                                                                                              \
        const struct gomp_runtime *runtime = runtime_at(*(void **)&function);                      \
        profiler_note(SIGHT_TASKS);                                                                   \
        REAL(runtime, name)(function, data, copy, size, alignment, UNWRAP arguments);              \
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
