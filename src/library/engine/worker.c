#include "engine/worker.h"

#include "engine/accesses.h"
#include "engine/engine.h"
#include "engine/fiber_switch.h"

enum {
    BATCH = 32,           /* fibers whose registers are fetched together */
    FITS_IN_CACHE = 1024, /* with more fibers than this, each one's stack is fetched ahead */
    STACK_LEAD = 6
};

bool worker_init(struct worker *worker, size_t first, size_t count, size_t stack_size)
{
    *worker = (struct worker){.first = first, .count = count, .stack_size = stack_size};
    worker->processors = os_pages_map(count * sizeof *worker->processors);
    if (!worker->processors || !run_queue_init(&worker->queue, count) ||
        !fiber_stack_init(&worker->stack, count, stack_size + STACK_FOR_THE_LIBRARY))
        return false;
    os_pages_prefer_huge(worker->processors, count * sizeof *worker->processors);
    return true;
}

void worker_destroy(struct worker *worker)
{
    os_pages_unmap(worker->processors, worker->count * sizeof *worker->processors);
    run_queue_destroy(&worker->queue);
    fiber_stack_destroy(&worker->stack);
    pool_destroy(&worker->poster.pool);
}

static struct worker *worker_of(const pram_processor *self)
{
    return (struct worker *)self->thread;
}

static __attribute__((noinline)) void leave_with_locals(struct worker *worker)
{
    struct fiber_locals own = thread_locals_exchange(worker->locals, (struct fiber_locals){0});
    fiber_stack_leave(&worker->stack, false);
    thread_locals_exchange(worker->locals, own);
}

static inline void await(pram_processor *self, uint64_t round)
{
    struct worker *worker = worker_of(self);
    worker->awaited_round = round;
    if (LIKELY(thread_locals_are_clean(worker->locals)))
        fiber_stack_leave(&worker->stack, false);
    else
        leave_with_locals(worker);
}

static __attribute__((noreturn)) void finish(pram_processor *self)
{
    thread_locals_exchange(worker_of(self)->locals, (struct fiber_locals){0});
    fiber_stack_leave(&worker_of(self)->stack, true);
    __builtin_unreachable();
}

static __attribute__((noreturn)) void abandon(pram_processor *self)
{
    lsan_excuse_own_frames(worker_of(self)->stack.top);
    finish(self);
}

static uint64_t read_dense(pram_processor *self, pram_address address)
{
    return dense_read(&worker_of(self)->poster.memory, address);
}

static __attribute__((cold, noinline)) bool fail_to_post(pram_processor *self, pram_address address)
{
    thread_fail_write(self->thread, &(struct write){.round = self->clock, .address = address},
                      WRITE_NO_MEMORY);
    return false;
}

static bool post(pram_processor *self, pram_address address, uint64_t value)
{
    return poster_post(&worker_of(self)->poster, self->clock,
                       (struct posted_write){address, value}) ||
           fail_to_post(self, address);
}

/*
 * Shortcuts for the usual read and write, which need no error handling. Anything else is left,
 * untouched, to the run's own operations.
 */
static inline bool is_usual_address(const pram_processor *self, pram_address address)
{
    /* pram_reserve refuses to go past the budget, so a reserved address needs no further test. */
    return LIKELY(address < self->next_address) ||
           (!self->thread->needs_reservations && address <= self->thread->highest_address);
}

static __attribute__((noinline)) uint64_t read_after_wait(pram_processor *self,
                                                          pram_address address)
{
    if (UNLIKELY(os_stack_pointer() < (uintptr_t)self->thread->stack_limit))
        return self->thread->run->operations.read(self, address);
    processor_take_round(self);
    self->awaited = address;
    await(self, self->clock);
    self->thread->counts.reads++;
    return read_dense(self, self->awaited);
}

static uint64_t read_quickly(pram_processor *self, pram_address address)
{
    struct thread_state *thread = self->thread;
    if (UNLIKELY(!is_usual_address(self, address)))
        return thread->run->operations.read(self, address);
    if (self->clock >= thread->readable)
        return read_after_wait(self, address);
    processor_take_round(self);
    self->second_read = address;
    thread->counts.reads++;
    return read_dense(self, address);
}

static void write_quickly(pram_processor *self, pram_address address, uint64_t value)
{
    struct worker *worker = worker_of(self);
    const uint64_t round = self->clock + 1;
    if (UNLIKELY(round > worker->state.writable || !is_usual_address(self, address) ||
                 !poster_post_in_block(&worker->poster, round,
                                       dense_partition_of(&worker->poster.memory, address),
                                       (struct posted_write){address, value}))) {
        worker->state.run->operations.write(self, address, value);
        return;
    }
    processor_take_round(self);
    worker->state.counts.writes++;
}

static void live(void *processor)
{
    pram_processor *self = processor;
    const uint64_t output = self->thread->run->start(self);
    self->thread->run->deliver(self, output);
    finish(self);
}

static inline __attribute__((always_inline)) void give_turn(struct worker *worker, uint32_t fiber)
{
    struct thread_state *thread = &worker->state;
    thread->running = &worker->processors[fiber];
    if (UNLIKELY(thread->is_observed) && thread->run->observer.timed)
        thread->resumed_ns = os_now_ns();
    enum turn_end end = fiber_stack_enter(&worker->stack, fiber, live, thread->running);
    if (LIKELY(end == TURN_WAITS))
        run_queue_add(&worker->queue, worker->awaited_round, fiber);
    else if (end == TURN_NO_MEMORY)
        thread_fail(thread, thread->round, PRAM_ERROR_RESOURCES,
                    "out of memory for the processors' stacks");
}

/*
 * A waiting fiber has said which register it wants, and its second read is usually the same as last
 * time. A core overlaps TLB misses only if they come back to back, hence the batch.
 */
static void prefetch_registers(struct worker *worker, const uint32_t *due, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const pram_processor *processor = &worker->processors[due[i]];
        if (worker->uses_queues) {
            dense_prefetch(&worker->poster.memory, processor->awaited);
            dense_prefetch(&worker->poster.memory, processor->second_read);
        } else {
            padded_prefetch(&worker->state.padded, processor->awaited);
        }
    }
}

/* These return false when the worker must stop. A round of millions is too long to finish first. */
static inline bool run_round(struct worker *worker)
{
    size_t count = run_queue_take(&worker->queue);
    const uint32_t *due = worker->queue.due;
    for (size_t i = 0; i < count; i++) {
        if (i % BATCH == 0 && count > 1) {
            if (i > 0 && !thread_heed_requests(&worker->state))
                return false;
            prefetch_registers(worker, due + i, min_u64(count - i, BATCH));
        }
        if (worker->count > FITS_IN_CACHE && i + STACK_LEAD < count) {
            fiber_stack_prefetch(&worker->stack, due[i + STACK_LEAD]);
            const char *later =
                (const char *)&worker->processors[due[min_u64(i + BATCH, count - 1)]];
            prefetch_to_write(later);
            prefetch_to_write(later + 64);
        }
        give_turn(worker, due[i]);
    }
    return true;
}

static bool begin_fibers(struct worker *worker)
{
    struct thread_state *thread = &worker->state;
    while (worker->begun < worker->count) {
        if (worker->begun <= 1 && worker->count > 1 && thread_locals_have_python()) {
            thread_fail(thread, 1, PRAM_ERROR_PROGRAM,
                        "a program in Python cannot run on fibers, which share a thread: use the "
                        "thread engine");
            return false;
        }
        uint32_t fiber = (uint32_t)worker->begun++;
        worker->processors[fiber] =
            (pram_processor){.thread = thread, .random.processor = (uint32_t)worker->first + fiber};
        give_turn(worker, fiber);
        if (worker->begun % BATCH == 0 && !thread_heed_requests(thread))
            return false;
    }
    return true;
}

void worker_resolve(struct worker *worker, uint64_t round)
{
    struct thread_state *thread = &worker->state;
    const struct observer *observer = &thread->run->observer;
    uint64_t start_ns = observer->timed ? os_now_ns() : 0;
    struct write failed;
    enum write_outcome outcome = poster_resolve(&worker->poster, round, &thread->run->directory,
                                                &failed, &thread->counts.cells);
    if (UNLIKELY(outcome != WRITE_DONE))
        thread_fail_write(thread, &failed, outcome);
    if (UNLIKELY(observer->timed))
        observer->see(observer->context, NULL,
                      &(struct event){.kind = EVENT_RESOLUTION,
                                      .thread = thread->index,
                                      .access_ns = start_ns,
                                      .end_ns = os_now_ns()});
}

static inline bool await_round(struct worker *worker, uint64_t round)
{
    struct thread_state *thread = &worker->state;
    uint64_t step = run_step(thread->run, round);
    if (worker->uses_queues) {
        if (!thread_await_step(thread, step - 1))
            return false;
        worker_resolve(worker, round);
    }
    if (!thread_await_step(thread, step))
        return false;
    thread_open_round(thread, round);
    /* A dense register holds one value, so it cannot serve two rounds with a write between them. */
    if (worker->uses_queues && !poster_open_round(&worker->poster, round))
        thread->readable = round;
    return true;
}

static void work(void *context)
{
    struct worker *worker = context;
    struct run *run = worker->state.run;
    bool going = begin_fibers(worker);
    while (going && worker->queue.lists.count) {
        worker->state.running = NULL;
        going = await_round(worker, round_heap_earliest(&worker->queue.lists)) && run_round(worker);
        if (UNLIKELY(run->watches_own_time))
            run_watch_timeout(run, os_now_ns());
    }
}

void worker_run(struct worker *worker, struct run *run, size_t index)
{
    struct thread_state *thread = &worker->state;
    struct processor_calls calls = {.await = await, .abandon = abandon};
    accesses_choose(&calls, run);
    if ((worker->uses_queues = run_uses_queues(run))) {
        calls.read = read_dense;
        calls.write = post;
        poster_begin_run(&worker->poster);
    }
    worker->begun = 0;
    run_queue_clear(&worker->queue);
    worker->locals = thread_locals_reset();
    if (thread_begin(thread, run, index, calls)) {
        if (worker->uses_queues && !thread->is_observed)
            thread->operations = (struct operations){read_quickly, write_quickly};
        thread->stack_size = worker->stack_size;
        thread->stack_limit = worker->stack.top - worker->stack_size;
        if (!fiber_stack_use(&worker->stack, work, worker))
            thread_fail_by_overflow(
                thread,
                max_u64(thread->round, thread->running ? thread->running->last_operation : 0));
        thread->running = NULL;
    }
    for (size_t i = 0; i < worker->begun; i++)
        thread_count_processor(thread, &worker->processors[i]);
    thread_finish_rounds(thread);
}
