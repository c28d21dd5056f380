/* Making and destroying machines. */
#include "machine/host.h"

#include "support/error.h"
#include "support/limits.h"
#include "support/sized.h"

#include <inttypes.h>

enum {
    DEFAULT_STACK = 256 << 10,
    STACK_FOR_THE_LIBRARY = 32 << 10
};

const char *pram_version(void)
{
    return ANONPRAM_VERSION;
}

static pram_status check_options(const pram_machine_options *options, pram_error *error)
{
    if (options->processors < 1 || options->processors > LIMIT_THREADS)
        return REFUSE(error, "a machine has 1 to %d processors, not %" PRIu64, LIMIT_THREADS,
                      options->processors);
    if ((unsigned)options->barrier > PRAM_BARRIER_PTHREAD)
        return REFUSE(error, "%d is not a pram_barrier", (int)options->barrier);
    if (options->stack_size &&
        (options->stack_size < LIMIT_STACK_MIN || options->stack_size > LIMIT_STACK_MAX))
        return REFUSE(error, "stack_size is from 16 KiB to 1 GiB, not %zu", options->stack_size);
    if (options->reserved)
        return REFUSE(error, "pram_machine_options.reserved must be 0");
    return PRAM_OK;
}

static pram_status assemble(struct pram_machine *machine, const pram_machine_options *options,
                            pram_error *error)
{
    size_t threads = options->processors;
    machine->processors = options->processors;
    pthread_mutex_init(&machine->directory.lock, NULL);
    if (!memory_init(&machine->memory, machine->processors))
        return OUT_OF_MEMORY(error, "the registers");
    pram_status status = placement_plan_here(&machine->placement, options->pin, error);
    if (status != PRAM_OK)
        return status;
    if (!rounds_init(&machine->rounds, options->barrier, threads, &machine->placement) ||
        !spread_init(&machine->spread, &machine->placement, threads))
        return OUT_OF_MEMORY(error, "the barrier");
    status = progress_start(&machine->progress, options, error);
    if (status != PRAM_OK)
        return status;
    size_t stack = options->stack_size ? options->stack_size : DEFAULT_STACK;
    return crew_start(&machine->crew, threads, stack + STACK_FOR_THE_LIBRARY, &machine->placement,
                      error);
}

pram_status pram_machine_create(const pram_machine_options *options, pram_machine **machine,
                                pram_error *error)
{
    if (!machine)
        return REFUSE(error, "pram_machine_create needs somewhere to put the machine");
    *machine = NULL;
    pram_machine_options own;
    pram_status status = sized_import(&own, sizeof own, options, "pram_machine_options", error);
    if (status == PRAM_OK)
        status = check_options(&own, error);
    if (status != PRAM_OK)
        return status;

    struct pram_machine *made = os_pages_map(sizeof *made);
    if (!made)
        return OUT_OF_MEMORY(error, "the machine");
    status = assemble(made, &own, error);
    if (status == PRAM_OK)
        *machine = made;
    else
        pram_machine_destroy(made);
    return status;
}

void pram_machine_destroy(pram_machine *machine)
{
    if (!machine)
        return;
    crew_stop(&machine->crew);
    progress_stop(&machine->progress);
    rounds_destroy(&machine->rounds);
    spread_destroy(&machine->spread);
    placement_destroy(&machine->placement);
    memory_destroy(&machine->memory);
    pthread_mutex_destroy(&machine->directory.lock);
    os_pages_unmap(machine, sizeof *machine);
}

int pram_machine_cpu(const pram_machine *machine, uint64_t processor)
{
    if (!machine || !machine->has_run || processor >= machine->processors)
        return -1;
    const struct host *host = crew_state(&machine->crew, processor);
    return host->last_cpu;
}

uint64_t pram_machine_processors(const pram_machine *machine)
{
    return machine ? machine->processors : 0;
}

void machine_observe(pram_machine *machine, struct observer observer)
{
    machine->run.observer = observer;
}

size_t machine_hosts(const pram_machine *machine)
{
    return machine->crew.size;
}
