#include "cli/layout.h"

#include "cli/table.h"
#include "library/internal.h"

#include <limits.h>

enum {
    MOST_THREADS_LISTED = 4
};

/* hwloc keeps a package or node whose memory may be used, though none of its CPUs may. */
static bool has_cpus(hwloc_obj_t object)
{
    return !hwloc_bitmap_iszero(object->cpuset);
}

static int count_with_cpus(hwloc_topology_t topology, hwloc_obj_type_t type)
{
    int count = 0;
    for (hwloc_obj_t each = NULL; (each = hwloc_get_next_obj_by_type(topology, type, each));)
        count += has_cpus(each);
    return count;
}

static void add_summary(struct buffer *into, hwloc_topology_t topology)
{
    static const struct {
        hwloc_obj_type_t type;
        const char *noun;
    } parts[] = {{HWLOC_OBJ_PACKAGE, "package"},
                 {HWLOC_OBJ_NUMANODE, "NUMA node"},
                 {HWLOC_OBJ_CORE, "core"},
                 {HWLOC_OBJ_PU, "CPU"}};
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        int count = count_with_cpus(topology, parts[i].type);
        if (count > 0)
            buffer_print(into, "%d %s%s%s", count, parts[i].noun, count > 1 ? "s" : "",
                         parts[i].type == HWLOC_OBJ_PU ? "" : ", ");
    }
    if (core_kinds_count(topology) > 1)
        buffer_print(into, ", %d kinds of core", core_kinds_count(topology));
}

#define RECORD struct cpu_place
DEFINE_COLUMNS(cpu_place_columns, {COLUMN(cpu), .is_required = true}, {COLUMN(core)},
               {COLUMN(cache)}, {COLUMN(numa)}, {COLUMN(package)}, {COLUMN(speed_rank)});
#undef RECORD

#define RECORD struct layout
DEFINE_COLUMNS(layout_columns, {COLUMN(summary), .compared_as = "machines' topologies"},
               {LIST_COLUMN(cpus), .record = &cpu_place_columns});
#undef RECORD

#define RECORD struct cache
DEFINE_COLUMNS(cache_columns, {COLUMN(type)}, {COLUMN(level)}, {COLUMN(size)},
               {COLUMN(num_sharing)});
#undef RECORD

static int index_of(hwloc_obj_t object)
{
    return object ? (int)object->logical_index : -1;
}

struct layout layout_describe(hwloc_topology_t topology)
{
    struct buffer summary = {0};
    add_summary(&summary, topology);
    struct layout layout = {.summary = buffer_keep(&summary)};
    for (hwloc_obj_t cpu = NULL; (cpu = hwloc_get_next_obj_by_type(topology, HWLOC_OBJ_PU, cpu));)
        LIST_ADD(layout.cpus,
                 (struct cpu_place){
                     (int)cpu->os_index,
                     index_of(hwloc_get_ancestor_obj_by_type(topology, HWLOC_OBJ_CORE, cpu)),
                     index_of(topology_last_cache(cpu)), hwloc_bitmap_first(cpu->nodeset),
                     index_of(hwloc_get_ancestor_obj_by_type(topology, HWLOC_OBJ_PACKAGE, cpu)),
                     core_kinds_rank(topology, cpu)});
    return layout;
}

cache_list layout_caches(hwloc_topology_t topology)
{
    static const char *const types[] = {[HWLOC_OBJ_CACHE_UNIFIED] = "Unified",
                                        [HWLOC_OBJ_CACHE_DATA] = "Data",
                                        [HWLOC_OBJ_CACHE_INSTRUCTION] = "Instruction"};
    cache_list caches = {0};
    for (hwloc_obj_t above = hwloc_get_obj_by_type(topology, HWLOC_OBJ_PU, 0); above;
         above = above->parent)
        if (hwloc_obj_type_is_cache(above->type))
            LIST_ADD(caches, (struct cache){types[above->attr->cache.type],
                                            above->attr->cache.depth, above->attr->cache.size,
                                            (uint64_t)hwloc_bitmap_weight(above->cpuset)});
    return caches;
}

struct drawing {
    struct buffer *into;
    const struct placement *placement;
    size_t threads;
};

static void draw_cpu(const struct drawing *drawing, unsigned cpu)
{
    const struct placement *placement = drawing->placement;
    buffer_print(drawing->into, "CPU %u", cpu);
    size_t first = 0;
    while (first < placement->cpu_count && placement->cpus[first] != cpu)
        first++;
    if (placement->policy == PIN_NONE || first >= placement->cpu_count || first >= drawing->threads)
        return;
    size_t count = (drawing->threads - first - 1) / placement->cpu_count + 1;
    buffer_print(drawing->into, " [thread%s", count > 1 ? "s" : "");
    for (size_t i = 0; i < min_u64(count, MOST_THREADS_LISTED); i++)
        buffer_print(drawing->into, " %zu", first + i * placement->cpu_count);
    if (count > MOST_THREADS_LISTED)
        buffer_print(drawing->into, " and %zu more", count - MOST_THREADS_LISTED);
    buffer_print(drawing->into, "]");
}

static const char *kind_of_core(hwloc_topology_t topology, hwloc_obj_t core)
{
    int kinds = core_kinds_count(topology);
    if (kinds == 1 || !core_kinds_are_ranked(topology))
        return "";
    int rank = core_kinds_rank(topology, core);
    return rank == kinds - 1 ? " (fast)" : rank == 0 ? " (efficient)" : " (middling)";
}

static void draw_object(const struct drawing *drawing, hwloc_obj_t object)
{
    struct buffer *into = drawing->into;
    char type[32];
    hwloc_obj_type_snprintf(type, sizeof type, object, 0);
    if (object->type == HWLOC_OBJ_PU)
        draw_cpu(drawing, object->os_index);
    else if (hwloc_obj_type_is_cache(object->type))
        buffer_print(into, "%s %s", type, format_bytes((double)object->attr->cache.size).text);
    else if (!object->parent)
        buffer_print(into, "%s", type);
    else
        buffer_print(into, "%s %u", object->type == HWLOC_OBJ_GROUP ? "Group" : type,
                     object->logical_index);
    if (object->type == HWLOC_OBJ_CORE)
        buffer_print(into, "%s", kind_of_core(drawing->placement->topology, object));
    for (hwloc_obj_t node = object->memory_first_child; node; node = node->next_sibling)
        buffer_print(into, ", NUMA node %u", node->os_index);
}

/* Caches may lie between a core and its CPUs. */
static void draw_cpus_of_core(const struct drawing *drawing, hwloc_obj_t core)
{
    const char *separator = ": ";
    for (hwloc_obj_t cpu = NULL;
         (cpu = hwloc_get_next_obj_inside_cpuset_by_type(drawing->placement->topology, core->cpuset,
                                                         HWLOC_OBJ_PU, cpu));
         separator = ", ") {
        buffer_print(drawing->into, "%s", separator);
        draw_object(drawing, cpu);
    }
}

/* NOLINTNEXTLINE(misc-no-recursion) */
static void draw_tree(const struct drawing *drawing, hwloc_obj_t object, int depth)
{
    if (!has_cpus(object))
        return;
    buffer_print(drawing->into, "%*s", 2 * depth, "");
    draw_object(drawing, object);
    for (; object->arity == 1 && object->type != HWLOC_OBJ_CORE; object = object->first_child) {
        buffer_print(drawing->into, " > ");
        draw_object(drawing, object->first_child);
    }
    bool is_core = object->type == HWLOC_OBJ_CORE;
    if (is_core)
        draw_cpus_of_core(drawing, object);
    buffer_print(drawing->into, "\n");
    for (unsigned i = 0; !is_core && i < object->arity; i++)
        draw_tree(drawing, object->children[i], depth + 1);
}

void layout_draw(struct buffer *into, const struct placement *placement, size_t threads)
{
    add_summary(into, placement->topology);
    buffer_print(into, "\n\n");
    draw_tree(&(struct drawing){into, placement, threads}, hwloc_get_root_obj(placement->topology),
              0);
}

bool layout_note_isolated_cpus(struct buffer *into, const char *root)
{
    static unsigned cpus[LIMIT_CPU_NUMBER + 1];
    bool allowed[LIMIT_CPU_NUMBER + 1] = {false};
    for (unsigned i = 0, count = os_allowed_cpus(cpus); i < count; i++)
        allowed[cpus[i]] = true;
    char text[PATH_MAX];
    snprintf(text, sizeof text, "%s/sys/devices/system/cpu/isolated", root);
    FILE *file = fopen(text, "re");
    size_t isolated = 0;
    if (file && (fscanf(file, "%4000s", text) != 1 ||
                 cpu_list_parse(text, cpus, &isolated, NULL) != PRAM_OK))
        isolated = 0;
    if (file)
        fclose(file);
    size_t unused = 0;
    for (size_t i = 0; i < isolated; i++)
        if (!allowed[cpus[i]])
            cpus[unused++] = cpus[i];
    /* Someone who has chosen some isolated CPUs knows of the rest. */
    if (unused == 0 || unused < isolated)
        return false;
    cpu_list_format(cpus, unused, text, 256);
    buffer_print(into,
                 "CPUs %s are isolated (isolcpus) and go unused: to use them, start with "
                 "'taskset -c %s' and pin the threads",
                 text, text);
    return true;
}
