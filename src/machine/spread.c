#include "machine/spread.h"

#include "os/os.h"

bool spread_init(struct spread *spread, const struct placement *placement, size_t threads)
{
    size_t cpus = placement->cpu_count;
    *spread = (struct spread){placement, (unsigned)((threads + cpus - 1) / cpus), NULL};
    if (placement->policy != PIN_NONE || cpus == 1 || threads == 1)
        return true;
    spread->loads = calloc(cpus, sizeof *spread->loads);
    return spread->loads != NULL;
}

void spread_destroy(struct spread *spread)
{
    free(spread->loads);
}

void spread_reset(struct spread *spread)
{
    for (size_t i = 0; spread->loads && i < spread->placement->cpu_count; i++)
        atomic_store(&spread->loads[i], 0);
}

void spread_join(struct spread *spread)
{
    if (!spread->loads)
        return;
    const unsigned *cpus = spread->placement->cpus;
    size_t count = spread->placement->cpu_count;
    int current = os_current_cpu();
    size_t here = 0;
    while (here < count && (int)cpus[here] != current)
        here++;
    if (here == count)
        return;
    size_t there = here;
    while (atomic_fetch_add(&spread->loads[there], 1) >= spread->share)
        there = (there + 1) % count;
    if (there != here)
        os_move_to_cpu(cpus[there]);
}
