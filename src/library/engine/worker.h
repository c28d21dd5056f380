/*
 * A worker is a thread that carries a block of the processors, as fibers. In a round it resumes
 * those of them that are due, one after another, and then attends the barrier for all of them.
 *
 * Where writes go through queues, a round takes two steps of the barrier: in the first the workers
 * resolve all earlier writes, and in the second their fibers read and post.
 */
#ifndef ENGINE_WORKER_H
#define ENGINE_WORKER_H

#include "engine/fiber_stack.h"
#include "engine/run_queue.h"
#include "engine/thread_state.h"
#include "memory/write_queues.h"
#include "os/thread_locals.h"

/* What one waiting fiber takes with our own algorithms: its record, stack, links and writes. */
enum {
    FIBER_BYTES = 480
};

struct worker {
    _Alignas(CACHE_LINE) struct thread_state state;
    struct fiber_stack stack;
    struct thread_locals locals; /* clean between turns */
    pram_processor *processors;
    size_t first;
    size_t count;
    size_t begun;
    size_t stack_size;
    bool uses_queues;
    uint64_t awaited_round; /* by the fiber that last left */
    struct run_queue queue;
    struct poster poster;
};

/* Dense memory knows only the plain runs, which are the large ones. */
static inline bool run_uses_queues(const struct run *run)
{
    return run->posts && run->is_plain;
}

/* False when out of memory. Destroy it either way; a zeroed one may be destroyed too. */
bool worker_init(struct worker *worker, size_t first, size_t count, size_t stack_size);
void worker_destroy(struct worker *worker);

/* Lines up, and runs its fibers until they have ended or the run has stopped. */
void worker_run(struct worker *worker, struct run *run, size_t index);

/* Helps to make the posted writes before that round. */
void worker_resolve(struct worker *worker, uint64_t round);

#endif
