#include "machine/fibers.h"

#include "machine/host.h"

#include <inttypes.h>

/* How many turns ahead a fiber's record and its register are fetched. */
enum { RECORD_LEAD = 24, INDEX_LEAD = 16, REGISTER_LEAD = 8, FITS_IN_CACHE = 1024 };

bool worker_init(struct worker *worker, size_t first, size_t count, size_t stack_size)
{
    *worker = (struct worker){.first = first, .count = count};
    worker->processors = os_pages_map(count * sizeof *worker->processors);
    if (!worker->processors || !agenda_init(&worker->agenda, count) ||
        !fiber_stack_init(&worker->stack, count, stack_size + STACK_FOR_THE_LIBRARY))
        return false;
    os_pages_prefer_huge(worker->processors, count * sizeof *worker->processors);
    worker->stack_limit = worker->stack.top - stack_size;
    return true;
}

void worker_destroy(struct worker *worker)
{
    os_pages_unmap(worker->processors, worker->count * sizeof *worker->processors);
    agenda_destroy(&worker->agenda);
    fiber_stack_destroy(&worker->stack);
}

static __attribute__((cold)) void report_overflow(struct host *host)
{
    const struct worker *worker = host->worker;
    host_fail(host, PRAM_ERROR_PROGRAM,
              "stack overflow in round %" PRIu64
              ": a processor needs more than its stack_size of %zu KiB",
              host_round(host), (size_t)(worker->stack.top - worker->stack_limit) >> 10);
}

void fiber_abandon(pram_processor *self)
{
    fiber_stack_leave(&self->host->worker->stack, true);
    __builtin_unreachable();
}

void fiber_await(pram_processor *self)
{
    struct host *host = self->host;
    /* The guard must never stop the library's own code, which may hold a lock or a claim. */
    if (UNLIKELY((char *)__builtin_frame_address(0) < host->worker->stack_limit)) {
        report_overflow(host);
        fiber_abandon(self);
    }
    if (LIKELY(self->clock > host_round(host)))
        fiber_stack_leave(&host->worker->stack, false);
}

static void run_program(void *processor)
{
    pram_processor *self = processor;
    const struct run *run = &self->host->machine->run;
    uint64_t output = run->program(self, run->argument);
    if (run->outputs)
        run->outputs[self->random.processor] = output;
}

static inline void give_turn(struct host *host, struct worker *worker, uint32_t fiber)
{
    pram_processor *processor = &worker->processors[fiber];
    if (UNLIKELY(host->machine->run.observer.timed))
        host->resumed_ns = os_now_ns();
    enum turn_end end = fiber_stack_enter(&worker->stack, fiber, run_program, processor);
    if (LIKELY(end == TURN_WAITS))
        agenda_add(&worker->agenda, processor->clock, fiber);
    else if (end == TURN_NO_MEMORY)
        host_fail(host, PRAM_ERROR_RESOURCES, "out of memory for the processors' stacks");
}

/* A waiting fiber has said which register it wants, so the cache misses of many can overlap. */
static inline void look_ahead(struct memory *memory, const struct worker *worker,
                              const uint32_t *due, size_t left)
{
    if (left > RECORD_LEAD) {
        const pram_processor *record = &worker->processors[due[RECORD_LEAD]];
        __builtin_prefetch(record, 1);
        __builtin_prefetch((const char *)(record + 1) - 1, 1);
    }
    if (left > INDEX_LEAD)
        memory_prefetch_index(memory, worker->processors[due[INDEX_LEAD]].wanted);
    if (left > REGISTER_LEAD) {
        const pram_processor *next = &worker->processors[due[REGISTER_LEAD]];
        memory_prefetch(memory, next->wanted, next->wants_to_write);
        if (worker->count > FITS_IN_CACHE)
            fiber_stack_prefetch(&worker->stack, due[REGISTER_LEAD]);
    }
}

static void work(void *context)
{
    struct host *host = context;
    struct worker *worker = host->worker;
    struct agenda *agenda = &worker->agenda;
    struct run *run = &host->machine->run;
    for (uint32_t fiber = 0; fiber < worker->count; fiber++)
        give_turn(host, worker, fiber);
    while (agenda->lists.count && host_await(host, round_heap_earliest(&agenda->lists))) {
        size_t count = agenda_take(agenda);
        for (size_t i = 0; i < count; i++) {
            look_ahead(&host->machine->memory, worker, agenda->due + i, count - i);
            give_turn(host, worker, agenda->due[i]);
        }
        if (UNLIKELY(run->watches_own_time))
            run_watch_timeout(run, os_now_ns());
    }
}

void fibers_run(void *machine, size_t member)
{
    struct pram_machine *owner = machine;
    struct host *host = crew_state(&owner->crew, member);
    struct worker *worker = &owner->workers[member];
    for (size_t i = 0; i < worker->count; i++)
        worker->processors[i] =
            (pram_processor){.host = host, .random.processor = (uint32_t)(worker->first + i)};
    agenda_clear(&worker->agenda);
    if (host_begin(host, owner, member)) {
        host->worker = worker;
        if (!fiber_stack_use(&worker->stack, work, host))
            report_overflow(host);
    }
    for (size_t i = 0; i < worker->count; i++)
        host_count_processor(host, &worker->processors[i]);
    host_end(host);
}
