/*
 * Unpinned threads start each run evenly spread over their CPUs, and are then free to move. Without
 * this, waking them would leave the CPUs unevenly loaded, and every round would wait for the
 * fullest one. The kernel takes longer to even that out than most runs last.
 */
#ifndef TOPOLOGY_SPREAD_H
#define TOPOLOGY_SPREAD_H

#include "topology/placement.h"

#include <stdatomic.h>

struct spread {
    const struct placement *placement;
    size_t threads;
    _Atomic long spare_places;
    _Atomic unsigned *loads; /* in the placement's order; NULL if there is nothing to do */
};

/* False when out of memory. Destroy it either way. */
bool spread_init(struct spread *spread, const struct placement *placement, size_t threads);
void spread_destroy(struct spread *spread);

/* Call it between runs. Each thread then joins, and moves if its CPU has its share already. */
void spread_reset(struct spread *spread);
void spread_join(struct spread *spread);

/* Joining's choice: the index of a CPU in the placement, the preferred one if it has room. */
size_t spread_take_place(struct spread *spread, size_t preferred);

#endif
