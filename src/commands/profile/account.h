/*
 * The account splits a run's elapsed time into shares that add up to the whole. It is fed a window
 * of a few milliseconds at a time, reads no clock, and keeps nothing that grows with the run.
 *
 * A thread is active while it runs outside a wait, queues for a CPU, or is blocked at a barrier or
 * a lock. Time with one active thread is serial. Time with more is parallel, and is split as the
 * program's lanes are: it has as many lanes as it can keep threads active, up to one for each CPU.
 * So a wait costs nothing while other threads fill the CPUs.
 *
 * Of a window, only each thread's totals are known. How threads overlapped within it is an
 * estimate.
 */
#ifndef PROFILE_ACCOUNT_H
#define PROFILE_ACCOUNT_H

#include "base/allocate.h"

#include <stdbool.h>

/* What the kernel and the profiler have added to a thread's totals in one window, in seconds. */
struct thread_window {
    double alive;
    double running; /* the kernel reports these two late, so they may be more than fits */
    double queued;
    double barrier;
    double lock;
    double idle;      /* in the waits of a thread with nothing to do, as for a condition */
    double spinnable; /* the part of those three in OpenMP's waits, where a thread may spin */
    double stalled;   /* reported late too: at least so long it was off its CPU outside of waits */
};

struct account_thread {
    struct thread_window window; /* the caller fills this in, and account_add clears it */
    struct thread_window total;
    double work; /* running outside of waits */
    double active;
    double serial;        /* for which it alone ran */
    double serial_now;    /* the same, in the latest window */
    double in_team_until; /* it has met a barrier shortly before this elapsed time */
    bool is_worker;       /* false for a helper that has hardly done anything but sleep */

    /* What has been reported, and has not yet found room in a window. */
    double running_backlog, work_backlog, queued_backlog, stalled_backlog;
};

/* Parts of the elapsed time. */
struct shares {
    double work;
    double serial;
    double imbalance;
    double barriers;
    double locks;
    double queued;
    double idle;
    double unexplained;
};

enum {
    TIMELINE_STEPS = 200
};

struct account {
    size_t cpus;
    LIST_OF(struct account_thread) threads;

    /* The program's CPU time that belongs to no thread that was seen. The caller adds to it. */
    double unseen_backlog;
    bool unseen_is_coarse; /* it comes in steps of 10 ms */

    /* Elapsed time. */
    double elapsed;
    double serial, serial_queued, serial_asleep;
    double all_idle, all_unexplained; /* with no thread active */
    double parallel;
    double *at_once;  /* by the number of threads that had a CPU, from 0 to `cpus` */
    double *by_width; /* parallel time, by the number of threads that were much active */

    /* The lanes' time in the parallel part. */
    double work, barrier, lock, queued, idle, unexplained;

    /* The CPU time in each step of the run. The steps double as the run goes on. */
    double step;
    double timeline[TIMELINE_STEPS];
};

/* For the latest window: how much of the lanes' time one second of waiting left unused. */
struct wait_weights {
    double blocked;
    double idle; /* for a worker; a helper's costs nothing */
};

void account_open(struct account *account, size_t cpus);
struct wait_weights account_add(struct account *account, double length);

/*
 * Call it after the last window, with the CPU time that a hypervisor took away. The kernel counts
 * that as neither running nor queueing, so until now it has passed for unexplained sleep.
 */
void account_finish(struct account *account, double stolen);

void account_close(struct account *account);

size_t account_lanes(const struct account *account);

/* The share of the elapsed time that one second of a lane stands for. */
double account_lane_share(const struct account *account);

/* All waiting at barriers is given as imbalance here, since only their sites can split it. */
struct shares account_shares(const struct account *account);

#endif
