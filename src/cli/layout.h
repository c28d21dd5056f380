/*
 * Describes a machine's CPUs and caches for saved results, and draws them as a tree that shows
 * where the threads are.
 */
#ifndef CLI_LAYOUT_H
#define CLI_LAYOUT_H

#include "cli/columns.h"
#include "library/internal.h"

/* Where one CPU lies. What hwloc does not know is -1. */
struct cpu_place {
    int cpu;
    int core;
    int cache;
    int numa;
    int package;
    int speed_rank;
};

struct layout {
    const char *summary;
    LIST_OF(struct cpu_place) cpus;
};

/* As Google Benchmark lists them. */
struct cache {
    const char *type;
    uint64_t level;
    uint64_t size;
    uint64_t num_sharing;
};

typedef LIST_OF(struct cache) cache_list;

extern const struct columns cpu_place_columns;
extern const struct columns layout_columns;
extern const struct columns cache_columns;

struct layout layout_describe(hwloc_topology_t topology);

/* The first CPU's. */
cache_list layout_caches(hwloc_topology_t topology);

/* Adds a sentence if the /sys below `root` has isolated CPUs, and the caller may use none. */
bool layout_note_isolated_cpus(struct buffer *into, const char *root);

/* A tree with a line for each core. */
void layout_draw(struct buffer *into, const struct placement *placement, size_t threads);

#endif
