#include "program/pinner.h"

#include "program/thread_list.h"

#include <errno.h>
#include <string.h>

enum {
    SHORTEST_WINDOW_NS = PINNER_TICK_MS * 1000000,
    LONGEST_WINDOW_NS = 160000000,
    WINDOW_OVER_LOOK = 50, /* so that looking at many threads takes little of a CPU */
    WORKING_SHARE = 20,    /* of the busiest thread's CPU time */
    IDLE_SHARE = 40,
    AWAKE_SHARE = 5, /* of one CPU, for all threads together; below it the program is resting */
    PATIENCE_NS = 250000000
};

struct watched_thread {
    struct listed_thread listed;
    uint64_t used_ns;  /* in the latest window */
    uint64_t idle_ns;  /* of late, while others worked */
    uint64_t alone_ns; /* for which it has been the only one to work, or the only one left */
    unsigned busy_looks;
    bool is_working;
    bool is_self_bound;
    int cpu; /* to which it is pinned, or -1 */
};

static int compare_tids(const void *left, const void *right)
{
    const pid_t a = (*(const struct listed_thread *const *)left)->tid;
    const pid_t b = (*(const struct listed_thread *const *)right)->tid;
    return (a > b) - (a < b);
}

static bool bind_thread(struct pinner *pinner, pid_t tid, const struct cpu_mask *mask)
{
    const bool is_bound = sched_setaffinity(tid, sizeof *mask, (const cpu_set_t *)mask) == 0;
    if (!is_bound && errno != ESRCH)
        pinner->report.refusal = errno;
    return is_bound;
}

static struct cpu_mask mask_of(const unsigned *cpus, size_t count)
{
    struct cpu_mask mask = {0};
    for (size_t i = 0; i < count; i++)
        cpu_mask_add(&mask, cpus[i]);
    return mask;
}

static bool has_mask(pid_t tid, const struct cpu_mask *mask)
{
    struct cpu_mask present = {0};
    return sched_getaffinity(tid, sizeof present, (cpu_set_t *)&present) == 0 &&
           memcmp(&present, mask, sizeof present) == 0;
}

/*
 * The probe frees a new thread of its creator's pin at once. So only where there is no probe can a
 * thread on a pinned thread's CPU have inherited it, and not chosen it.
 */
static bool may_have_inherited_pin(const struct pinner *pinner, struct listed_thread listed)
{
    const bool has_probe =
        pinner->ledger->recent_processes[listed.process % LEDGER_RECENT_PROCESSES] ==
        listed.process;
    struct cpu_mask present = {0};
    unsigned cpus[LIMIT_CPU_NUMBER + 1];
    if (has_probe || pinner->report.most_pinned == 0 ||
        sched_getaffinity(listed.tid, sizeof present, (cpu_set_t *)&present) != 0 ||
        cpu_mask_list(&present, cpus) != 1)
        return false;
    for (size_t i = 0; i < pinner->report.most_pinned; i++)
        if (placement_cpu(pinner->placement, i) == (int)cpus[0])
            return true;
    return false;
}

static void meet(struct pinner *pinner, struct listed_thread listed)
{
    const struct cpu_mask *given = &pinner->ledger->given_cpus;
    if (!has_mask(listed.tid, given) && may_have_inherited_pin(pinner, listed))
        pinner->report.widened += bind_thread(pinner, listed.tid, given);
    pinner->report.threads_seen++;
    LIST_ADD(pinner->threads, (struct watched_thread){listed, .used_ns = listed.cpu_ns, .cpu = -1});
}

/* Keeps the threads that are still there in their order, and adds the new ones after them. */
static void read_threads(struct pinner *pinner)
{
    thread_list present = {0};
    thread_list_add_tree(&present, pinner->root);
    pinner->report.is_blind = pinner->report.threads_seen + present.count == 0;
    struct listed_thread **by_tid = allocate(present.count, sizeof(struct listed_thread *));
    bool *is_known = allocate(present.count, sizeof *is_known);
    for (size_t i = 0; i < present.count; i++)
        by_tid[i] = &present.each[i];
    qsort(by_tid, present.count, sizeof(struct listed_thread *), compare_tids);
    const __typeof__(pinner->threads) earlier = pinner->threads;
    pinner->threads = (__typeof__(pinner->threads)){0};
    FOR_EACH (thread, earlier) {
        struct listed_thread **found =
            bsearch(&(struct listed_thread *){&thread->listed}, by_tid, present.count,
                    sizeof(struct listed_thread *), compare_tids);
        if (!found)
            continue;
        is_known[*found - present.each] = true;
        thread->used_ns = (*found)->cpu_ns - min_u64((*found)->cpu_ns, thread->listed.cpu_ns);
        thread->listed = **found;
        LIST_ADD(pinner->threads, *thread);
    }
    for (size_t i = 0; i < present.count; i++)
        if (!is_known[i])
            meet(pinner, present.each[i]);
    free(earlier.each);
    free(is_known);
    free(by_tid);
    free(present.each);
}

/* True if a thread has begun or ceased to count as working. */
static bool find_working(struct pinner *pinner, uint64_t window_ns)
{
    uint64_t busiest = 0;
    uint64_t total = 0;
    FOR_EACH (thread, pinner->threads) {
        busiest = max_u64(busiest, thread->used_ns);
        total += thread->used_ns;
    }
    size_t steady = 0;
    FOR_EACH (thread, pinner->threads) {
        const bool is_busy =
            total * AWAKE_SHARE >= window_ns && thread->used_ns * WORKING_SHARE >= busiest;
        thread->busy_looks = is_busy ? thread->busy_looks + 1 : 0;
        steady += thread->busy_looks >= 2;
    }
    bool has_changed = false;
    FOR_EACH (thread, pinner->threads) {
        const bool was_working = thread->is_working;
        const bool is_alone =
            was_working ? pinner->threads.count == 1 : steady == 1 && thread->busy_looks;
        thread->alone_ns = is_alone ? thread->alone_ns + window_ns : 0;
        /* In a serial part all but one rest, and they keep their places. */
        if (steady >= 2) {
            thread->idle_ns =
                thread->used_ns * IDLE_SHARE < busiest ? thread->idle_ns + window_ns : 0;
            thread->is_working =
                thread->busy_looks >= 2 || (was_working && thread->idle_ns < PATIENCE_NS);
        }
        /* A thread that is left alone may count the CPUs again, for its next team. */
        thread->is_working &= thread->alone_ns < PATIENCE_NS;
        has_changed |= thread->is_working != was_working;
    }
    return has_changed;
}

static bool has_our_pin(const struct watched_thread *thread)
{
    const struct cpu_mask own = mask_of(&(unsigned){(unsigned)thread->cpu}, thread->cpu >= 0);
    return thread->cpu >= 0 && has_mask(thread->listed.tid, &own);
}

static void release(struct pinner *pinner, struct watched_thread *thread)
{
    if (has_our_pin(thread))
        bind_thread(pinner, thread->listed.tid, &pinner->ledger->given_cpus);
    thread->cpu = -1;
}

/* Whether the thread has the CPUs that it was given, or else ones that this pinner gave it. */
static bool is_ours_to_place(const struct pinner *pinner, const struct watched_thread *thread)
{
    const struct cpu_mask policy = mask_of(pinner->placement->cpus, pinner->placement->cpu_count);
    return has_our_pin(thread) || has_mask(thread->listed.tid, &pinner->ledger->given_cpus) ||
           has_mask(thread->listed.tid, &policy) ||
           (thread->cpu < 0 && may_have_inherited_pin(pinner, thread->listed));
}

/* A profile lists a pinned thread's CPUs from the pin on, and not those of its first moments. */
static void forget_earlier_cpus(struct ledger *ledger, pid_t tid, const struct cpu_mask *own)
{
    for (size_t i = 0; i < min_u64(ledger->thread_count, LEDGER_THREADS); i++)
        if (ledger->threads[i].tid == tid)
            ledger->threads[i].cpus = *own;
}

/* The probe is told first, so that no thread can pass on a pin that the probe does not know of. */
static void place_threads(struct pinner *pinner)
{
    struct ledger *ledger = pinner->ledger;
    size_t place = 0;
    FOR_EACH (thread, pinner->threads) {
        if (thread->is_working && !thread->is_self_bound && !is_ours_to_place(pinner, thread)) {
            thread->is_self_bound = true;
            pinner->report.self_bound++;
        }
        if (!thread->is_working || thread->is_self_bound) {
            release(pinner, thread);
            continue;
        }
        const int cpu = placement_cpu(pinner->placement, place);
        if (place < LEDGER_PINS) {
            ledger->pins[place].cpu = cpu;
            ledger->pins[place].process = thread->listed.process;
            ledger->pins[place].tid = thread->listed.tid;
            ledger->pin_count = (uint32_t)max_u64(ledger->pin_count, place + 1);
        }
        const struct cpu_mask own = mask_of(&(unsigned){(unsigned)cpu}, 1);
        const bool was_pinned = thread->cpu >= 0;
        thread->cpu = bind_thread(pinner, thread->listed.tid, &own) ? cpu : -1;
        if (thread->cpu >= 0 && !was_pinned && ledger->is_profiling)
            forget_earlier_cpus(ledger, thread->listed.tid, &own);
        place += thread->cpu >= 0;
    }
    ledger->pin_count = (uint32_t)min_u64(place, LEDGER_PINS);
    pinner->report.most_pinned = max_u64(pinner->report.most_pinned, place);
}

/*
 * A list of CPUs holds for a thread that works alone too, once it has had time to count them all.
 */
static void confine_lone_thread(struct pinner *pinner)
{
    const struct cpu_mask policy = mask_of(pinner->placement->cpus, pinner->placement->cpu_count);
    FOR_EACH (thread, pinner->threads)
        if (pinner->placement->policy == PIN_LIST && !thread->is_working &&
            thread->alone_ns >= PATIENCE_NS &&
            has_mask(thread->listed.tid, &pinner->ledger->given_cpus))
            bind_thread(pinner, thread->listed.tid, &policy);
}

void pinner_tick(struct pinner *pinner)
{
    const uint64_t now = os_now_ns();
    const uint64_t starts = pinner->ledger->threads_started + pinner->ledger->processes;
    const uint64_t window = starts != pinner->starts ? SHORTEST_WINDOW_NS : pinner->window_ns;
    if (now - pinner->looked_ns < max_u64(window, WINDOW_OVER_LOOK * pinner->look_cost_ns))
        return;
    const size_t seen_before = pinner->report.threads_seen;
    struct timespec used[2];
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used[0]);
    read_threads(pinner);
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used[1]);
    const bool has_changed =
        find_working(pinner, pinner->looked_ns ? now - pinner->looked_ns : SHORTEST_WINDOW_NS);
    size_t working = 0;
    FOR_EACH (thread, pinner->threads)
        working += thread->is_working;
    pinner->report.most_working = max_u64(pinner->report.most_working, working);
    if (has_changed && pinner->placement->policy != PIN_NONE)
        place_threads(pinner);
    confine_lone_thread(pinner);
    const bool has_newcomers =
        starts != pinner->starts || pinner->report.threads_seen != seen_before;
    pinner->window_ns =
        has_newcomers ? SHORTEST_WINDOW_NS : min_u64(LONGEST_WINDOW_NS, window + window / 2);
    pinner->look_cost_ns = (uint64_t)((used[1].tv_sec - used[0].tv_sec) * 1000000000 +
                                      (used[1].tv_nsec - used[0].tv_nsec));
    pinner->starts = starts;
    pinner->looked_ns = now;
}

void pinner_finish(struct pinner *pinner)
{
    FOR_EACH (thread, pinner->threads)
        release(pinner, thread);
    free(pinner->threads.each);
    pinner->threads = (__typeof__(pinner->threads)){0};
}
