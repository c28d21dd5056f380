/*
 * In the fiber engine, a few workers carry all the processors. A run is plain if its model is
 * Arbitrary or Common, and it has no initial or final memory. If a plain run posts its writes, they
 * go through queues to dense memory. In any other run, each fiber accesses padded registers itself,
 * as a thread would.
 */
#include "engine/engine.h"
#include "engine/worker.h"
#include "os/overflow.h"
#include "support/error.h"
#include "support/limits.h"

#include <inttypes.h>

enum {
    MEMORY_CHECKED_FROM = 1 << 16,
    GUARDS_SHARE = 16 /* all guards together take at most a 16th of the room for addresses */
};

struct fibers {
    struct write_queues queues;
    _Alignas(CACHE_LINE) _Atomic size_t still_working;
    struct worker workers[];
};

static size_t mapped_bytes(const struct run *run)
{
    return sizeof(struct fibers) + run->threads * sizeof(struct worker);
}

static pram_status check(const pram_machine_options *options, pram_error *error)
{
    if (options->processors < 1 || options->processors > LIMIT_FIBERS)
        return REFUSE(error, "a machine of fibers has 1 to %d processors, not %" PRIu64,
                      LIMIT_FIBERS, options->processors);
    if (options->workers > LIMIT_WORKERS)
        return REFUSE(error, "workers is for fibers only, and at most %d", LIMIT_WORKERS);
    if (os_has_shadow_stack())
        return FAIL(error, PRAM_ERROR_RESOURCES,
                    "fibers cannot run with a shadow stack, which this process has: use threads, "
                    "or switch it off in GLIBC_TUNABLES");
    double needed = (double)options->processors * FIBER_BYTES;
    if (options->processors >= MEMORY_CHECKED_FROM && needed > os_memory_available()) {
        error_describe(error,
                       "%" PRIu64 " fibers need %.0f MiB of memory, and %.0f MiB are available",
                       options->processors, needed / 0x1p20, os_memory_available() / 0x1p20);
        os_explain_address_limit(error, needed);
        return PRAM_ERROR_RESOURCES;
    }
    return PRAM_OK;
}

static size_t count_threads(const pram_machine_options *options, size_t usable_cpus)
{
    return min_u64(options->processors, options->workers ? options->workers : usable_cpus);
}

static size_t thread_stack(const pram_machine_options *options)
{
    (void)options;
    return DEFAULT_STACK + STACK_FOR_THE_LIBRARY;
}

/* Worker i begins at this processor. */
static size_t block_start(const struct run *run, size_t i)
{
    return (i * run->processors + run->threads - 1) / run->threads;
}

/* Says what the workers from that one on would need, if a limit on address space is the cause. */
static pram_status fail_from_worker(const struct run *run, const pram_machine_options *options,
                                    size_t first, pram_error *error)
{
    size_t stack = fiber_stack_least_bytes(options->stack_size + STACK_FOR_THE_LIBRARY);
    size_t needed = (run->processors - block_start(run, first)) * FIBER_BYTES +
                    (run->threads - first) * stack +
                    run->threads * os_thread_bytes(thread_stack(options));
    pram_status status = OUT_OF_MEMORY(error, "the fibers");
    if (os_is_out_of_addresses())
        os_explain_address_limit(error, (double)needed);
    return status;
}

static pram_status create(struct run *run, const pram_machine_options *options, pram_error *error)
{
    struct fibers *fibers = run->engine_state = os_pages_map(mapped_bytes(run));
    if (!fibers)
        return OUT_OF_MEMORY(error, "the fibers");
    os_overflow_expect(true);
    const size_t guard_bytes = os_address_room() / GUARDS_SHARE / run->threads;
    for (size_t i = 0; i < run->threads; i++) {
        struct worker *worker = &fibers->workers[i];
        if (!worker_init(worker, block_start(run, i), block_start(run, i + 1) - block_start(run, i),
                         options->stack_size))
            return fail_from_worker(run, options, i, error);
        fiber_stack_narrow_guard(&worker->stack, guard_bytes);
        worker->poster.queues = &fibers->queues;
        worker->poster.index = i;
    }
    return write_queues_init(&fibers->queues, run->processors, run->threads)
               ? PRAM_OK
               : OUT_OF_MEMORY(error, "the registers");
}

static void destroy(struct run *run)
{
    struct fibers *fibers = run->engine_state;
    if (!fibers)
        return;
    for (size_t i = 0; i < run->threads; i++)
        worker_destroy(&fibers->workers[i]);
    write_queues_destroy(&fibers->queues);
    padded_destroy(&run->padded);
    os_pages_unmap(fibers, mapped_bytes(run));
    os_overflow_expect(false);
}

static bool begin_run(struct run *run)
{
    struct fibers *fibers = run->engine_state;
    atomic_store(&fibers->still_working, run->threads);
    run->steps_per_round = run_uses_queues(run) ? 2 : 1;
    if (run_uses_queues(run))
        write_queues_begin_run(&fibers->queues, run->rule, run->seed);
    else if (run->padded.view.flat || padded_init(&run->padded, run->processors))
        padded_begin_run(&run->padded, run->rule, run->seed);
    else
        return false;
    return true;
}

/* Writes that nobody read must still be counted, and may still be illegal. */
static void resolve_last_writes(struct run *run, struct worker *last)
{
    struct fibers *fibers = run->engine_state;
    if (atomic_load(&run->requests) & (REQUEST_CANCEL | REQUEST_TIMEOUT) &&
        atomic_load(&run->failure.round) != NO_ROUND)
        return;
    for (size_t i = 0; i < run->threads; i++)
        poster_hand_back(&fibers->workers[i].poster);
    worker_resolve(last, run_last_round(run) + 1);
}

static void carry(void *context, size_t index)
{
    struct run *run = context;
    struct fibers *fibers = run->engine_state;
    struct worker *worker = &fibers->workers[index];
    worker_run(worker, run, index);
    /* Sequentially consistent: orders every worker's posting before the last one's resolving. */
    if (run_uses_queues(run) && atomic_fetch_sub(&fibers->still_working, 1) == 1)
        resolve_last_writes(run, worker);
    thread_end(&worker->state);
}

static void end_run(struct run *run, uint64_t last_round)
{
    struct fibers *fibers = run->engine_state;
    if (run_uses_queues(run))
        dense_end_run(&fibers->queues.memory, last_round);
    else
        padded_end_run(&run->padded, last_round);
}

const struct engine fiber_engine = {check,   count_threads, thread_stack, create,
                                    destroy, begin_run,     carry,        end_run};
