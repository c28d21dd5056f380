/*
 * Waking a thread costs several times less from its own CPU than from another. So a waiter that is
 * spinning on a shared CPU becomes its delegate, and makes the wake-up calls for that CPU.
 *
 * No wake-up is lost, because both sides update one word. The opener's hand-over succeeds only
 * while a delegate is ready, and the delegate leaves by an exchange that shows any hand-over.
 *
 * Where nobody is spinning, the opener marks the CPU's queue and wakes one of its sleepers. Every
 * member that leaves the queue exchanges the mark, and whoever finds it set wakes the rest. So the
 * opener's work grows with the number of CPUs, and not with the number of sleepers.
 */
#ifndef BARRIER_WAKE_DELEGATE_H
#define BARRIER_WAKE_DELEGATE_H

#include "barrier/wait_table.h"

/* `delegated` holds NULL, this mark, or a flag whose sleepers the delegate must wake. */
static inline struct release_flag *delegate_ready(struct barrier_node *leaf)
{
    return leaf->release.flags;
}

/* False if the CPU has a delegate already. Relaxed: it publishes nothing. */
static inline bool delegate_begin(struct barrier_node *leaf)
{
    struct release_flag *nobody = NULL;
    return atomic_compare_exchange_strong_explicit(&leaf->delegated, &nobody, delegate_ready(leaf),
                                                   memory_order_relaxed, memory_order_relaxed);
}

static inline bool delegate_has_work(struct barrier_node *leaf)
{
    return atomic_load_explicit(&leaf->delegated, memory_order_relaxed) != delegate_ready(leaf);
}

/* Acquire: orders the flag's reversal before our wake-up, as if the opener had made both. */
static inline void delegate_end(struct barrier_node *leaf)
{
    struct release_flag *flag =
        atomic_exchange_explicit(&leaf->delegated, NULL, memory_order_acquire);
    if (flag != delegate_ready(leaf))
        flag_wake(flag);
}

/* False if the caller must wake the flag's sleepers itself. Release: pairs with delegate_end. */
static inline bool delegate_hand_over(struct barrier_node *leaf, struct release_flag *flag)
{
    struct release_flag *watching = delegate_ready(leaf);
    return atomic_compare_exchange_strong_explicit(&leaf->delegated, &watching, flag,
                                                   memory_order_release, memory_order_relaxed);
}

/*
 * For a queue whose flag has been reversed. Its members may all have left by now, and the mark then
 * costs a later member one needless call. Release: as in delegate_hand_over.
 */
static inline void delegate_to_a_sleeper(struct wait_queue *queue)
{
    atomic_store_explicit(&queue->needs_waker, true, memory_order_release);
    os_futex_wake_one(&queue->flag.word);
}

static inline void delegate_wake_the_rest(struct wait_queue *queue)
{
    if (atomic_exchange_explicit(&queue->needs_waker, false, memory_order_acquire))
        flag_wake(&queue->flag);
}

#endif
