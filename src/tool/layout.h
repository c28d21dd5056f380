/* A topology, and the threads on it, as JSON and as a drawing. */
#ifndef TOOL_LAYOUT_H
#define TOOL_LAYOUT_H

#include "tool/buffer.h"
#include "topology/placement.h"

/* {"summary": text, "cpus": [{"cpu", "core", "cache", "numa", "package", "speed_rank"}]} */
json_t *layout_describe(hwloc_topology_t topology);

/* A tree with a line for each core. */
void layout_draw(struct buffer *into, const struct placement *placement, size_t threads);

#endif
