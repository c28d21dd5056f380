/*
 * These functions sort a hybrid CPU's cores into kinds, and rank those by speed. hwloc's own kinds
 * are too fine, because it also separates cores by their turbo frequency.
 */
#ifndef TOPOLOGY_CORE_KINDS_H
#define TOPOLOGY_CORE_KINDS_H

#include <hwloc.h>
#include <stdbool.h>

/* At least 1. */
int core_kinds_count(hwloc_topology_t topology);

/* False if hwloc cannot tell which kind is faster. */
bool core_kinds_are_ranked(hwloc_topology_t topology);

/* Of a core or a CPU: higher is faster, and all are 0 where kinds are not ranked. */
int core_kinds_rank(hwloc_topology_t topology, hwloc_obj_t object);

#endif
