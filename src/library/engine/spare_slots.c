#include "engine/spare_slots.h"

#include "support/basics.h"

struct spare_slot {
    struct spare_slot *next_unused;
    unsigned size_class; /* the slot takes 2 to this power bytes */
    _Alignas(CACHE_LINE / 2) char frames[];
};

char *spare_slots_take(struct spare_slots *spares, size_t bytes)
{
    const unsigned size_class = bit_width(sizeof(struct spare_slot) + bytes - 1);
    struct spare_slots_of_one_size *fitting = &spares->by_size[size_class];
    struct spare_slot *slot = fitting->unused;
    if (slot)
        fitting->unused = slot->next_unused;
    else if (!(slot = pool_take(&fitting->pool, (size_t)1 << size_class)))
        return NULL;
    slot->size_class = size_class;
    spares->taken++;
    return slot->frames;
}

void spare_slots_give_back(struct spare_slots *spares, char *frames)
{
    struct spare_slot *slot = (struct spare_slot *)(frames - offsetof(struct spare_slot, frames));
    slot->next_unused = spares->by_size[slot->size_class].unused;
    spares->by_size[slot->size_class].unused = slot;
    spares->taken--;
}

void spare_slots_clear(struct spare_slots *spares)
{
    spares->taken = 0;
    for (size_t i = 0; i < SPARE_SLOT_SIZES; i++) {
        spares->by_size[i].unused = NULL;
        pool_rewind(&spares->by_size[i].pool);
    }
}

void spare_slots_destroy(struct spare_slots *spares)
{
    for (size_t i = 0; i < SPARE_SLOT_SIZES; i++)
        pool_destroy(&spares->by_size[i].pool);
    *spares = (struct spare_slots){0};
}
