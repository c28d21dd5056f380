#include "topology/placement.h"

#include "os/os.h"
#include "support/error.h"
#include "support/limits.h"
#include "support/text.h"
#include "topology/cpu_list.h"
#include "topology/topology.h"

#include <errno.h>
#include <math.h>
#include <string.h>

const char *const pin_policy_names[] = {"none", "cores", "compact", "scatter", NULL};

static pram_status choose_policy(struct placement *placement, const char *text, pram_error *error)
{
    *placement = (struct placement){.cpus = calloc(LIMIT_CPU_NUMBER + 1, sizeof(unsigned))};
    if (!placement->cpus)
        return OUT_OF_MEMORY(error, "the placement");
    if (!text)
        return PRAM_OK;
    if ((text[0] >= '0' && text[0] <= '9') || text[0] == '-') {
        placement->policy = PIN_LIST;
        return cpu_list_parse(text, placement->cpus, &placement->cpu_count, error);
    }
    unsigned choice = PIN_NONE;
    pram_error cause;
    if (text_choose("pinning policy", text, pin_policy_names, &choice, &cause) != PRAM_OK)
        return REFUSE(error, "%s, or a list of CPUs such as 0,2-5", cause.message);
    placement->policy = (enum pin_policy)choice;
    return PRAM_OK;
}

/* OpenMP binds the program's first thread as soon as it is loaded, if one of these says so. */
static const char *openmp_binding_variable(void)
{
    static const char *const variables[] = {"OMP_PROC_BIND", "OMP_PLACES", "GOMP_CPU_AFFINITY",
                                            "KMP_AFFINITY"};
    for (size_t i = 0; i < COUNT_OF(variables); i++)
        if (getenv(variables[i]) && !text_same_word(getenv(variables[i]), "false"))
            return variables[i];
    return NULL;
}

static pram_status check_list(const struct placement *placement, bool here, pram_error *error)
{
    hwloc_const_cpuset_t usable = hwloc_topology_get_topology_cpuset(placement->topology);
    for (size_t i = 0; i < placement->cpu_count; i++) {
        if (hwloc_bitmap_isset(usable, placement->cpus[i]))
            continue;
        char listed[256];
        hwloc_bitmap_list_snprintf(listed, sizeof listed, usable);
        const char *variable = here ? openmp_binding_variable() : NULL;
        return REFUSE(error, "cannot pin to CPU %u: %s only %s%s%s", placement->cpus[i],
                      here ? "the calling thread may use" : "that topology has", listed,
                      variable ? ". OpenMP may have bound it, since the environment has " : "",
                      variable ? variable : "");
    }
    return PRAM_OK;
}

static pram_status lay_out(struct placement *placement, const char *source, pram_error *error)
{
    pram_status status = topology_load(source, &placement->topology, error);
    if (status != PRAM_OK)
        return status;
    if (placement->policy == PIN_LIST)
        return check_list(placement, !source, error);
    int count = hwloc_get_nbobjs_by_type(placement->topology, HWLOC_OBJ_PU);
    if (count < 1 || count > LIMIT_CPU_NUMBER + 1)
        return REFUSE(error, "the topology has %d CPUs, and 1 to %d are supported", count,
                      LIMIT_CPU_NUMBER + 1);
    placement->cpu_count = (size_t)count;
    if (!order_cpus(placement->topology, placement->policy, placement->cpus))
        return OUT_OF_MEMORY(error, "the placement");
    return PRAM_OK;
}

pram_status placement_plan(struct placement *placement, const char *policy, const char *source,
                           pram_error *error)
{
    pram_status status = choose_policy(placement, policy, error);
    return status == PRAM_OK ? lay_out(placement, source, error) : status;
}

pram_status placement_plan_here(struct placement *placement, const char *policy, pram_error *error)
{
    pram_status status = choose_policy(placement, policy, error);
    if (status != PRAM_OK)
        return status;
    if (placement->policy == PIN_NONE) {
        placement->cpu_count = os_allowed_cpus(placement->cpus);
        return status;
    }
    status = lay_out(placement, NULL, error);
    if (placement->topology && !hwloc_topology_is_thissystem(placement->topology))
        return REFUSE(error, "cannot pin: hwloc has another machine's topology, on which binding "
                             "does nothing. Unset HWLOC_XMLFILE, HWLOC_SYNTHETIC and HWLOC_FSROOT");
    return status;
}

void placement_destroy(struct placement *placement)
{
    if (placement->topology)
        hwloc_topology_destroy(placement->topology);
    free(placement->cpus);
    *placement = (struct placement){0};
}

size_t placement_count_cores(const struct placement *placement)
{
    bool seen[LIMIT_CPU_NUMBER + 1] = {false};
    size_t count = 0;
    for (size_t i = 0; i < placement->cpu_count; i++) {
        hwloc_obj_t cpu = hwloc_get_pu_obj_by_os_index(placement->topology, placement->cpus[i]);
        hwloc_obj_t core = cpu ? topology_core(cpu) : NULL;
        bool *is_seen = core ? &seen[core->logical_index % COUNT_OF(seen)] : &(bool){false};
        count += !*is_seen;
        *is_seen = true;
    }
    return count;
}

size_t placement_usable_cpus(const struct placement *placement)
{
    double quota = ceil(os_cpu_quota());
    return quota > 0 ? min_u64(placement->cpu_count, (uint64_t)quota) : placement->cpu_count;
}

void placement_learn_topology(struct placement *placement)
{
    if (!placement->topology)
        topology_load(NULL, &placement->topology, NULL);
}

struct position placement_position(const struct placement *placement, unsigned cpu)
{
    struct position position = position_alone(cpu);
    hwloc_topology_t topology = placement->topology;
    hwloc_obj_t object = topology ? hwloc_get_pu_obj_by_os_index(topology, cpu) : NULL;
    if (!object)
        return position;
    position.labels[LEVEL_NUMA_NODE] = (unsigned)hwloc_bitmap_first(object->nodeset);
    hwloc_obj_t last_cache = topology_last_cache(object);
    for (; object; object = object->parent) {
        unsigned label = (unsigned)hwloc_bitmap_first(object->cpuset);
        if (object->type == HWLOC_OBJ_PACKAGE)
            position.labels[LEVEL_PACKAGE] = label;
        if (object == last_cache)
            position.labels[LEVEL_LAST_CACHE] = label;
        else if (object->type == HWLOC_OBJ_CORE || object->type == HWLOC_OBJ_L2CACHE)
            position.labels[LEVEL_CLUSTER] = label;
    }
    return position;
}

/* A placement that another process planned has no topology. On failure, errno is set. */
static bool bind_to_cpu(hwloc_topology_t topology, pthread_t thread, unsigned cpu)
{
    if (topology)
        return hwloc_set_thread_cpubind(
                   topology, thread, hwloc_get_pu_obj_by_os_index(topology, cpu)->cpuset, 0) == 0;
    struct cpu_mask own = {0};
    cpu_mask_add(&own, cpu);
    errno = pthread_setaffinity_np(thread, sizeof own, (const cpu_set_t *)&own);
    return errno == 0;
}

pram_status placement_bind(const struct placement *placement, size_t index, pthread_t thread,
                           pram_error *error)
{
    int cpu = placement_cpu(placement, index);
    if (cpu < 0)
        return PRAM_OK;
    if (!bind_to_cpu(placement->topology, thread, (unsigned)cpu))
        return FAIL(error, PRAM_ERROR_RESOURCES, "cannot pin a thread to CPU %d: %s%s", cpu,
                    strerror(errno),
                    os_can_bind() ? "" : ". Binding is not supported here, so use the policy none");
    return PRAM_OK;
}

bool placement_holds(const struct placement *placement, size_t index, pthread_t thread,
                     pram_error *how)
{
    struct cpu_mask planned = {0};
    struct cpu_mask actual = {0};
    const int cpu = placement_cpu(placement, index);
    for (size_t i = 0; i < (cpu < 0 ? placement->cpu_count : 1); i++)
        cpu_mask_add(&planned, cpu < 0 ? placement->cpus[i] : (unsigned)cpu);
    if (pthread_getaffinity_np(thread, sizeof actual, (cpu_set_t *)&actual) != 0 ||
        memcmp(&planned, &actual, sizeof actual) == 0)
        return true;
    unsigned *cpus = calloc(LIMIT_CPU_NUMBER + 1, sizeof *cpus);
    char lists[2][100] = {"", ""};
    for (size_t i = 0; cpus && i < COUNT_OF(lists); i++)
        cpu_list_format(cpus, cpu_mask_list(i ? &planned : &actual, cpus), lists[i], sizeof *lists);
    free(cpus);
    error_describe(how, "thread %zu ran on CPUs %s, though the pinning gave it %s", index, lists[0],
                   lists[1]);
    return false;
}
