/*
 * Pins a running program's threads from outside. After each of the watcher's looks, it hands the
 * figures to the plan in pin_plan.h, and binds the threads as that says.
 */
#ifndef PROGRAM_PINNER_H
#define PROGRAM_PINNER_H

#include "probe/board.h"
#include "program/pin_plan.h"
#include "program/watcher.h"

/* What a pinner did. */
struct pinning_report {
    struct pin_tally tally;
    size_t threads_seen;
    size_t ever_pinned;
    LIST_OF(unsigned) cpus; /* of the pinned threads when there were most, in their order */
    size_t self_bound;      /* working threads that had chosen their CPUs, and were left there */
    size_t left_to_another; /* working threads under an inner call of anonpram */
    size_t widened;         /* threads and processes that had inherited a pinned thread's CPU */
    size_t without_probe;   /* pinned threads that would find one CPU if they counted */
    int refusal;            /* 0, or the errno value with which a thread could not be bound */
    bool is_blind;          /* /proc does not show the program's threads */
    bool is_unchecked;      /* the kernel does not say how long a thread queues */
};

struct pinner {
    const struct placement *placement;
    struct board *board; /* where it tells the probe of its pins */
    const char *board_name;
    struct pin_plan plan;
    LIST_OF(struct bound_thread) threads; /* beside the plan's */
    int *places;                          /* by CPU number */
    uint64_t window_ns;
    uint64_t races;          /* as the board counted them at the latest look */
    unsigned doubtful_looks; /* in which a new thread may have inherited a pin despite the probe */
    struct pinning_report report;
};

/* With PIN_NONE, or only one CPU, it only counts the working threads. */
void pinner_begin(struct pinner *pinner, const struct placement *placement, struct board *board,
                  const char *board_name, const struct watcher *watcher);

/* Call it after every look. */
void pinner_update(struct pinner *pinner, struct watcher *watcher);

/* Frees the threads that are still pinned, and the pinner's memory. The caller frees `cpus`. */
struct pinning_report pinner_end(struct pinner *pinner, struct watcher *watcher);

#endif
