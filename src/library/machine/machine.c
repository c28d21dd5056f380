/* Making and destroying machines. */
#include "machine/machine.h"

#include "machine/internal.h"
#include "os/sanitizer_runtime.h"
#include "os/thread_locals.h"
#include "support/error.h"
#include "support/limits.h"
#include "support/sized.h"

#include <unistd.h>

static const struct engine *const engines[] = {
    [PRAM_ENGINE_THREADS] = &thread_engine, [PRAM_ENGINE_FIBERS] = &fiber_engine};

const char *pram_version(void)
{
    return ANONPRAM_VERSION;
}

static pram_status check_options(pram_machine_options *options, pram_error *error)
{
    if ((unsigned)options->engine >= COUNT_OF(engines))
        return REFUSE(error, "%d is not a pram_engine", (int)options->engine);
    if ((unsigned)options->barrier > PRAM_BARRIER_DISSEMINATION)
        return REFUSE(error, "%d is not a pram_barrier", (int)options->barrier);
    if ((unsigned)options->posting > PRAM_POSTING_OFF)
        return REFUSE(error, "%d is not a pram_posting", (int)options->posting);
    if (!options->stack_size)
        options->stack_size = DEFAULT_STACK;
    if (options->stack_size < LIMIT_STACK_MIN || options->stack_size > LIMIT_STACK_MAX)
        return REFUSE(error, "stack_size is from 16 KiB to 1 GiB, not %zu", options->stack_size);
    return engines[options->engine]->check(options, error);
}

bool machine_would_post(const pram_machine_options *options)
{
    if (options->posting != PRAM_POSTING_AUTO)
        return options->posting == PRAM_POSTING_ON;
    return !barrier_is_lockstep(options->barrier);
}

pram_status machine_renew_threads(pram_machine *machine, pram_error *error)
{
    thread_pool_stop(&machine->pool);
    if (!thread_pool_init(&machine->pool, machine->run.threads))
        return OUT_OF_MEMORY(error, "the threads' state");
    return thread_pool_start(&machine->pool, machine->thread_stack, &machine->run.placement, error);
}

static pram_status assemble(struct pram_machine *machine, const pram_machine_options *options,
                            pram_error *error)
{
    struct run *run = &machine->run;
    const struct engine *engine = machine->engine = engines[options->engine];
    run->processors = options->processors;
    pthread_mutex_init(&run->failure.lock, NULL);
    for (size_t i = 0; i < COUNT_OF(run->priority_locks); i++)
        pthread_mutex_init(&run->priority_locks[i], NULL);
    pram_status status = placement_plan_here(&run->placement, options->pin, error);
    if (status != PRAM_OK)
        return status;
    run->threads = engine->count_threads(options, placement_usable_cpus(&run->placement));
    machine->thread_stack = engine->thread_stack(options);
    machine->posts = machine_would_post(options);
    /* It takes milliseconds, and a small barrier has no use for it. */
    if (min_u64(run->threads, run->placement.cpu_count) >= BARRIER_MANY_THREADS)
        placement_learn_topology(&run->placement);
    run->reports = calloc(run->threads, sizeof *run->reports);
    if (!run->reports || !directory_init(&run->directory, run->threads) ||
        !round_barrier_init(&run->barrier, options->barrier, run->threads, &run->placement) ||
        !spread_init(&run->spread, &run->placement, run->threads))
        return OUT_OF_MEMORY(error, "the barrier and the threads' state");
    status = engine->create(run, options, error);
    if (status == PRAM_OK)
        status = progress_start(&run->progress, options, error);
    if (status != PRAM_OK || machine->is_inline)
        return status;
    return machine_renew_threads(machine, error);
}

static pram_status create(const pram_machine_options *options, bool is_inline,
                          pram_machine **machine, pram_error *error)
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
    if (!made) {
        status = OUT_OF_MEMORY(error, "the machine");
        os_explain_shortage(error);
        return status;
    }
    lsan_begin_scanning(made, sizeof *made);
    made->is_inline = is_inline;
    made->process = getpid();
    thread_locals_find_runtimes();
    status = assemble(made, &own, error);
    if (status == PRAM_ERROR_RESOURCES)
        os_explain_shortage(error);
    if (status == PRAM_OK)
        *machine = made;
    else
        pram_machine_destroy(made);
    return status;
}

pram_status pram_machine_create(const pram_machine_options *options, pram_machine **machine,
                                pram_error *error)
{
    return create(options, false, machine, error);
}

pram_status inline_machine_create(const pram_machine_options *options, pram_machine **machine,
                                  pram_error *error)
{
    pram_machine_options own = *options;
    own.engine = PRAM_ENGINE_FIBERS;
    own.workers = 1;
    own.pin = NULL;
    own.on_progress = NULL;
    return create(&own, true, machine, error);
}

void pram_machine_destroy(pram_machine *machine)
{
    /* A child leaves its parent's machine alone, since it may have been in any state. */
    if (!machine || machine->process != getpid())
        return;
    struct run *run = &machine->run;
    thread_pool_stop(&machine->pool);
    machine->engine->destroy(run);
    padded_destroy(&run->shadow);
    progress_stop(&run->progress);
    round_barrier_destroy(&run->barrier);
    spread_destroy(&run->spread);
    placement_destroy(&run->placement);
    free(run->reports);
    directory_destroy(&run->directory);
    pthread_mutex_destroy(&run->failure.lock);
    for (size_t i = 0; i < COUNT_OF(run->priority_locks); i++)
        pthread_mutex_destroy(&run->priority_locks[i]);
    lsan_end_scanning(machine, sizeof *machine);
    os_pages_unmap(machine, sizeof *machine);
}

int pram_machine_cpu(const pram_machine *machine, uint64_t processor)
{
    if (!machine || !machine->has_run || processor >= machine->run.processors)
        return -1;
    const struct run *run = &machine->run;
    return run->reports[processor * run->threads / run->processors].last_cpu;
}

uint64_t pram_machine_processors(const pram_machine *machine)
{
    return machine ? machine->run.processors : 0;
}

void machine_observe(pram_machine *machine, struct observer observer)
{
    machine->run.observer = observer;
}

size_t machine_threads(const pram_machine *machine)
{
    return machine->run.threads;
}

bool machine_is_placed(const pram_machine *machine, pram_error *how)
{
    return thread_pool_is_placed(&machine->pool, &machine->run.placement, how);
}
