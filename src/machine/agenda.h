/* Which of a worker's fibers are due in which round. Only that worker uses it. */
#ifndef MACHINE_AGENDA_H
#define MACHINE_AGENDA_H

#include "support/basics.h"
#include "support/round_heap.h"

#include <stdbool.h>

#define AGENDA_END UINT32_MAX

/* The fibers of one round form one list or a few, and the heap holds each list's first link. */
struct agenda {
    size_t fibers;
    struct round_heap lists;
    uint64_t *marks; /* a bit for each fiber, all clear between calls */
    uint32_t *links;
    uint32_t *due;
    struct agenda_tail {
        uint64_t round;
        uint32_t *link;
    } tails[16]; /* of the lists added to lately, by round */
};

/* False when out of memory. Destroy it either way; a zeroed one may be destroyed too. */
bool agenda_init(struct agenda *agenda, size_t fibers);
void agenda_destroy(struct agenda *agenda);

void agenda_clear(struct agenda *agenda);

/* The round is later than any that has been taken. */
static inline void agenda_add(struct agenda *agenda, uint64_t round, uint32_t fiber)
{
    struct agenda_tail *tail = &agenda->tails[round % COUNT_OF(agenda->tails)];
    if (LIKELY(tail->round == round))
        *tail->link = fiber;
    else
        round_heap_push(&agenda->lists, round, &agenda->links[fiber]);
    *tail = (struct agenda_tail){round, &agenda->links[fiber]};
    *tail->link = AGENDA_END;
}

/* Moves the earliest round's fibers to `due`, and returns how many there are. */
size_t agenda_take(struct agenda *agenda);

#endif
