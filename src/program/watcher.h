/*
 * The watcher knows a program's processes and threads: which exist, when each ends, and how long
 * each has run, queued for a CPU and slept. It asks the kernel, so it works for any program, and
 * the program cannot tell. The pinner and the profile both read it.
 *
 * It takes a look every few milliseconds, and a window is the time between two looks. Of a thread
 * that ends it misses the last part of a window, and it never sees one that lives within a window.
 */
#ifndef PROGRAM_WATCHER_H
#define PROGRAM_WATCHER_H

#include "program/process_set.h"

struct watched_thread {
    uint64_t number; /* counts the threads that the watcher has seen, from 0 */
    pid_t id;
    pid_t process;
    uint64_t born_ns;  /* as near as the looks and its own times tell */
    uint64_t alive_ns; /* the latest look that found it */
    bool has_ended;    /* the next look drops it from the list */
    bool is_zombie;    /* it has ended, and stays in the list until its parent waits for it */
    char name[TASK_NAME_SIZE]; /* empty until it has been seen at work */
    struct thread_times total;
    struct thread_times window;
    int cpu;        /* on which it was last seen at work, or -1 */
    int descriptor; /* of its times, or -1 if that is opened anew for each look */
};

/* The rest of its life so far. */
uint64_t watched_thread_asleep_ns(const struct watched_thread *thread);

struct watcher {
    struct procfs proc;
    bool is_blind;        /* /proc is missing, or is another pid namespace's */
    bool has_queue_times; /* otherwise they are 0, and running times move in steps of 10 ms */
    bool is_tickless;     /* the kernel may leave a running thread's times unchanged for a second */
    struct process_set processes;

    LIST_OF(struct watched_thread) threads; /* in the order in which they were found */
    uint64_t threads_seen;
    bool found_new_threads; /* in the latest look */

    /* If it is asked to, it adds up all the program's CPU time, with that of threads that it
     * missed. */
    bool adds_up_running;
    uint64_t all_running_ns;
    bool all_running_is_coarse; /* some is that of ended processes, which comes in steps of 10 ms */
    uint64_t earlier_children_ns; /* the command's own, from before the program */

    /* By CPU number, for the latest window. */
    size_t cpu_count;
    struct cpu_times *cpu_window;
    struct cpu_times *cpu_total;

    uint64_t looked_ns;
    uint64_t window_ns;
    uint64_t listed_ns;  /* when it last listed processes and threads, */
    pid_t latest_id;     /* and the newest id then */
    uint64_t own_cpu_ns; /* the watching thread's, at the latest look */
    int highest_descriptor;
};

/* Call it before the program starts. `proc` is "/proc", except in tests. */
void watcher_open(struct watcher *watcher, const char *proc);

/* The program has begun with that process. process_set.h explains `adopter` and `marker`. */
void watcher_follow(struct watcher *watcher, pid_t first, pid_t adopter, const char *marker,
                    uint64_t now_ns);

/*
 * When to look next, for a window of that length. It is longer where the calling thread would
 * otherwise use over a sixtieth of a CPU, with all that it has done since the latest look began.
 */
uint64_t watcher_next_look_ns(const struct watcher *watcher, uint64_t window_ns);

void watcher_look(struct watcher *watcher, uint64_t now_ns);

/* The program's processes that are alive now, but for that one. */
size_t watcher_count_others(struct watcher *watcher, pid_t except);

void watcher_close(struct watcher *watcher);

#endif
