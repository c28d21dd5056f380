#include "engine/thread_state.h"

#include "os/sanitizer_runtime.h"
#include "os/thread_locals.h"

#include <inttypes.h>

bool thread_begin(struct thread_state *thread, struct run *run, size_t index,
                  struct processor_calls calls)
{
    *thread =
        (struct thread_state){.operations = run->operations,
                              .calls = calls,
                              .highest_address = run->adversary ? UINT64_MAX : run->highest_address,
                              .max_rounds = run->max_rounds,
                              .seed = run->seed,
                              .posts = run->posts,
                              .is_observed = run->observer.see != NULL,
                              .needs_reservations = run->needs_reservations,
                              .tells_tsan = tsan_is_blind(),
                              .index = (uint32_t)index,
                              .run = run,
                              .padded = run->padded.view,
                              .shadow = run->shadow.view};
    run->reports[index].live = thread;
    spread_join(&run->spread);
    directory_join(&run->directory, index);
    tsan_begin_ignoring();
    round_barrier_join(&run->barrier, &thread->waiter, index,
                       placement_cpu(&run->placement, index));
    tsan_end_ignoring();
    /* The last to line up starts the clock, so waking the threads is not timed. */
    if (atomic_fetch_add(&run->lined_up, 1) + 1 == run->threads)
        atomic_store(&run->start_ns, os_now_ns());
    bool begun = thread_await_step(thread, 1);
    thread_open_round(thread, 1);
    thread->readable = 1; /* nobody has posted the first round's writes yet */
    if (run->observer.timed)
        thread->resumed_ns = os_now_ns();
    return begun;
}

void thread_finish_rounds(struct thread_state *thread)
{
    struct run *run = thread->run;
    if (!thread->stopped && run->barrier.is_lockstep && thread->counts.rounds > 0)
        thread_await_step(thread, run_step(run, thread->counts.rounds));
}

void thread_end(struct thread_state *thread)
{
    struct run *run = thread->run;
    run->reports[thread->index] = (struct thread_report){
        .counts = thread->counts, .end_ns = os_now_ns(), .last_cpu = os_current_cpu()};
    if (thread_locals_have_python())
        atomic_store(&run->spoils_threads, true);
    tsan_release(&run->order.arrivals);
    tsan_begin_ignoring();
    if (!thread->stopped)
        round_barrier_leave(&run->barrier, &thread->waiter);
    tsan_end_ignoring();
}

bool thread_advance_telling_tsan(struct thread_state *thread, uint64_t step)
{
    struct step_order *order = &thread->run->order;
    tsan_release(&order->arrivals);
    /* Any thread may sort the barrier's tables, in an order that TSan cannot see. */
    tsan_begin_ignoring();
    bool goes_on = round_barrier_advance(&thread->run->barrier, &thread->waiter, step);
    tsan_end_ignoring();
    if (!goes_on)
        return false;
    uint64_t reached = round_waiter_step(&thread->waiter);
    if (atomic_exchange(&order->step_claimed, reached) != reached) {
        tsan_acquire(&order->arrivals);
        tsan_release(&order->opened);
        atomic_store(&order->step_passed_on, reached);
    }
    while (atomic_load(&order->step_passed_on) != reached)
        os_nap();
    tsan_acquire(&order->opened);
    return true;
}

void thread_fail(struct thread_state *thread, uint64_t round, pram_status status,
                 const char *format, ...)
{
    struct run *run = thread->run;
    va_list arguments;
    va_start(arguments, format);
    run_note_failure(run, round, status, format, arguments);
    va_end(arguments);
    if (!thread->stopped)
        round_barrier_stop(&run->barrier, &thread->waiter, run_step(run, round));
}

void thread_fail_write(struct thread_state *thread, const struct write *write,
                       enum write_outcome outcome)
{
    char label[DIRECTORY_LABEL_SIZE];
    directory_label(&thread->run->directory, write->address, label);
    if (outcome == WRITE_NO_MEMORY)
        thread_fail(thread, write->round, PRAM_ERROR_RESOURCES,
                    "out of memory for register %s in round %" PRIu64, label, write->round);
    else if (thread->run->rule == RULE_EXCLUSIVE)
        thread_fail(thread, write->round, PRAM_ERROR_ILLEGAL_WRITE,
                    "illegal write on %s PRAM: in round %" PRIu64 ", register %s (address %" PRIu64
                    ") was written by more than one processor",
                    thread->run->model == PRAM_MODEL_EREW ? "an EREW" : "a CREW", write->round,
                    label, write->address);
    else
        thread_fail(thread, write->round, PRAM_ERROR_ILLEGAL_WRITE,
                    "illegal write on a Common PRAM: in round %" PRIu64
                    ", register %s (address %" PRIu64 ") was given both %" PRIu64 " and %" PRIu64,
                    write->round, label, write->address, min_u64(write->value, write->rival),
                    max_u64(write->value, write->rival));
}

void thread_fail_by_overflow(struct thread_state *thread, uint64_t round)
{
    thread_fail(thread, round, PRAM_ERROR_PROGRAM,
                "stack overflow in round %" PRIu64
                ": a processor needs more than its stack_size of %zu KiB",
                round, thread->stack_size >> 10);
}

bool thread_note_stop(struct thread_state *thread)
{
    thread->stopped = true;
    /* Any other cause is of an earlier round, and stands. */
    thread_fail(thread, thread->max_rounds + 1, PRAM_ERROR_ROUND_LIMIT,
                "the run reached its limit of %" PRIu64 " rounds", thread->max_rounds);
    return false;
}

bool thread_answer_requests(struct thread_state *thread)
{
    struct run *run = thread->run;
    uint64_t round = (round_waiter_step(&thread->waiter) - 1) / run->steps_per_round + 1;
    uint32_t requests = atomic_fetch_and(&run->requests, ~(uint32_t)REQUEST_SNAPSHOT);
    if (requests & REQUEST_CANCEL) {
        thread_fail(thread, round, PRAM_ERROR_CANCELLED, "the run was cancelled in round %" PRIu64,
                    round);
        return false;
    }
    if (requests & REQUEST_TIMEOUT) {
        thread_fail(thread, round, PRAM_ERROR_TIMEOUT,
                    "the run timed out after %g seconds, in round %" PRIu64, run->timeout_seconds,
                    round);
        return false;
    }
    if (requests & REQUEST_SNAPSHOT) {
        double seconds = (double)(os_now_ns() - atomic_load(&run->start_ns)) * 1e-9;
        progress_publish(&run->progress, (pram_progress){sizeof(pram_progress), round, seconds});
    }
    return true;
}
