/*
 * This creates a pram_thread_barrier, and finds out the CPU quota and topology that it needs.
 * Reading the cgroups' quota takes a few hundred microseconds, and the topology milliseconds. So
 * all barriers of a process share one reading of each.
 */
#include "thread_barrier/create.h"

#include "support/error.h"
#include "thread_barrier/thread_barrier.h"
#include "topology/placement.h"
#include "topology/topology.h"

#include <stdlib.h>
#include <unistd.h>

enum {
    QUOTA_LIFE_NS = 1000000000 /* a container's quota may be changed while it runs */
};

static double recent_quota(void)
{
    static _Atomic double quota;
    static _Atomic uint64_t expires_ns;
    const uint64_t now = os_now_ns();
    if (now >= expires_ns) {
        quota = os_cpu_quota();
        expires_ns = now + QUOTA_LIFE_NS;
    }
    return quota;
}

static struct surroundings machine;

static void read_positions(void)
{
    struct placement whole = {0};
    if (sysconf(_SC_NPROCESSORS_ONLN) >= BARRIER_MANY_THREADS)
        topology_load_whole(&whole.topology);
    const int last =
        whole.topology ? hwloc_bitmap_last(hwloc_topology_get_topology_cpuset(whole.topology)) : -1;
    struct position *positions = last >= 0 ? calloc((size_t)last + 1, sizeof *positions) : NULL;
    for (int cpu = 0; positions && cpu <= last; cpu++)
        positions[machine.position_count++] = placement_position(&whole, (unsigned)cpu);
    machine.positions = positions;
    placement_destroy(&whole);
}

pram_status thread_barrier_create(unsigned threads, enum barrier_shape shape,
                                  pram_thread_barrier **barrier, pram_error *error)
{
    static pthread_once_t positions_once = PTHREAD_ONCE_INIT;
    if (!barrier)
        return REFUSE(error, "pram_thread_barrier_create needs somewhere to put the barrier");
    *barrier = NULL;
    if (threads < 1 || threads > THREAD_BARRIER_MOST_THREADS)
        return REFUSE(error, "a barrier is for 1 to %d threads, not %u",
                      THREAD_BARRIER_MOST_THREADS, threads);
    struct surroundings surroundings = {0};
    if (threads >= BARRIER_MANY_THREADS && pthread_once(&positions_once, read_positions) == 0)
        surroundings = machine;
    surroundings.cpu_quota = recent_quota();
    *barrier = thread_barrier_make(threads, shape, surroundings, (struct bypass){0},
                                   (struct allocator){os_lines_allocate, os_lines_free});
    return *barrier ? PRAM_OK : OUT_OF_MEMORY(error, "the barrier");
}

pram_status pram_thread_barrier_create(unsigned threads, pram_thread_barrier **barrier,
                                       pram_error *error)
{
    return thread_barrier_create(threads, SHAPE_AUTOMATIC, barrier, error);
}
