/*
 * Pins a running program's working threads from outside, in the order of their creation. It finds
 * them by the CPU time that /proc shows, so it needs nothing of the program, and it follows the
 * program's child processes too.
 *
 * A thread is working if it uses at least a twentieth as much CPU time as the busiest, in two looks
 * running. Nothing is pinned until two threads work at once, since a program that is narrowed
 * while it starts would count one CPU and start one thread.
 */
#ifndef PROGRAM_PINNER_H
#define PROGRAM_PINNER_H

#include "base/allocate.h"
#include "probe/ledger.h"

enum {
    PINNER_TICK_MS = 10
};

/* What a pinner did. */
struct pinning_report {
    size_t most_working; /* at once */
    size_t most_pinned;  /* the first that many places of the policy were used */
    size_t threads_seen;
    size_t self_bound; /* working threads that had chosen their CPUs, and were left there */
    size_t widened;    /* threads and processes that had inherited a pinned thread's CPU */
    int refusal;       /* 0, or the errno value with which a thread could not be bound */
    bool is_blind;     /* /proc does not show the program's threads */
};

struct pinner {
    /* Fill in these three, and zero the rest. */
    pid_t root;
    const struct placement *placement; /* with PIN_NONE it only counts the working threads */
    struct ledger *ledger;             /* where it tells the probe of its pins */

    struct pinning_report report;
    LIST_OF(struct watched_thread) threads; /* in the order of creation */
    uint64_t looked_ns;
    uint64_t window_ns;
    uint64_t look_cost_ns;
    uint64_t starts; /* of threads and processes, by the probe's count at the last look */
};

/* Call it every PINNER_TICK_MS. It looks at the threads less and less often while none starts. */
void pinner_tick(struct pinner *pinner);

/* Frees any thread that outlives the program's first process, and the pinner's own memory. */
void pinner_finish(struct pinner *pinner);

#endif
