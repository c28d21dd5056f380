/*
 * Room for the frames of the few fibers that are too deep for their own slots. Without it, one deep
 * fiber would make the worker widen, and so copy, the slots of all the others.
 */
#ifndef ENGINE_SPARE_SLOTS_H
#define ENGINE_SPARE_SLOTS_H

#include "memory/pool.h"

enum {
    SPARE_SLOT_SIZES = 32 /* one for each power of two */
};

/* Zeroed, it is empty. Only one worker uses it. */
struct spare_slots {
    size_t taken;
    struct spare_slots_of_one_size {
        struct pool pool;
        struct spare_slot *unused;
    } by_size[SPARE_SLOT_SIZES];
};

/* Returns room for that many bytes, or NULL when out of memory. */
char *spare_slots_take(struct spare_slots *spares, size_t bytes);

/* The contents stay as they are until the next spare_slots_take. */
void spare_slots_give_back(struct spare_slots *spares, char *frames);

/* Gives back all that were taken, and keeps their memory for the next run. */
void spare_slots_clear(struct spare_slots *spares);

/* Frees their memory, and leaves them empty and fit for use. */
void spare_slots_destroy(struct spare_slots *spares);

#endif
