#include "barrier/calendar.h"

#include <stdlib.h>

bool calendar_init(struct calendar *calendar, size_t threads)
{
    /* A thread holds two slots at most: the meeting that it just left, and its next. */
    calendar->slot_count = (size_t)1 << bit_width(3 * threads);
    calendar->slots = os_pages_map(calendar->slot_count * sizeof *calendar->slots);
    calendar->sorted = (struct round_heap){calloc(threads, sizeof(struct round_entry)), 0};
    calendar->taken = NULL;
    atomic_init(&calendar->unsorted, NULL);
    return calendar->slots && calendar->sorted.entries;
}

void calendar_destroy(struct calendar *calendar)
{
    os_pages_unmap(calendar->slots, calendar->slot_count * sizeof *calendar->slots);
    free(calendar->sorted.entries);
}

/* A race or a freed slot can split one round and node over two meetings. Both then open. */
struct meeting *calendar_join(struct calendar *calendar, uint64_t round, struct barrier_node *node)
{
    for (uint64_t at = scramble(round ^ ((uint64_t)(uintptr_t)node << 20));; at++) {
        struct meeting *meeting = &calendar->slots[at & (calendar->slot_count - 1)];
        uint64_t held = atomic_load_explicit(&meeting->round, memory_order_relaxed);
        if (held == 0 &&
            atomic_compare_exchange_strong_explicit(&meeting->round, &held, round,
                                                    memory_order_relaxed, memory_order_relaxed)) {
            atomic_store_explicit(&meeting->node, node, memory_order_relaxed);
            meeting->next =
                atomic_exchange_explicit(&calendar->unsorted, meeting, memory_order_relaxed);
        } else if (held != round ||
                   atomic_load_explicit(&meeting->node, memory_order_relaxed) != node) {
            continue;
        }
        atomic_fetch_add_explicit(&meeting->members, 1, memory_order_relaxed);
        return meeting;
    }
}

uint64_t calendar_update(struct calendar *calendar)
{
    for (struct meeting *meeting = calendar->taken; meeting; meeting = meeting->next) {
        atomic_store_explicit(&meeting->round, 0, memory_order_relaxed);
        atomic_store_explicit(&meeting->node, NULL, memory_order_relaxed);
        atomic_store_explicit(&meeting->members, 0, memory_order_relaxed);
    }
    calendar->taken = NULL;

    struct meeting *meeting = atomic_load_explicit(&calendar->unsorted, memory_order_relaxed);
    atomic_store_explicit(&calendar->unsorted, NULL, memory_order_relaxed);
    for (; meeting; meeting = meeting->next)
        round_heap_push(&calendar->sorted,
                        atomic_load_explicit(&meeting->round, memory_order_relaxed), meeting);
    return round_heap_earliest(&calendar->sorted);
}

struct meeting *calendar_take(struct calendar *calendar, uint64_t round)
{
    while (calendar->sorted.count && round_heap_earliest(&calendar->sorted) <= round) {
        struct meeting *meeting = round_heap_pop(&calendar->sorted);
        meeting->next = calendar->taken;
        calendar->taken = meeting;
    }
    return calendar->taken;
}
