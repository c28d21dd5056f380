/* One thread's own state at the barrier. */
#ifndef BARRIER_WAITER_H
#define BARRIER_WAITER_H

#include "barrier/tree.h"

enum {
    MOST_STEPS = COUNT_BITS + LEVEL_COUNT
};

/* A thread's part in an episode of dissemination. */
struct route {
    struct release_flag *flags; /* all threads' */
    uint32_t first_own;         /* its own, a cache line for each step */
    uint32_t signals;           /* a bit for each step in which somebody waits for it */
    uint32_t steps;
    uint32_t mark;              /* the bit that stands for it among those due soon */
    uint32_t heard[MOST_STEPS]; /* the flag that it waits for */
};

struct barrier_waiter {
    uint64_t round;            /* the one that it is in */
    uint64_t alone_until;      /* nobody else is due before this round, if it is not 0, */
    uint64_t alone_from;       /* so it has not arrived since this one */
    struct barrier_node *node; /* where it is counted in its round, */
    uint32_t bucket;           /* and in which bucket */
    uint32_t senses;           /* of the release line's flags, a bit each */
    uint8_t count_bits; /* the nodes', here so that arriving need not read their lines first */
    bool disseminates;
    bool is_one_of_two;  /* that disseminate, and it has a CPU to itself */
    bool is_opener;      /* true in exactly one thread of each episode */
    bool shares_its_cpu; /* with another of ours that was due, when it last looked */
    bool follows_cpu;
    bool may_migrate;
    bool keeps_its_policy;     /* it is one of the machine's own threads */
    bool has_escaped;          /* see sleeping.h */
    int cpu;                   /* where it last looked, */
    struct barrier_node *leaf; /* and that CPU's counter */
    uint32_t failed_spins;     /* in a row */
    uint32_t brief_sleeps;     /* in a row, each after a failed spin */
    uint32_t index;
    uint32_t episode; /* of dissemination */
    /* What it last learned of its scheduling policy; see waiting_may_give_way. */
    uintptr_t harmless_for;   /* the thread that could yield, or 0 */
    uint32_t asked_ns;        /* these two are the clock's low bits */
    uint32_t last_yielded_ns; /* when that returned */
    struct route route;
    struct losses losses; /* of its CPU, if that has no counter of its own */
};

/* For a thread that may move: finds the counter of the CPU that it is on now. */
static inline void waiter_follow_cpu(struct barrier_waiter *waiter, const struct barrier_tree *tree)
{
    int cpu = os_current_cpu();
    if (UNLIKELY(cpu != waiter->cpu)) {
        waiter->cpu = cpu;
        waiter->leaf = barrier_tree_leaf(tree, cpu);
    }
}

/* A thread that has moved since it was counted may have joined another, so that counts too. */
static inline void waiter_look_for_company(struct barrier_waiter *waiter, unsigned bucket)
{
    waiter->shares_its_cpu = waiter->leaf->is_cpu &&
                             (waiter->leaf != waiter->node || node_due(waiter->leaf, bucket) > 1);
}

#endif
