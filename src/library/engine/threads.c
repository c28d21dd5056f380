/* The thread engine: each processor is an OS thread, and accesses padded registers itself. */
#include "engine/accesses.h"
#include "engine/engine.h"
#include "os/sanitizer_runtime.h"
#include "os/thread_locals.h"
#include "support/error.h"
#include "support/limits.h"

#include <inttypes.h>
#include <setjmp.h>

/* It lies on the thread's stack, which costs no further TLB entry and is on its NUMA node. */
struct thread {
    struct thread_state state;
    pram_processor processor;
    jmp_buf unwind;
    const void *stack_top; /* the processor's frames lie below this */
};

static __attribute__((noreturn)) void abandon(pram_processor *self)
{
    struct thread *thread = (struct thread *)self->thread;
    lsan_excuse_own_frames(thread->stack_top);
    longjmp(thread->unwind, 1);
}

static void await(pram_processor *self, uint64_t round)
{
    self->thread->running = NULL;
    if (UNLIKELY(!thread_await_step(self->thread, round)))
        abandon(self);
    self->thread->running = self;
    thread_open_round(self->thread, round);
}

static void start(struct thread *thread)
{
    const struct run *run = thread->state.run;
    thread->stack_top = __builtin_frame_address(0);
    thread->state.running = &thread->processor;
    if (setjmp(thread->unwind) == 0)
        run->deliver(&thread->processor, run->start(&thread->processor));
    thread->state.running = NULL;
}

static void carry(void *run, size_t index)
{
    struct thread thread;
    thread.processor =
        (pram_processor){.thread = &thread.state, .random.processor = (uint32_t)index};
    thread_locals_reset();
    struct processor_calls calls = {.await = await, .abandon = abandon};
    accesses_choose(&calls, run);
    if (thread_begin(&thread.state, run, index, calls))
        start(&thread);
    thread_count_processor(&thread.state, &thread.processor);
    thread_finish_rounds(&thread.state);
    thread_end(&thread.state);
    thread.state.run->reports[index].last_operation = thread.processor.last_operation;
}

static pram_status check(const pram_machine_options *options, pram_error *error)
{
    if (options->processors < 1 || options->processors > LIMIT_THREADS)
        return REFUSE(error, "a machine of threads has 1 to %d processors, not %" PRIu64,
                      LIMIT_THREADS, options->processors);
    if (options->workers)
        return REFUSE(error, "workers is for fibers only, and at most %d", LIMIT_WORKERS);
    return PRAM_OK;
}

static size_t count_threads(const pram_machine_options *options, size_t usable_cpus)
{
    (void)usable_cpus;
    return options->processors;
}

static size_t thread_stack(const pram_machine_options *options)
{
    return options->stack_size + STACK_FOR_THE_LIBRARY;
}

static pram_status create(struct run *run, const pram_machine_options *options, pram_error *error)
{
    run->keeps_reservations = true;
    return padded_init(&run->padded, options->processors) ? PRAM_OK
                                                          : OUT_OF_MEMORY(error, "the registers");
}

static void destroy(struct run *run)
{
    padded_destroy(&run->padded);
}

static bool begin_run(struct run *run)
{
    run->steps_per_round = 1;
    /*
     * A posted write is in its register already, so waiting for its round would only cost a switch.
     */
    run->delivers_early = run->posts && !run->observer.see;
    padded_begin_run(&run->padded, run->rule, run->seed);
    return true;
}

/* A processor that returned early may have run past the round in which the run then failed. */
static void withdraw_late_outputs(struct run *run)
{
    const uint64_t last_round = run_last_round(run);
    for (size_t i = 0; i < run->threads; i++)
        if (run->reports[i].last_operation > last_round)
            run->outputs[i] = 0;
}

static void end_run(struct run *run, uint64_t last_round)
{
    if (run->failure.status != PRAM_OK && run->outputs)
        withdraw_late_outputs(run);
    padded_end_run(&run->padded, last_round);
}

const struct engine thread_engine = {check,   count_threads, thread_stack, create,
                                     destroy, begin_run,     carry,        end_run};
