#include "topology/topology.h"

#include "os/os.h"
#include "support/error.h"
#include "support/limits.h"
#include "support/text.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    LOADING_HEADROOM = 16 << 20
};

static bool names_a_file(const char *source)
{
    const char *dot = strrchr(source, '.');
    return strchr(source, '/') || (dot && text_same_word(dot, ".xml")) || access(source, F_OK) == 0;
}

const char *topology_xml_obstacle(uint64_t xml_version, int minor)
{
    if (xml_version > 3)
        return "no hwloc 2 reads that";
    return xml_version == 3 && minor < 10 ? "hwloc reads that only from 2.10" : NULL;
}

/* hwloc says only "invalid argument", so the likely causes are looked for first. */
static pram_status check_file(const char *path, uint64_t *version, pram_error *error)
{
    struct stat about;
    if (stat(path, &about) == 0 && !S_ISREG(about.st_mode))
        return REFUSE(error, "topology file '%s' is not a regular file", path);
    FILE *file = fopen(path, "re");
    if (!file)
        return REFUSE(error, "cannot read topology file '%s': %s", path, strerror(errno));
    char head[1024] = "";
    size_t length = fread(head, 1, sizeof head - 1, file);
    fclose(file);
    if (length == 0)
        return REFUSE(error, "topology file '%s' is empty", path);
    if (about.st_size > LIMIT_TOPOLOGY_BYTES)
        return REFUSE(error, "topology file '%s' is past the limit of %d MiB", path,
                      LIMIT_TOPOLOGY_BYTES >> 20);
    static const char tag[] = "<topology version=\"";
    const char *at = strstr(head, tag);
    if (at) {
        at += strlen(tag);
        text_take_number(&at, version);
    }
    return PRAM_OK;
}

/*
 * The hwloc at hand may be newer than the one built against, so it is asked whatever the version.
 */
static pram_status load_file(hwloc_topology_t topology, const char *path, pram_error *error)
{
    uint64_t version = 0;
    pram_status status = check_file(path, &version, error);
    if (status != PRAM_OK ||
        (hwloc_topology_set_xml(topology, path) == 0 && hwloc_topology_load(topology) == 0))
        return status;
    const char *obstacle = topology_xml_obstacle(version, HWLOC_VERSION_MINOR);
    if (obstacle)
        return REFUSE(
            error,
            "topology file '%s' is too new: it has XML version %llu, %s, and anonpram was "
            "built with %s. Export it again with lstopo --export-xml-flags v2",
            path, (unsigned long long)version, obstacle, HWLOC_VERSION);
    return REFUSE(error, "topology file '%s' is malformed: it is not hwloc's XML", path);
}

/* hwloc would try to build a description of any size. Each level's arity ends its word. */
static bool describes_too_many_cpus(const char *description)
{
    double cpus = 1;
    int nesting = 0;
    for (const char *at = description; *at;) {
        bool starts_arity = nesting == 0 && (at == description || at[-1] == ':' || at[-1] == ' ');
        if (starts_arity && *at >= '0' && *at <= '9') {
            char *end;
            cpus *= (double)strtoull(at, &end, 0);
            at = end;
            continue;
        }
        nesting += (*at == '(' || *at == '[') - (*at == ')' || *at == ']');
        at++;
    }
    return cpus > LIMIT_CPU_NUMBER + 1;
}

static pram_status load_recorded(hwloc_topology_t topology, const char *source, pram_error *error)
{
    if (names_a_file(source))
        return load_file(topology, source, error);
    if (describes_too_many_cpus(source))
        return REFUSE(error, "topology '%.64s' has more than %d CPUs", source,
                      LIMIT_CPU_NUMBER + 1);
    if (hwloc_topology_set_synthetic(topology, source) != 0 || hwloc_topology_load(topology) != 0)
        return REFUSE(error,
                      "topology '%.64s' is neither a file nor a description such as "
                      "'package:2 core:4 pu:2'",
                      source);
    return PRAM_OK;
}

static bool is_reusing;
static hwloc_topology_t kept; /* the whole of this machine */

void topology_reuse(void)
{
    is_reusing = true;
}

static pram_status load_this_machine(hwloc_topology_t topology, pram_error *error)
{
    /* Its x86 probe would move this thread to CPUs that it was not given. */
    hwloc_topology_set_flags(topology, HWLOC_TOPOLOGY_FLAG_DONT_CHANGE_BINDING);
    if (hwloc_topology_load(topology) != 0)
        return FAIL(error, PRAM_ERROR_RESOURCES, "hwloc cannot read this machine's topology: %s",
                    strerror(errno));
    if (is_reusing && hwloc_topology_dup(&kept, topology) != 0)
        kept = NULL;
    return PRAM_OK;
}

/* hwloc honours cpusets but not taskset, so the caller's own binding is applied too. */
static pram_status restrict_to_allowed(hwloc_topology_t topology, pram_error *error)
{
    if (!hwloc_topology_is_thissystem(topology))
        return PRAM_OK;
    /* hwloc_get_cpubind is not used, since it loops for ever if an allocation fails. */
    unsigned cpus[LIMIT_CPU_NUMBER + 1];
    hwloc_bitmap_t allowed = hwloc_bitmap_alloc();
    bool restricted = allowed;
    for (unsigned i = 0, count = os_allowed_cpus(cpus); restricted && i < count; i++)
        restricted = hwloc_bitmap_set(allowed, cpus[i]) == 0;
    restricted = restricted && hwloc_topology_restrict(topology, allowed, 0) == 0;
    hwloc_bitmap_free(allowed);
    if (!restricted)
        return FAIL(error, PRAM_ERROR_RESOURCES, "hwloc cannot find this process's CPUs: %s",
                    strerror(errno));
    return PRAM_OK;
}

/*
 * hwloc's plugins find graphics cards and parse XML. They load dozens of libraries, which a kept
 * topology would keep mapped, and every fork would have to copy those mappings.
 */
static int start_without_plugins(hwloc_topology_t *topology)
{
    const bool may_skip = !getenv("HWLOC_PLUGINS_PATH") && !getenv("HWLOC_XMLFILE") &&
                          setenv("HWLOC_PLUGINS_PATH", "", 0) == 0;
    const int result = hwloc_topology_init(topology);
    if (may_skip)
        unsetenv("HWLOC_PLUGINS_PATH");
    return result;
}

static int start(const char *source, hwloc_topology_t *topology)
{
    if (source || !is_reusing)
        return hwloc_topology_init(topology);
    return kept ? hwloc_topology_dup(topology, kept) : start_without_plugins(topology);
}

static pram_status load(const char *source, bool is_whole, hwloc_topology_t *topology,
                        pram_error *error)
{
    /* hwloc does not check all of its own allocations, so it starts only with room to spare. */
    void *headroom = os_pages_map(LOADING_HEADROOM);
    os_pages_unmap(headroom, LOADING_HEADROOM);
    const bool is_copy = !source && kept;
    if (!headroom || start(source, topology) != 0) {
        *topology = NULL;
        return OUT_OF_MEMORY(error, "the topology");
    }
    pram_status status = source    ? load_recorded(*topology, source, error)
                         : is_copy ? PRAM_OK
                                   : load_this_machine(*topology, error);
    if (status == PRAM_OK && !source && !is_whole)
        status = restrict_to_allowed(*topology, error);
    if (status != PRAM_OK) {
        hwloc_topology_destroy(*topology);
        *topology = NULL;
    }
    return status;
}

pram_status topology_load(const char *source, hwloc_topology_t *topology, pram_error *error)
{
    return load(source, false, topology, error);
}

void topology_load_whole(hwloc_topology_t *topology)
{
    load(NULL, true, topology, NULL);
}

hwloc_obj_t topology_last_cache(hwloc_obj_t cpu)
{
    hwloc_obj_t cache = NULL;
    for (hwloc_obj_t above = cpu; above; above = above->parent)
        if (hwloc_obj_type_is_dcache(above->type))
            cache = above;
    return cache;
}

hwloc_obj_t topology_core(hwloc_obj_t object)
{
    while (object && object->type != HWLOC_OBJ_CORE)
        object = object->parent;
    return object;
}

const char *topology_shared_by(hwloc_topology_t topology, unsigned cpu_a, unsigned cpu_b)
{
    static const char *const caches[] = {"an L1 cache", "an L2 cache", "an L3 cache", "an L4 cache",
                                         "an L5 cache"};
    hwloc_obj_t a = hwloc_get_pu_obj_by_os_index(topology, cpu_a);
    hwloc_obj_t b = hwloc_get_pu_obj_by_os_index(topology, cpu_b);
    if (!a || !b)
        return "nothing known";
    if (topology_core(a) && topology_core(a) == topology_core(b))
        return "a core";
    bool in_one_package = false;
    for (hwloc_obj_t above = hwloc_get_common_ancestor_obj(topology, a, b); above;
         above = above->parent) {
        if (hwloc_obj_type_is_dcache(above->type))
            return caches[above->type - HWLOC_OBJ_L1CACHE];
        in_one_package |= above->type == HWLOC_OBJ_PACKAGE;
    }
    if (hwloc_bitmap_intersects(a->nodeset, b->nodeset))
        return in_one_package ? "a package and a NUMA node" : "a NUMA node";
    return in_one_package ? "a package" : "only the machine";
}
