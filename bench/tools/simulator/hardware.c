#include "bench/tools/simulator/hardware.h"

#include <hwloc.h>
#include <stdio.h>
#include <stdlib.h>

struct hardware hardware = {.slow_from = MOST_CPUS};

void simulator_fail(const char *why)
{
    fprintf(stderr, "simulate: %s\n", why);
    exit(1);
}

static unsigned number_above(hwloc_topology_t topology, hwloc_obj_type_t type, hwloc_obj_t cpu)
{
    hwloc_obj_t above = hwloc_get_ancestor_obj_by_type(topology, type, cpu);
    return above ? above->logical_index : 0;
}

static bool list_cpus(hwloc_topology_t topology, hwloc_const_bitmap_t wanted)
{
    int cores = hwloc_get_nbobjs_by_type(topology, HWLOC_OBJ_CORE);
    if (cores < 1 || cores > MOST_CORES ||
        hwloc_get_nbobjs_by_type(topology, HWLOC_OBJ_PU) > MOST_CPUS)
        return false;
    hwloc_obj_t cpu;
    for (unsigned number = 0; (cpu = hwloc_get_pu_obj_by_os_index(topology, number)); number++) {
        unsigned core = hardware.core_of[number] = number_above(topology, HWLOC_OBJ_CORE, cpu);
        hardware.inside[core][BOUNDARY_CORE] = core;
        hardware.inside[core][BOUNDARY_CACHE] = number_above(topology, HWLOC_OBJ_L3CACHE, cpu);
        hardware.inside[core][BOUNDARY_PACKAGE] = number_above(topology, HWLOC_OBJ_PACKAGE, cpu);
        if (hwloc_bitmap_isset(wanted, number))
            hardware.cpus[hardware.cpu_count++] = number;
    }
    return hardware.cpu_count > 0;
}

bool hardware_lay_out(const char *topology, const char *cpus)
{
    /* The library then takes it for the machine that it runs on. */
    setenv("HWLOC_SYNTHETIC", topology, 1);
    setenv("HWLOC_THISSYSTEM", "1", 1);
    hwloc_topology_t loaded;
    if (hwloc_topology_init(&loaded) != 0)
        return false;
    hwloc_bitmap_t wanted = hwloc_bitmap_alloc_full();
    bool is_sound = wanted && (!cpus || hwloc_bitmap_list_sscanf(wanted, cpus) == 0) &&
                    hwloc_topology_set_synthetic(loaded, topology) == 0 &&
                    hwloc_topology_load(loaded) == 0 && list_cpus(loaded, wanted);
    hwloc_bitmap_free(wanted);
    hwloc_topology_destroy(loaded);
    return is_sound;
}
