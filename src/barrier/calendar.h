/*
 * Where threads wait for rounds further off than the next. Those that share a round and a counter
 * share a meeting, so opening a round costs one step and one wake-up call for each meeting, however
 * many threads it has, and wakes nobody else.
 *
 * Any attending thread may join. All other calls belong to the round's last arriver, who is alone:
 * the arrival counters order every join before it, and the gates order it before the next joins.
 * That is why every access here is relaxed.
 */
#ifndef BARRIER_CALENDAR_H
#define BARRIER_CALENDAR_H

#include "barrier/tree.h"
#include "support/round_heap.h"

struct meeting {
    _Alignas(CACHE_LINE) _Atomic uint64_t round; /* 0 while the slot is free */
    _Atomic(struct barrier_node *) node;
    _Atomic uint32_t members;
    struct gate gate;
    struct meeting *next;
};

struct calendar {
    struct meeting *slots; /* open addressing, by round and node */
    size_t slot_count;
    _Alignas(CACHE_LINE) _Atomic(struct meeting *) unsorted; /* made in this round */
    struct round_heap sorted;
    struct meeting *taken; /* opened in this round; their members may not have left yet */
};

/* False when out of memory. Destroy the calendar either way. */
bool calendar_init(struct calendar *calendar, size_t threads);
void calendar_destroy(struct calendar *calendar);

struct meeting *calendar_join(struct calendar *calendar, uint64_t round, struct barrier_node *node);

/* Frees the meetings that were taken and sorts the new ones. Returns the earliest, or NO_ROUND. */
uint64_t calendar_update(struct calendar *calendar);

/* Takes the meetings up to that round, as a list that stays valid until the next update. */
struct meeting *calendar_take(struct calendar *calendar, uint64_t round);

/* True when the last arriver has nothing to do here before opening that round. */
static inline bool calendar_is_idle(const struct calendar *calendar, uint64_t round)
{
    return !calendar->taken && !atomic_load_explicit(&calendar->unsorted, memory_order_relaxed) &&
           round_heap_earliest(&calendar->sorted) > round;
}

#endif
