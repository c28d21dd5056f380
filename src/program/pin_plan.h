/*
 * Decides which of a program's threads are pinned, and where. It reads only the figures that it is
 * given and calls on no clock or system, so a test can play it any machine's history.
 *
 * A place is one CPU, and holds at most one pinned thread. The rules are these.
 *
 * 1. Nothing is pinned until two threads work at once. A thread works if it runs for at least a
 *    twentieth as long as the busiest, in two windows running.
 * 2. The busiest threads get the places, in the order of their creation. A light thread, which runs
 *    for under a fifth as long as the busiest, stays free. So do those for whom no place is left.
 * 3. A place is taken last if the program has bound a working thread to it, or if another process
 *    keeps it busy.
 * 4. A pin does harm if its thread queues while another place idles. The thread is then moved to an
 *    idle place. If there is none, or it has just been moved, its pin is lifted for a while.
 * 5. A thread that works alone is freed, since it may be about to count the CPUs. The others keep
 *    their places through such a serial part.
 */
#ifndef PROGRAM_PIN_PLAN_H
#define PROGRAM_PIN_PLAN_H

#include "base/allocate.h"

#include <stdbool.h>
#include <stdint.h>

enum {
    NO_PLACE = -1
};

enum pin_state {
    PIN_STATE_FREE,
    PIN_STATE_PINNED,
    PIN_STATE_MOVED,     /* pinned to a second place, since the first did harm */
    PIN_STATE_LIFTED,    /* free, and not to be pinned until its rest is over */
    PIN_STATE_LEFT_ALONE /* the program has bound it, or it cannot be bound */
};

/* After each harm, a thread and its place go unused for four times as long as after the last. */
struct pin_rest {
    uint64_t length_ns;
    uint64_t left_ns;
};

struct planned_thread {
    /* The caller gives these for each window. */
    uint64_t running_ns;
    uint64_t queued_ns;
    int seen_at;          /* the place where it last worked, or NO_PLACE */
    bool is_beyond_reach; /* see PIN_STATE_LEFT_ALONE */
    int bound_to;         /* the one place to which the program has bound it, or NO_PLACE */

    /* The plan keeps the rest. Start with PLANNED_THREAD_START. */
    enum pin_state state;
    int place;   /* its own if it is pinned; otherwise the last that it had, or NO_PLACE */
    double load; /* the share of late for which it ran; negative until its first window */
    unsigned working_windows;
    uint64_t state_ns; /* for which it has been in its state */
    uint64_t light_ns; /* for which it has been light while others worked */
    uint64_t harm_ns;
    struct pin_rest rest;
};

#define PLANNED_THREAD_START                                                                       \
    ((struct planned_thread){                                                                      \
        .seen_at = NO_PLACE, .bound_to = NO_PLACE, .place = NO_PLACE, .load = -1})

static inline bool is_pinned(const struct planned_thread *thread)
{
    return thread->state == PIN_STATE_PINNED || thread->state == PIN_STATE_MOVED;
}

static inline bool is_working(const struct planned_thread *thread)
{
    return thread->working_windows >= 2;
}

struct planned_place {
    /* The caller gives these for each window. */
    uint64_t idle_ns;
    uint64_t busy_ns;

    /* The plan keeps the rest, which start at 0. The shares are those of late. */
    double idle;
    double foreign; /* used by other processes */
    struct pin_rest rest;
    bool is_taken;
    bool is_taken_last;
};

/* Each "most" is the greatest number at one time. */
struct pin_tally {
    size_t most_working;
    size_t most_light;    /* that worked, and stayed free */
    size_t most_unplaced; /* busy threads for which no place was left */
    size_t moves;
    size_t lifts;
    bool passed_over_a_place; /* by rule 3 */
    /* These two are summed over the threads, while they were pinned. */
    uint64_t pinned_running_ns;
    uint64_t pinned_queued_ns;
};

struct pin_plan {
    LIST_OF(struct planned_place) places; /* in the policy's order; all that the program may use */
    LIST_OF(struct planned_thread) threads; /* in the order of creation */
    uint64_t elapsed_ns;
    uint64_t alone_ns; /* for which exactly one thread has worked */
    bool is_unsettled; /* some thread has just begun to work, so the next window should be short */
    struct pin_tally tally;
};

/* Takes one window's figures into account, and sets each thread's state and place. */
void pin_plan_update(struct pin_plan *plan, uint64_t window_ns);

#endif
