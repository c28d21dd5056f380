/* Loading an hwloc topology: this machine's, a recorded one, or a synthetic one. */
#ifndef TOPOLOGY_TOPOLOGY_H
#define TOPOLOGY_TOPOLOGY_H

#include <anonpram/status.h>
#include <hwloc.h>
#include <stdint.h>

/*
 * `source` is an XML file, a synthetic description, or NULL for the part of this machine that the
 * calling thread may use. On success, free it with hwloc_topology_destroy.
 */
pram_status topology_load(const char *source, hwloc_topology_t *topology, pram_error *error);

/*
 * From now on, this machine is read only once, and later loads copy it, in forks too. On a large
 * machine, reading it takes longer than a benchmark's reading. Only one thread may then load.
 */
void topology_reuse(void);

/* This machine, with the CPUs that only other threads may use. On failure it leaves NULL. */
void topology_load_whole(hwloc_topology_t *topology);

/* The largest cache above a CPU, or NULL where the topology shows none. */
hwloc_obj_t topology_last_cache(hwloc_obj_t cpu);

/* The nearest thing that two CPUs share: "a core", "an L3 cache", "a NUMA node" and so on. */
const char *topology_shared_by(hwloc_topology_t topology, unsigned cpu_a, unsigned cpu_b);

/* The core that an object is or lies in, or NULL. Caches may lie between a core and its CPUs. */
hwloc_obj_t topology_core(hwloc_obj_t object);

/* Why hwloc 2.`minor` cannot read XML of that version, or NULL if it can. */
const char *topology_xml_obstacle(uint64_t xml_version, int minor);

#endif
