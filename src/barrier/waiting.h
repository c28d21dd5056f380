/*
 * How a thread passes the time until its gate opens. This only chooses among spinning, yielding and
 * sleeping: any choice is correct, so all of its state is relaxed.
 */
#ifndef BARRIER_WAITING_H
#define BARRIER_WAITING_H

#include "barrier/tree.h"

struct waiting_policy {
    uint64_t spin_ns;    /* the longest spin before sleeping */
    bool oversubscribed; /* threads outnumber CPUs */
    /* While another process competes for a CPU, a yield gives it a whole time slice. */
    _Atomic uint64_t crowded_until_ns;
    _Atomic uint64_t crowded_span_ns;
    _Atomic uint64_t last_loss_ns;
    _Atomic unsigned losses;
};

struct wait {
    struct gate *gate;
    uint32_t closed_sense;
    uint64_t round;                     /* the round waited for */
    uint64_t distance;                  /* how far off it was on arrival */
    struct barrier_node *leaf;          /* where the thread will be counted */
    const _Atomic uint64_t *open_round; /* the round under way */
};

/* `quota` is the CPUs' worth of time that a cgroup allows, or 0. */
void waiting_policy_init(struct waiting_policy *policy, size_t threads, size_t cpus, double quota);

/* Returns the gate's word once it is open. */
uint32_t waiting_pass(struct waiting_policy *policy, const struct wait *wait);

#endif
