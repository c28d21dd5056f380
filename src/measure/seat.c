#include "measure/seat.h"

#include "measure/user_barrier.h"
#include "subprocess/hosting.h"

#include <errno.h>
#include <string.h>

size_t seat_extra_bytes(const struct timed_row *measured)
{
    return strlen(measured->pin) + 1;
}

void seat_fill(struct seat *seat, const struct timed_row *measured)
{
    seat->placement = *measured->placement;
    memcpy(seat->cpus, measured->placement->cpus,
           measured->placement->cpu_count * sizeof *seat->cpus);
    memcpy(seat + 1, measured->pin, seat_extra_bytes(measured));
}

pram_status confine_process(const unsigned *cpus, size_t count, pram_error *error)
{
    if (count >= os_allowed_cpus(NULL) || os_confine_to_cpus(cpus, count))
        return PRAM_OK;
    return FAIL(error, PRAM_ERROR_RESOURCES, "cannot confine a process to its CPUs: %s",
                strerror(errno));
}

pram_status seat_take(struct seat *seat, struct timed_row *measured, pram_error *error)
{
    if (measured->file) {
        seat->placement.topology = NULL;
        seat->placement.cpus = seat->cpus;
        measured->pin = (const char *)(seat + 1);
        measured->placement = &seat->placement;
        measured->workload = measured->workload ? &user_barrier_workload : NULL;
        measured->naming.descriptor = hosted_algorithm();
    }
    const struct placement placement = row_placement(measured);
    return confine_process(placement.cpus, placement.cpu_count, error);
}
