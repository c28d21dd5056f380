/*
 * While the program runs, the bookkeeper takes each of the watcher's looks. It feeds the account
 * with the kernel's times and the ledger's waits, and charges each site with what its waits cost
 * the run.
 */
#ifndef PROFILE_BOOKKEEPER_H
#define PROFILE_BOOKKEEPER_H

#include "commands/profile/lives.h"

/* All times here are in seconds, summed over the threads. */
struct site_tally {
    double waited; /* with the waits that have not ended */
    double
        charged; /* the time of the lanes that they left unused; for a stretch, its serial time */
    struct vote cause;  /* at a barrier the latest thread's row, and else the releasing site */
    struct vote runner; /* the row that ran a stretch */
    /* The same two, for the stretches from this site to the end of their threads. */
    double serial_to_end;
    struct vote runner_to_end;
};

/* A stretch that has not ended, or that its thread's end has ended. */
struct open_stretch {
    uint32_t after;
    double serial;
};

struct row_tally {
    uint64_t barrier_waits;
    double cost;
    double single;
    struct open_stretch stretch;
};

struct bookkeeper {
    struct lives lives;
    struct account account;
    struct site_tally sites[LEDGER_SITES];
    LIST_OF(struct row_tally) rows;
    LIST_OF(struct cell_reading) cells;
    struct cpu_mask cpus; /* that the program may use */
    double cpus_idle;     /* the sums over those */
    double cpus_stolen;   /* by a hypervisor */
    bool is_blind;        /* these two are as in the watcher */
    bool has_queue_times;
};

/* The ledger may be NULL. */
struct bookkeeper *bookkeeper_open(struct ledger *ledger, const struct cpu_mask *cpus);

/* For `struct profiling`. */
void bookkeeper_take_look(void *books, struct watcher *watcher);

/* Call it after the last look. It takes in what the threads that have not ended leave open. */
void bookkeeper_finish(struct bookkeeper *books);

void bookkeeper_close(struct bookkeeper *books);

#endif
