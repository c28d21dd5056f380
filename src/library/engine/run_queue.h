/* Which of a worker's fibers are due in which round. Only that worker uses it. */
#ifndef ENGINE_RUN_QUEUE_H
#define ENGINE_RUN_QUEUE_H

#include "support/basics.h"
#include "support/round_heap.h"

#include <assert.h>
#include <stdbool.h>

#define RUN_QUEUE_END UINT32_MAX

/* The fibers of one round form one list or a few, and the heap holds each list's first link. */
struct run_queue {
    size_t fibers;
    struct round_heap lists;
    uint64_t *marks; /* a bit for each fiber, all clear between calls */
    uint32_t *links;
    uint32_t *due;
    struct run_queue_tail {
        uint64_t round;
        uint32_t *link;
    } tails[16]; /* of the lists added to lately, by round */
};

/* False when out of memory. Destroy it either way; a zeroed one may be destroyed too. */
bool run_queue_init(struct run_queue *queue, size_t fibers);
void run_queue_destroy(struct run_queue *queue);

void run_queue_clear(struct run_queue *queue);

/* The round is later than any that has been taken. */
static inline void run_queue_add(struct run_queue *queue, uint64_t round, uint32_t fiber)
{
    struct run_queue_tail *tail = &queue->tails[round % COUNT_OF(queue->tails)];
    assert(fiber < queue->fibers);
    if (LIKELY(tail->round == round))
        *tail->link = fiber;
    else
        round_heap_push(&queue->lists, round, &queue->links[fiber]);
    *tail = (struct run_queue_tail){round, &queue->links[fiber]};
    *tail->link = RUN_QUEUE_END;
}

/* Moves the earliest round's fibers to `due`, and returns how many there are. */
size_t run_queue_take(struct run_queue *queue);

#endif
