#include "program/watcher.h"

#include <fcntl.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

enum {
    WINDOW_OVER_COST = 60,
    SPARE_DESCRIPTORS = 64,
    /* A container may show a stale latest id, so the lists are read this often in any case. */
    LONGEST_UNLISTED_NS = 500000000,
    AT_WORK_SHARE = 10 /* a thread that runs for less than this part of a window has no CPU noted */
};

static uint64_t own_cpu_ns(void)
{
    struct timespec used;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
    return (uint64_t)used.tv_sec * 1000000000 + (uint64_t)used.tv_nsec;
}

/* Of the processes that the command has waited for, which include the program's orphans. */
static uint64_t own_children_ns(void)
{
    struct rusage used = {0};
    getrusage(RUSAGE_CHILDREN, &used);
    return (uint64_t)(used.ru_utime.tv_sec + used.ru_stime.tv_sec) * 1000000000 +
           (uint64_t)(used.ru_utime.tv_usec + used.ru_stime.tv_usec) * 1000;
}

static uint64_t excess(uint64_t more, uint64_t less)
{
    return more - min_u64(more, less);
}

static bool has_tickless_cpus(void)
{
    char first = '\0';
    const int descriptor = open("/sys/devices/system/cpu/nohz_full", O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return false;
    const bool lists_any = read(descriptor, &first, 1) == 1 && first >= '0' && first <= '9';
    close(descriptor);
    return lists_any;
}

static size_t count_cpu_numbers(void)
{
    struct cpu_mask allowed;
    os_allowed_mask(&allowed);
    size_t words = COUNT_OF(allowed.words);
    while (words > 1 && !allowed.words[words - 1])
        words--;
    return words * CPUS_IN_A_WORD;
}

void watcher_open(struct watcher *watcher, const char *proc)
{
    *watcher = (struct watcher){.cpu_count = count_cpu_numbers()};
    watcher->is_blind = !procfs_open(&watcher->proc, proc);
    watcher->has_queue_times = procfs_has_times(&watcher->proc);
    watcher->is_tickless = has_tickless_cpus();
    watcher->cpu_window = allocate(watcher->cpu_count, sizeof *watcher->cpu_window);
    watcher->cpu_total = allocate(watcher->cpu_count, sizeof *watcher->cpu_total);
    struct rlimit files = {0};
    getrlimit(RLIMIT_NOFILE, &files);
    watcher->highest_descriptor = (int)min_u64(files.rlim_cur, INT_MAX) - SPARE_DESCRIPTORS;
    if (!watcher->is_blind)
        process_set_begin(&watcher->processes, &watcher->proc);
}

static void read_cpus(struct watcher *watcher)
{
    struct cpu_times *earlier = watcher->cpu_window;
    memcpy(earlier, watcher->cpu_total, watcher->cpu_count * sizeof *earlier);
    procfs_read_cpus(&watcher->proc, watcher->cpu_total, watcher->cpu_count);
    for (size_t cpu = 0; cpu < watcher->cpu_count; cpu++) {
        const struct cpu_times total = watcher->cpu_total[cpu];
        watcher->cpu_window[cpu] =
            (struct cpu_times){excess(total.idle_ns, earlier[cpu].idle_ns),
                               excess(total.stolen_ns, earlier[cpu].stolen_ns)};
    }
}

void watcher_follow(struct watcher *watcher, pid_t first, pid_t adopter, const char *marker,
                    uint64_t now_ns)
{
    watcher->looked_ns = now_ns;
    watcher->own_cpu_ns = own_cpu_ns();
    if (watcher->is_blind)
        return;
    watcher->earlier_children_ns = own_children_ns();
    watcher->processes.adopter = adopter;
    watcher->processes.marker = marker;
    process_set_add_first(&watcher->processes, &watcher->proc, first);
    read_cpus(watcher);
}

uint64_t watcher_next_look_ns(const struct watcher *watcher, uint64_t window_ns)
{
    const uint64_t cost_ns = own_cpu_ns() - watcher->own_cpu_ns;
    return watcher->looked_ns + max_u64(window_ns, WINDOW_OVER_COST * cost_ns);
}

static int compare_ids(const void *left, const void *right)
{
    const pid_t a = *(const pid_t *)left;
    const pid_t b = *(const pid_t *)right;
    return (a > b) - (a < b);
}

static void add_new_threads(struct watcher *watcher)
{
    const size_t known_count = watcher->threads.count;
    pid_t *known = allocate(known_count, sizeof *known);
    for (size_t i = 0; i < known_count; i++)
        known[i] = watcher->threads.each[i].id;
    qsort(known, known_count, sizeof *known, compare_ids);
    FOR_EACH (process, watcher->processes.known) {
        if (!process->belongs)
            continue;
        pid_list listed = procfs_list_threads(&watcher->proc, process->id);
        FOR_EACH (id, listed)
            if (!bsearch(id, known, known_count, sizeof *known, compare_ids))
                LIST_ADD(watcher->threads,
                         (struct watched_thread){watcher->threads_seen++, *id, process->id,
                                                 .cpu = -1, .descriptor = -1});
        free(listed.each);
    }
    watcher->found_new_threads = watcher->threads.count > known_count;
    free(known);
}

/* Listing costs more than all else, and finds nothing new unless Linux has given out an id. */
static void list_if_changed(struct watcher *watcher, uint64_t now_ns)
{
    const pid_t latest_id = procfs_latest_id(&watcher->proc);
    watcher->found_new_threads = false;
    if (latest_id > 0 && latest_id == watcher->latest_id &&
        now_ns - watcher->listed_ns < LONGEST_UNLISTED_NS)
        return;
    watcher->latest_id = latest_id;
    watcher->listed_ns = now_ns;
    process_set_update(&watcher->processes, &watcher->proc);
    add_new_threads(watcher);
}

static void close_times(struct watched_thread *thread)
{
    if (thread->descriptor >= 0)
        close(thread->descriptor);
    thread->descriptor = -1;
}

/* False if the thread is gone. */
static bool read_times(struct watcher *watcher, struct watched_thread *thread,
                       struct thread_times *times)
{
    if (!watcher->has_queue_times) {
        const struct task_status status =
            procfs_status(&watcher->proc, thread->process, thread->id);
        *times = (struct thread_times){.running_ns = status.cpu_ns};
        return status.state != 0;
    }
    if (thread->descriptor < 0)
        thread->descriptor = procfs_open_times(&watcher->proc, thread->process, thread->id);
    const bool is_there = procfs_read_times(thread->descriptor, times);
    if (!is_there || thread->descriptor > watcher->highest_descriptor)
        close_times(thread);
    return is_there;
}

static void read_thread(struct watcher *watcher, struct watched_thread *thread)
{
    struct thread_times times;
    const bool had_run = thread->window.running_ns > 0;
    thread->window = (struct thread_times){0};
    thread->has_ended = !read_times(watcher, thread, &times);
    if (thread->has_ended)
        return;
    const uint64_t now = watcher->looked_ns;
    const uint64_t window = watcher->window_ns;
    if (!thread->alive_ns)
        thread->born_ns = excess(now, max_u64(window / 2, times.running_ns + times.queued_ns));
    else if (watcher->is_tickless && times.running_ns <= thread->total.running_ns &&
             procfs_status(&watcher->proc, thread->process, thread->id).state == 'R')
        times.running_ns = thread->total.running_ns + window;
    thread->window.running_ns = excess(times.running_ns, thread->total.running_ns);
    thread->window.queued_ns = excess(times.queued_ns, thread->total.queued_ns);
    thread->total.running_ns += thread->window.running_ns;
    thread->total.queued_ns += thread->window.queued_ns;
    const bool is_at_work = thread->window.running_ns * AT_WORK_SHARE >= window;
    /* Only a process's first thread can become a zombie, and only by running. */
    const bool may_have_ended =
        thread->id == thread->process && (had_run || thread->window.running_ns);
    if (is_at_work || may_have_ended) {
        const struct task_status status =
            procfs_status(&watcher->proc, thread->process, thread->id);
        if (status.state == 'Z' && !thread->is_zombie)
            thread->alive_ns = min_u64(now, max_u64(thread->alive_ns, thread->born_ns) +
                                                max_u64(window / 2, thread->window.running_ns));
        thread->is_zombie = status.state == 'Z';
        thread->cpu = is_at_work ? status.cpu : thread->cpu;
        if (status.state)
            memcpy(thread->name, status.name, sizeof thread->name);
    }
    if (!thread->is_zombie)
        thread->alive_ns = now;
}

/* A parent is read before its child, so a child that is waited for meanwhile is not counted twice.
 */
static void add_up_running(struct watcher *watcher)
{
    uint64_t all_ns = own_children_ns() - watcher->earlier_children_ns;
    FOR_EACH (process, watcher->processes.known) {
        clockid_t clock;
        struct timespec used;
        if (!process->belongs)
            continue;
        const uint64_t children_ns =
            procfs_status(&watcher->proc, process->id, process->id).children_ns;
        watcher->all_running_is_coarse |= children_ns > 0;
        all_ns += children_ns;
        if (clock_getcpuclockid(process->id, &clock) == 0 && clock_gettime(clock, &used) == 0)
            all_ns += (uint64_t)used.tv_sec * 1000000000 + (uint64_t)used.tv_nsec;
    }
    watcher->all_running_ns = all_ns;
}

void watcher_look(struct watcher *watcher, uint64_t now_ns)
{
    watcher->own_cpu_ns = own_cpu_ns();
    watcher->window_ns = max_u64(1, now_ns - watcher->looked_ns);
    watcher->looked_ns = now_ns;
    if (watcher->is_blind)
        return;
    size_t kept = 0;
    FOR_EACH (thread, watcher->threads)
        if (!thread->has_ended)
            watcher->threads.each[kept++] = *thread;
    watcher->threads.count = kept;
    list_if_changed(watcher, now_ns);
    /* This total is read first, so that it is never ahead of the threads that it holds. */
    if (watcher->adds_up_running)
        add_up_running(watcher);
    FOR_EACH (thread, watcher->threads)
        read_thread(watcher, thread);
    read_cpus(watcher);
}

uint64_t watched_thread_asleep_ns(const struct watched_thread *thread)
{
    return excess(thread->alive_ns - thread->born_ns,
                  thread->total.running_ns + thread->total.queued_ns);
}

size_t watcher_count_others(struct watcher *watcher, pid_t except)
{
    size_t count = 0;
    if (!watcher->is_blind && procfs_latest_id(&watcher->proc) != watcher->latest_id)
        process_set_update(&watcher->processes, &watcher->proc);
    FOR_EACH (process, watcher->processes.known) {
        if (!process->belongs || process->id == except)
            continue;
        const char state = procfs_status(&watcher->proc, process->id, process->id).state;
        count += state != 0 && state != 'Z';
    }
    return count;
}

void watcher_close(struct watcher *watcher)
{
    FOR_EACH (thread, watcher->threads)
        close_times(thread);
    free(watcher->threads.each);
    free(watcher->cpu_window);
    free(watcher->cpu_total);
    process_set_free(&watcher->processes);
    procfs_close(&watcher->proc);
}
