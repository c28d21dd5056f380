/*
 * An OS thread's part in a run, on either engine: its place at the barrier, and its counts.
 *
 * The open round is the earliest that any processor waits for. A processor waits only after it has
 * posted all of its writes up to the round that it waits for. So once round r is open, every write
 * up to r is known, and reads of r and r + 1 can be answered.
 */
#ifndef ENGINE_THREAD_STATE_H
#define ENGINE_THREAD_STATE_H

#include "engine/processor.h"
#include "engine/run.h"

/* What an engine does for a running processor. Reads and writes are of the round on its clock. */
struct processor_calls {
    /* Returns once that later round is open, or never if the run stops first. */
    void (*await)(pram_processor *self, uint64_t round);
    uint64_t (*read)(pram_processor *self, pram_address address);
    /* False if the write failed the run. */
    bool (*write)(pram_processor *self, pram_address address, uint64_t value);
    /* Discards the processor's stack. */
    __attribute__((noreturn)) void (*abandon)(pram_processor *self);
};

struct thread_state {
    struct operations operations; /* the run's, or an engine's shortcuts for the usual cases */
    struct processor_calls calls;
    uint64_t round;          /* the open one */
    uint64_t readable;       /* the last round in which a processor may read without waiting */
    uint64_t writable;       /* the same for writes */
    const char *stack_limit; /* or NULL; below it lies what the library's own calls may need */
    size_t stack_size;
    /* Copies of the run's, which lie beside the thread's other state. */
    uint64_t highest_address; /* none with an adversary, whose gaps take up addresses */
    uint64_t max_rounds;
    uint64_t seed;
    bool posts;
    bool is_observed;
    bool needs_reservations;
    bool tells_tsan;       /* what the barrier orders */
    bool read_was_illegal; /* and is yet to be shown to the observer */

    bool stopped; /* by the barrier, so it must not arrive again */
    uint32_t index;
    struct run *run;
    pram_result counts;
    pram_processor *running; /* NULL while the thread waits for a round */
    uint64_t resumed_ns;     /* when a timed observer last gave control back to a program */
    struct round_waiter waiter;
    struct padded_view padded;
    struct padded_view shadow;
};

/* Joins the run, and waits until all have. False if it stopped before its first round. */
bool thread_begin(struct thread_state *thread, struct run *run, size_t index,
                  struct processor_calls calls);

/* Adds a processor that has ended, or was stopped, to the counts. */
static inline void thread_count_processor(struct thread_state *thread,
                                          const pram_processor *processor)
{
    thread->counts.rounds = max_u64(thread->counts.rounds, processor->clock);
    thread->counts.attempts = max_u64(thread->counts.attempts, processor->attempts);
}

/* In lockstep, attends the pauses that its processors end with. Call it once they are counted. */
void thread_finish_rounds(struct thread_state *thread);

/* Reports, and leaves the barrier. */
void thread_end(struct thread_state *thread);

/* Fails the run in that round, which then is its last, unless it fails in an earlier one. */
PRINTF_LIKE(4)
void thread_fail(struct thread_state *thread, uint64_t round, pram_status status,
                 const char *format, ...);
void thread_fail_write(struct thread_state *thread, const struct write *write,
                       enum write_outcome outcome);
void thread_fail_by_overflow(struct thread_state *thread, uint64_t round);

/* These return false when the thread must stop. */
bool thread_answer_requests(struct thread_state *thread);
bool thread_note_stop(struct thread_state *thread);

/* Does as round_barrier_advance does, and keeps the run's step_order. */
bool thread_advance_telling_tsan(struct thread_state *thread, uint64_t step);

static inline bool thread_heed_requests(struct thread_state *thread)
{
    /* Relaxed: a request carries no data, and one seen a round late does no harm. */
    return LIKELY(!atomic_load_explicit(&thread->run->requests, memory_order_relaxed)) ||
           thread_answer_requests(thread);
}

static inline bool thread_await_step(struct thread_state *thread, uint64_t step)
{
    while (round_waiter_step(&thread->waiter) < step) {
        bool goes_on = UNLIKELY(thread->tells_tsan)
                           ? thread_advance_telling_tsan(thread, step)
                           : round_barrier_advance(&thread->run->barrier, &thread->waiter, step);
        if (UNLIKELY(!goes_on))
            return thread_note_stop(thread);
        if (!thread_heed_requests(thread))
            return false;
    }
    return true;
}

/* Call it on reaching the round's step. */
static inline void thread_open_round(struct thread_state *thread, uint64_t round)
{
    thread->round = thread->readable = thread->writable = round;
    if (thread->posts) {
        thread->readable = min_u64(round + 1, thread->max_rounds);
        thread->writable = min_u64(round + POSTING_WINDOW, thread->max_rounds);
    }
}

#endif
