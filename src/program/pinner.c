#include "program/pinner.h"

#include <errno.h>
#include <unistd.h>

enum {
    SHORTEST_WINDOW_NS = 10000000,
    LONGEST_WINDOW_NS = 80000000,
    NOT_PINNED = -1
};

/* What the pinner has done to a thread. */
struct bound_thread {
    pid_t id;
    pid_t process;
    int cpu;          /* to which it is pinned, or NOT_PINNED */
    int former_cpu;   /* to which it was last pinned, or NOT_PINNED */
    bool has_strayed; /* its CPUs are neither the program's choice nor what `cpu` says */
    bool was_refused; /* by the kernel, or because an inner call of anonpram has it */
    bool was_reported_as_self_bound;
};

void pinner_begin(struct pinner *pinner, const struct placement *placement, struct board *board,
                  const char *board_name, const struct watcher *watcher)
{
    *pinner = (struct pinner){placement, board, board_name, .window_ns = SHORTEST_WINDOW_NS};
    const bool has_a_choice = placement->policy != PIN_NONE && placement->cpu_count > 1;
    pinner->places = allocate(LIMIT_CPU_NUMBER + 1, sizeof *pinner->places);
    for (size_t cpu = 0; cpu <= LIMIT_CPU_NUMBER; cpu++)
        pinner->places[cpu] = NO_PLACE;
    for (size_t i = 0; has_a_choice && i < placement->cpu_count; i++) {
        pinner->places[placement->cpus[i]] = (int)i;
        LIST_ADD(pinner->plan.places, (struct planned_place){0});
    }
    pinner->report.is_blind = watcher->is_blind;
    pinner->report.is_unchecked = !watcher->has_queue_times;
}

static int place_of(const struct pinner *pinner, int cpu)
{
    return cpu >= 0 && cpu <= LIMIT_CPU_NUMBER ? pinner->places[cpu] : NO_PLACE;
}

static bool set_cpus(struct pinner *pinner, struct bound_thread *thread,
                     const struct cpu_mask *mask)
{
    if (sched_setaffinity(thread->id, sizeof *mask, (const cpu_set_t *)mask) == 0)
        return true;
    if (errno != ESRCH) {
        pinner->report.refusal = errno;
        thread->was_refused = true;
    }
    return false;
}

static void clear_from_board(struct pinner *pinner, struct bound_thread *thread)
{
    if (thread->cpu != NOT_PINNED)
        board_set_pin(pinner->board, thread->cpu, 0, 0);
    thread->cpu = NOT_PINNED;
}

/* The board is told last, so that the probe knows of a pin for as long as it lasts. */
static void unpin(struct pinner *pinner, struct bound_thread *thread)
{
    set_cpus(pinner, thread, &pinner->board->given_cpus);
    clear_from_board(pinner, thread);
    thread->has_strayed = false;
}

static bool has_probe(const struct pinner *pinner, struct watcher *watcher, pid_t process)
{
    return !procfs_lacks_mapping(&watcher->proc, process, pinner->board_name);
}

/* That process's probe reads the inner call's board, so it could not hide a pin of ours. */
static bool is_under_another_call(const struct pinner *pinner, struct watcher *watcher,
                                  pid_t process)
{
    return !has_probe(pinner, watcher, process) &&
           !procfs_lacks_mapping(&watcher->proc, process, BOARD_FILE_NAME);
}

/* The board is told first, for the same reason. */
static void pin(struct pinner *pinner, struct watcher *watcher, struct bound_thread *thread,
                int cpu)
{
    if (thread->former_cpu == NOT_PINNED &&
        is_under_another_call(pinner, watcher, thread->process)) {
        pinner->report.left_to_another += !thread->was_refused;
        thread->was_refused = true;
        return;
    }
    struct cpu_mask own = {0};
    cpu_mask_add(&own, (unsigned)cpu);
    board_set_pin(pinner->board, cpu, procfs_inner_id(&watcher->proc, thread->id),
                  procfs_inner_id(&watcher->proc, thread->process));
    thread->cpu = cpu;
    if (!set_cpus(pinner, thread, &own)) {
        clear_from_board(pinner, thread);
        return;
    }
    if (thread->former_cpu == NOT_PINNED) {
        pinner->report.ever_pinned++;
        pinner->report.without_probe += !has_probe(pinner, watcher, thread->process);
    }
    thread->former_cpu = cpu;
}

/*
 * A new thread with one CPU has either chosen it, or inherited it from a thread that was pinned
 * there. The probe rules out the second, unless the process lacks it or it lost a race with a pin.
 */
static bool has_inherited(const struct pinner *pinner, struct watcher *watcher,
                          const struct bound_thread *newcomer, int cpu)
{
    const pid_t parent = procfs_status(&watcher->proc, newcomer->process, newcomer->process).parent;
    bool has_a_source = false;
    FOR_EACH (thread, pinner->threads) {
        const bool is_kin = thread->process == newcomer->process || thread->process == parent;
        has_a_source |= is_kin && thread->former_cpu == cpu;
    }
    return has_a_source &&
           (pinner->doubtful_looks > 0 || !has_probe(pinner, watcher, newcomer->process));
}

/* Finds out from the thread's CPUs whether the program has bound it. */
static void read_binding(struct pinner *pinner, struct watcher *watcher,
                         struct bound_thread *thread, struct planned_thread *planned, bool is_new)
{
    struct cpu_mask mask = {0};
    if (syscall(SYS_sched_getaffinity, thread->id, sizeof mask, &mask) < 0)
        return;
    const int only = cpu_mask_only(&mask);
    const bool has_all = cpu_mask_equals(&mask, &pinner->board->given_cpus);
    const bool is_overridden =
        thread->cpu != NOT_PINNED &&
        *(const volatile unsigned char *)&pinner->board->pins[thread->cpu].is_overridden;
    bool is_ours = has_all || (only >= 0 && only == thread->former_cpu && !is_overridden);
    if (!is_ours && is_new && only >= 0 && has_inherited(pinner, watcher, thread, only)) {
        is_ours = true;
        pinner->report.widened++;
    }
    thread->has_strayed = is_ours && (thread->cpu == NOT_PINNED ? !has_all : only != thread->cpu);
    planned->is_beyond_reach = !is_ours || thread->was_refused;
    planned->bound_to = is_ours ? NO_PLACE : place_of(pinner, only);
    if (is_ours)
        return;
    clear_from_board(pinner, thread);
    thread->former_cpu = NOT_PINNED;
    if (is_working(planned) && !thread->was_reported_as_self_bound && !thread->was_refused) {
        thread->was_reported_as_self_bound = true;
        pinner->report.self_bound++;
    }
}

/* Makes the pinner's and the plan's lists those of the watcher's living threads. */
static void match_threads(struct pinner *pinner, struct watcher *watcher)
{
    const size_t earlier_count = pinner->threads.count;
    size_t at = 0;
    FOR_EACH (watched, watcher->threads) {
        if (at == pinner->threads.count) {
            LIST_ADD(pinner->threads,
                     (struct bound_thread){watched->id, watched->process, .cpu = NOT_PINNED,
                                           .former_cpu = NOT_PINNED});
            LIST_ADD(pinner->plan.threads, PLANNED_THREAD_START);
        }
        struct planned_thread *planned = &pinner->plan.threads.each[at];
        planned->running_ns = watched->window.running_ns;
        planned->queued_ns = watched->window.queued_ns;
        planned->seen_at = place_of(pinner, watched->cpu);
        const bool is_new = at >= earlier_count;
        if (pinner->plan.places.count > 0 && !watched->has_ended && (is_new || planned->running_ns))
            read_binding(pinner, watcher, &pinner->threads.each[at], planned, is_new);
        at++;
    }
    size_t kept = 0;
    for (size_t i = 0; i < watcher->threads.count; i++) {
        if (watcher->threads.each[i].has_ended) {
            clear_from_board(pinner, &pinner->threads.each[i]);
            continue;
        }
        pinner->threads.each[kept] = pinner->threads.each[i];
        pinner->plan.threads.each[kept++] = pinner->plan.threads.each[i];
    }
    pinner->threads.count = pinner->plan.threads.count = kept;
}

static void read_places(struct pinner *pinner, const struct watcher *watcher)
{
    FOR_EACH (place, pinner->plan.places) {
        const unsigned cpu = pinner->placement->cpus[place - pinner->plan.places.each];
        const struct cpu_times times =
            cpu < watcher->cpu_count ? watcher->cpu_window[cpu] : (struct cpu_times){0};
        place->idle_ns = times.idle_ns;
        place->busy_ns =
            watcher->window_ns - min_u64(watcher->window_ns, times.idle_ns + times.stolen_ns);
    }
}

static int wanted_cpu(const struct pinner *pinner, size_t index)
{
    const struct planned_thread *planned = &pinner->plan.threads.each[index];
    return is_pinned(planned) ? (int)pinner->placement->cpus[planned->place] : NOT_PINNED;
}

/* All leave their old CPUs before any gets a new one, since the board has one entry for each CPU.
 */
static void carry_out_plan(struct pinner *pinner, struct watcher *watcher)
{
    for (size_t i = 0; i < pinner->threads.count; i++) {
        struct bound_thread *thread = &pinner->threads.each[i];
        const bool must_leave = thread->cpu != NOT_PINNED && thread->cpu != wanted_cpu(pinner, i);
        if (must_leave || thread->has_strayed)
            unpin(pinner, thread);
    }
    size_t pinned = 0;
    for (size_t i = 0; i < pinner->threads.count; i++) {
        struct bound_thread *thread = &pinner->threads.each[i];
        if (thread->cpu != wanted_cpu(pinner, i))
            pin(pinner, watcher, thread, wanted_cpu(pinner, i));
        pinned += thread->cpu != NOT_PINNED;
    }
    if (pinned <= pinner->report.cpus.count)
        return;
    pinner->report.cpus.count = 0;
    FOR_EACH (thread, pinner->threads)
        if (thread->cpu != NOT_PINNED)
            LIST_ADD(pinner->report.cpus, (unsigned)thread->cpu);
}

void pinner_update(struct pinner *pinner, struct watcher *watcher)
{
    /* A thread that was made in a race may be found in this look, or only in the next. */
    const uint64_t races = pinner->board->races;
    pinner->doubtful_looks -= pinner->doubtful_looks > 0;
    if (races != pinner->races)
        pinner->doubtful_looks = 2;
    pinner->races = races;

    match_threads(pinner, watcher);
    read_places(pinner, watcher);
    pin_plan_update(&pinner->plan, watcher->window_ns);
    carry_out_plan(pinner, watcher);

    const uint64_t longer = min_u64(LONGEST_WINDOW_NS, pinner->window_ns + pinner->window_ns / 2);
    pinner->window_ns =
        watcher->found_new_threads || pinner->plan.is_unsettled ? SHORTEST_WINDOW_NS : longer;
}

struct pinning_report pinner_end(struct pinner *pinner, struct watcher *watcher)
{
    for (size_t i = 0; i < pinner->threads.count; i++) {
        struct bound_thread *thread = &pinner->threads.each[i];
        if (thread->cpu != NOT_PINNED)
            read_binding(pinner, watcher, thread, &pinner->plan.threads.each[i], false);
        if (thread->cpu != NOT_PINNED)
            unpin(pinner, thread);
    }
    pinner->report.tally = pinner->plan.tally;
    pinner->report.threads_seen = watcher->threads_seen;
    free(pinner->threads.each);
    free(pinner->plan.threads.each);
    free(pinner->plan.places.each);
    free(pinner->places);
    return pinner->report;
}
