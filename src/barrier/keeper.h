/*
 * Waking a thread costs several times less from its own CPU than from another. So a waiter that has
 * a shared CPU to itself keeps it: while it spins, it takes over the wake-ups for that CPU.
 *
 * No wake-up is lost, because both sides update one word. The opener's hand-over succeeds only
 * while a keeper is on watch, and the keeper leaves by an exchange that shows any hand-over.
 */
#ifndef BARRIER_KEEPER_H
#define BARRIER_KEEPER_H

#include "barrier/tree.h"

/* A post holds NULL, this mark, or a gate whose sleepers the keeper must wake. */
static inline struct gate *keeper_on_watch(struct barrier_node *leaf)
{
    return &leaf->gate;
}

/* False if the CPU has a keeper already. Relaxed: it publishes nothing. */
static inline bool keeper_begin(struct barrier_node *leaf)
{
    struct gate *nobody = NULL;
    return atomic_compare_exchange_strong_explicit(&leaf->post, &nobody, keeper_on_watch(leaf),
                                                   memory_order_relaxed, memory_order_relaxed);
}

static inline bool keeper_has_work(struct barrier_node *leaf)
{
    return atomic_load_explicit(&leaf->post, memory_order_relaxed) != keeper_on_watch(leaf);
}

/* Acquire: orders the gate's reversal before our wake-up, as if the opener had made both. */
static inline void keeper_end(struct barrier_node *leaf)
{
    struct gate *gate = atomic_exchange_explicit(&leaf->post, NULL, memory_order_acquire);
    if (gate != keeper_on_watch(leaf))
        gate_wake(gate);
}

/* False if the caller must wake the gate's sleepers itself. Release: pairs with keeper_end. */
static inline bool keeper_hand_over(struct barrier_node *leaf, struct gate *gate)
{
    struct gate *watching = keeper_on_watch(leaf);
    return atomic_compare_exchange_strong_explicit(&leaf->post, &watching, gate,
                                                   memory_order_release, memory_order_relaxed);
}

#endif
