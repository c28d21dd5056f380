#include "barrier/wait_table.h"

void wait_table_allot(struct wait_table *table, size_t threads, struct arena *arena)
{
    /* A thread keeps at most two queues in use: the one that it just left, and its next. */
    *table = (struct wait_table){.slot_count = (size_t)1 << bit_width(3 * threads)};
    table->sorted.entries = arena_take(arena, threads, sizeof *table->sorted.entries);
    table->slots = arena_take(arena, table->slot_count, sizeof *table->slots);
}

/* A race or a freed slot can split one round and node over two queues. Both then open. */
struct wait_queue *wait_table_join(struct wait_table *table, uint64_t round,
                                   struct barrier_node *node)
{
    for (uint64_t at = scramble(round ^ (uint64_t)node->number << 48);; at++) {
        struct wait_queue *queue = &table->slots[at & (table->slot_count - 1)];
        uint64_t held = atomic_load_explicit(&queue->round, memory_order_relaxed);
        if (held == 0 &&
            atomic_compare_exchange_strong_explicit(&queue->round, &held, round,
                                                    memory_order_relaxed, memory_order_relaxed)) {
            atomic_store_explicit(&queue->node, node, memory_order_relaxed);
            queue->next = atomic_exchange_explicit(&table->unsorted, queue, memory_order_relaxed);
        } else if (held != round ||
                   atomic_load_explicit(&queue->node, memory_order_relaxed) != node) {
            continue;
        }
        atomic_fetch_add_explicit(&queue->members, 1, memory_order_relaxed);
        return queue;
    }
}

uint64_t wait_table_update(struct wait_table *table)
{
    for (struct wait_queue *queue = table->taken; queue; queue = queue->next) {
        atomic_store_explicit(&queue->round, 0, memory_order_relaxed);
        atomic_store_explicit(&queue->node, NULL, memory_order_relaxed);
        atomic_store_explicit(&queue->members, 0, memory_order_relaxed);
    }
    table->taken = NULL;

    struct wait_queue *queue = atomic_load_explicit(&table->unsorted, memory_order_relaxed);
    atomic_store_explicit(&table->unsorted, NULL, memory_order_relaxed);
    for (; queue; queue = queue->next)
        round_heap_push(&table->sorted, atomic_load_explicit(&queue->round, memory_order_relaxed),
                        queue);
    return round_heap_earliest(&table->sorted);
}

struct wait_queue *wait_table_take(struct wait_table *table, uint64_t round)
{
    while (table->sorted.count && round_heap_earliest(&table->sorted) <= round) {
        struct wait_queue *queue = round_heap_pop(&table->sorted);
        queue->next = table->taken;
        table->taken = queue;
    }
    return table->taken;
}
