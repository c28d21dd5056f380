#include "profiler/waits.h"

enum {
    LONG_NS = 200000, /* beside so long a time, a system call costs next to nothing */
    /* Some locks cannot be tried first. A call that takes less than this has found the lock free.
     */
    LEAST_WAIT_NS = 100,
    TASK_SWITCH_NS = 5000 /* a shorter gap between two tasks is the runtime's own cost */
};

struct notice notices[1 << NOTICE_BITS];

static inline struct notice *notice_of(const void *object)
{
    return &notices[place_of_key((uintptr_t)object, NOTICE_BITS)];
}

static inline void open_wait(struct ledger_thread *record, uint32_t cell, uint64_t now_ns)
{
    record->waits_since_ns = now_ns;
    atomic_store_explicit(&record->open_wait, open_wait_word(cell, now_ns), memory_order_release);
}

/*
 * The wait stops being open before its cell grows. The command reads the two in the other order, so
 * it never counts a wait twice.
 */
static inline struct ledger_cell *close_wait(struct ledger_thread *record, uint64_t now_ns)
{
    const uint64_t word = atomic_load_explicit(&record->open_wait, memory_order_relaxed);
    atomic_store_explicit(&record->open_wait, 0, memory_order_relaxed);
    atomic_thread_fence(memory_order_release);
    record->departed_ns = now_ns;
    return &profiler.ledger->cells[open_wait_cell(word)];
}

/*
 * To the kernel, a thread that spins in a wait is running. So it cannot say whether that thread
 * also slept in its work. These two read the thread's CPU clock around waits that may spin, where
 * the time is long enough to pay for that.
 */
static inline void check_for_stall(struct ledger_thread *record, uint64_t now_ns)
{
    const uint64_t elapsed_ns = excess_u64(now_ns, record->departed_ns);
    if (LIKELY(elapsed_ns < LONG_NS))
        return;
    const uint64_t cpu_ns = read_clock_ns(CLOCK_THREAD_CPUTIME_ID);
    record->stalled_ns += excess_u64(elapsed_ns, cpu_ns - record->cpu_read_ns);
    record->cpu_read_ns = cpu_ns;
}

static inline void skip_spinning(struct ledger_thread *record, uint64_t waited_ns)
{
    if (UNLIKELY(waited_ns >= LONG_NS) && record == own_record)
        record->cpu_read_ns = read_clock_ns(CLOCK_THREAD_CPUTIME_ID);
}

void stretch_end(struct ledger_thread *record, uint32_t site, uint64_t now_ns)
{
    if (!record->stretch_began_ns)
        return;
    const uint32_t cell = record_cell(record, site_of_stretch(record->stretch_after, site));
    profiler.ledger->cells[cell].waited_ns += excess_u64(now_ns, record->stretch_began_ns);
    record->stretch_began_ns = 0;
}

static inline void ask_for_releaser(const void *object)
{
    struct notice *notice = notice_of(object);
    if (atomic_load_explicit(&notice->wanted, memory_order_relaxed) != object)
        atomic_store_explicit(&notice->wanted, object, memory_order_relaxed);
}

struct timed_wait wait_begin(enum site_kind kind, const void *object, struct caller caller)
{
    struct timed_wait wait = {record_if_not_waiting(), object, kind, NO_SITE};
    if (!wait.record)
        return wait;
    ask_for_releaser(object);
    wait.site = site_of_caller(kind, caller);
    const uint32_t cell = record_cell(wait.record, wait.site);
    const uint64_t now_ns = profiler_now_ns();
    if (kind_is_openmps_lock(kind))
        check_for_stall(wait.record, now_ns);
    if (kind_is_idle(kind) && wait.record->stretch_began_ns) {
        stretch_end(wait.record, wait.site, now_ns);
        wait.record->stretch_began_ns = UINT64_MAX; /* the next one begins after the wait */
    }
    open_wait(wait.record, cell, now_ns);
    return wait;
}

/* The releaser's site carries part of its object's hash, in case another object shares the notice.
 */
static inline uint32_t tag_of(const void *object)
{
    return (uint32_t)place_of_key((uintptr_t)object, NOTICE_BITS + 16) % (1 << 16) * LEDGER_SITES;
}

void wait_end(const struct timed_wait *wait, bool was_released)
{
    struct ledger_thread *record = wait->record;
    if (!record)
        return;
    const uint64_t now_ns = profiler_now_ns();
    const uint64_t waited_ns = excess_u64(now_ns, record->waits_since_ns);
    struct ledger_cell *cell = close_wait(record, now_ns);
    if (record->stretch_began_ns == UINT64_MAX)
        stretch_begin(record, wait->site, now_ns);
    if (kind_is_openmps_lock(wait->kind)) {
        if (waited_ns < LEAST_WAIT_NS)
            return;
        skip_spinning(record, waited_ns);
    }
    const uint32_t releaser =
        atomic_load_explicit(&notice_of(wait->object)->releaser, memory_order_relaxed) ^
        tag_of(wait->object);
    cell->count++;
    cell->waited_ns += waited_ns;
    vote_add(&cell->cause, was_released && releaser < LEDGER_SITES ? releaser : NO_SITE, waited_ns);
    /* Others may still wait, and this thread may be the one to release them. */
    ask_for_releaser(wait->object);
}

void wait_note_release(const void *object, struct caller caller)
{
    if (!profiler.ledger)
        return;
    struct notice *notice = notice_of(object);
    const uint32_t site = site_of_caller(SITE_MARK, caller);
    atomic_store_explicit(&notice->releaser, site ^ tag_of(object), memory_order_relaxed);
    atomic_store_explicit(&notice->wanted, NULL, memory_order_relaxed);
}

void barrier_arrive(struct ledger_thread *record, uint32_t site, struct episode *episode,
                    enum single_role role, uint64_t now_ns)
{
    record->arrival =
        episode_arrive(episode, record_number(record), now_ns, record->lag_ns, role == SINGLE_RAN);
    record->has_skipped_single = role == SINGLE_SKIPPED;
    check_for_stall(record, now_ns);
    open_wait(record, record_cell(record, site), now_ns);
}

static inline void blame_latest(struct ledger_cell *cell, const struct passage *passage,
                                uint64_t arrived_ns)
{
    vote_add(&cell->cause, passage->latest_thread, passage->imbalance_ns);
    if (passage->imbalance_ns < LONG_NS)
        return;
    const uint64_t started_ns = profiler.ledger->threads[passage->latest_thread].started_ns;
    cell->late_start_ns += min_u64(passage->imbalance_ns, excess_u64(started_ns, arrived_ns));
}

void barrier_depart(struct ledger_thread *record, const struct episode *episode, bool was_cancelled,
                    uint64_t now_ns)
{
    const uint64_t arrived_ns = record->waits_since_ns;
    const uint64_t work_ns = excess_u64(arrived_ns, record->departed_ns);
    const struct passage passage = episode_depart(episode, record->arrival, arrived_ns, now_ns);
    struct ledger_cell *cell = close_wait(record, now_ns);
    cell->count++;
    cell->waited_ns += passage.imbalance_ns + passage.cost_ns;
    record->lag_ns = was_cancelled ? 0 : passage.lag_ns;
    skip_spinning(record, passage.imbalance_ns + passage.cost_ns);
    if (was_cancelled)
        return;
    cell->cost_ns += passage.cost_ns;
    if (passage.was_latest) {
        cell->times_latest++;
    } else if (record->has_skipped_single && passage.latest_ran_single) {
        cell->single_ns += passage.imbalance_ns;
    } else {
        cell->work_ns += work_ns;
        blame_latest(cell, &passage, arrived_ns);
    }
}

uint32_t barrier_step_out(struct ledger_thread *record)
{
    const uint64_t now_ns = profiler_now_ns();
    const uint64_t waited_ns = excess_u64(now_ns, record->waits_since_ns);
    struct ledger_cell *cell = close_wait(record, now_ns);
    cell->waited_ns += waited_ns;
    cell->cost_ns += waited_ns < TASK_SWITCH_NS ? waited_ns : 0;
    skip_spinning(record, waited_ns);
    return (uint32_t)(cell - profiler.ledger->cells);
}

void barrier_step_in(struct ledger_thread *record, uint32_t cell, struct episode *episode)
{
    const uint64_t now_ns = profiler_now_ns();
    record->arrival = episode_arrive(episode, record_number(record), now_ns, 0, false);
    record->has_skipped_single = false;
    check_for_stall(record, now_ns);
    open_wait(record, cell, now_ns);
}

void worker_begin_idling(struct ledger_thread *record, uint64_t now_ns)
{
    open_wait(record, record_cell(record, FIRST_UNNAMED_SITE + SITE_BETWEEN_REGIONS), now_ns);
}

void worker_start(struct ledger_thread *record, uint32_t region_site, uint64_t region_began_ns)
{
    const uint64_t now_ns = profiler_now_ns();
    const uint64_t wanted_ns = min_u64(now_ns, max_u64(region_began_ns, record->started_ns));
    if (atomic_load_explicit(&record->open_wait, memory_order_relaxed)) {
        const uint64_t since_ns = record->waits_since_ns;
        close_wait(record, now_ns)->waited_ns += excess_u64(wanted_ns, since_ns);
        skip_spinning(record, excess_u64(now_ns, since_ns));
    }
    record->departed_ns = now_ns;
    record->stretch_began_ns = 0;
    record->lag_ns = now_ns - wanted_ns;
    if (region_site == NO_SITE)
        return;
    struct ledger_cell *cell = &profiler.ledger->cells[record_cell(record, region_site)];
    cell->waited_ns += record->lag_ns;
    cell->cost_ns += record->lag_ns;
}
