/*
 * Threads wait in this table for a round that is not near, or for any round if they have changed
 * CPU or expect to sleep. Those that share a round and a counter share a queue, so opening a round
 * costs one step and one wake-up call for each queue, however many threads it has, and wakes nobody
 * else.
 *
 * Any attending thread may join. All other calls belong to the round's last arriver, who is alone:
 * the arrival counters order every join before it, and the flags order it before the next joins.
 * That is why every access here is relaxed.
 */
#ifndef BARRIER_WAIT_TABLE_H
#define BARRIER_WAIT_TABLE_H

#include "barrier/tree.h"
#include "support/round_heap.h"

struct wait_queue {
    _Alignas(CACHE_LINE) _Atomic uint64_t round; /* 0 while the slot is free */
    _Atomic(struct barrier_node *) node;
    _Atomic uint32_t members;
    struct release_flag flag;
    _Atomic bool needs_waker; /* see wake_delegate.h */
    struct wait_queue *next;
};

struct wait_table {
    struct wait_queue *slots; /* open addressing, by round and node */
    size_t slot_count;
    _Alignas(CACHE_LINE) _Atomic(struct wait_queue *) unsorted; /* made in this round */
    struct round_heap sorted;
    struct wait_queue *taken; /* opened in this round; their members may not have left yet */
};

/* Takes its memory, as arena.h describes. */
void wait_table_allot(struct wait_table *table, size_t threads, struct arena *arena);

struct wait_queue *wait_table_join(struct wait_table *table, uint64_t round,
                                   struct barrier_node *node);

/* Frees the queues that were taken and sorts the new ones. Returns the earliest, or NO_ROUND. */
uint64_t wait_table_update(struct wait_table *table);

/* Takes the queues up to that round, as a list that stays valid until the next update. */
struct wait_queue *wait_table_take(struct wait_table *table, uint64_t round);

/* True when the last arriver has nothing to do here before opening that round. */
static inline bool wait_table_is_idle(const struct wait_table *table, uint64_t round)
{
    return !table->taken && !atomic_load_explicit(&table->unsorted, memory_order_relaxed) &&
           round_heap_earliest(&table->sorted) > round;
}

#endif
