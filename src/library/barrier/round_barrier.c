#include "barrier/round_barrier.h"

#include <stdlib.h>

static enum barrier_shape shape_of(pram_barrier kind)
{
    if (kind == PRAM_BARRIER_CENTRAL)
        return SHAPE_CENTRAL;
    if (kind == PRAM_BARRIER_TREE)
        return SHAPE_TREE;
    return kind == PRAM_BARRIER_DISSEMINATION ? SHAPE_DISSEMINATION : SHAPE_AUTOMATIC;
}

static bool init_barrier(struct round_barrier *rounds, const struct placement *placement)
{
    const size_t threads = rounds->threads;
    size_t count = placement_cpus_used(placement, threads);
    struct barrier_cpu *cpus = calloc(count, sizeof *cpus);
    if (!cpus)
        return false;
    /*
     * Counting by CPU makes a far round cost its opener one step for each CPU. So many free threads
     * with a CPU each do without it, and rely on being spread out at the start of every run.
     */
    const bool may_all_be_shared =
        placement->policy == PIN_NONE && (threads > count || threads < BARRIER_MANY_THREADS);
    for (size_t i = 0; i < count; i++)
        cpus[i] = (struct barrier_cpu){placement_position(placement, placement->cpus[i]),
                                       may_all_be_shared || i + count < threads};
    bool ready =
        barrier_init(&rounds->barrier, &(struct barrier_plan){.threads = threads,
                                                              .shape = shape_of(rounds->kind),
                                                              .cpus = cpus,
                                                              .cpu_count = count,
                                                              .cpu_quota = os_cpu_quota(),
                                                              .last_round = &rounds->last_round});
    free(cpus);
    return ready;
}

bool round_barrier_init(struct round_barrier *rounds, pram_barrier kind, size_t threads,
                        const struct placement *placement)
{
    *rounds = (struct round_barrier){
        .kind = kind, .is_lockstep = barrier_is_lockstep(kind), .threads = threads};
    textbook_init(&rounds->textbook, threads, placement->cpu_count);
    if (kind == PRAM_BARRIER_PTHREAD) {
        rounds->has_pthread = pthread_barrier_init(&rounds->pthread, NULL, (unsigned)threads) == 0;
        return rounds->has_pthread;
    }
    return kind == PRAM_BARRIER_SPIN || init_barrier(rounds, placement);
}

void round_barrier_destroy(struct round_barrier *rounds)
{
    if (rounds->has_pthread)
        pthread_barrier_destroy(&rounds->pthread);
    barrier_destroy(&rounds->barrier);
}

static bool uses_own_barrier(const struct round_barrier *rounds)
{
    return rounds->kind != PRAM_BARRIER_SPIN && rounds->kind != PRAM_BARRIER_PTHREAD;
}

void round_barrier_reset(struct round_barrier *rounds, uint64_t last_round)
{
    atomic_store(&rounds->last_round, last_round);
    atomic_store(&rounds->unfinished, rounds->threads);
    atomic_store(&rounds->textbook.sense, false);
    if (uses_own_barrier(rounds))
        barrier_reset(&rounds->barrier);
}

void round_barrier_join(struct round_barrier *rounds, struct round_waiter *waiter, size_t index,
                        int pinned_cpu)
{
    *waiter = (struct round_waiter){.is_lockstep = rounds->is_lockstep};
    if (uses_own_barrier(rounds))
        barrier_join(&rounds->barrier, &waiter->barrier, index, pinned_cpu);
    waiter->barrier.keeps_its_policy = true;
}

bool round_barrier_step_in_lockstep(struct round_barrier *rounds, struct round_waiter *waiter)
{
    uint64_t next = waiter->barrier.round + 1;
    if (rounds->kind == PRAM_BARRIER_LOCKSTEP)
        return barrier_wait(&rounds->barrier, &waiter->barrier, next);
    if (rounds->kind == PRAM_BARRIER_SPIN)
        textbook_wait(&rounds->textbook, &waiter->textbook_sense);
    else
        pthread_barrier_wait(&rounds->pthread);
    /* Relaxed: the barrier orders a stop in the previous round before this load. */
    if (next > atomic_load_explicit(&rounds->last_round, memory_order_relaxed))
        return false;
    waiter->barrier.round = next;
    return true;
}

void round_barrier_stop(struct round_barrier *rounds, const struct round_waiter *waiter,
                        uint64_t last)
{
    last = max_u64(last, waiter->barrier.round);
    /* Relaxed: the thread's arrival publishes it. */
    uint64_t held = atomic_load_explicit(&rounds->last_round, memory_order_relaxed);
    while (last < held &&
           !atomic_compare_exchange_weak_explicit(&rounds->last_round, &held, last,
                                                  memory_order_relaxed, memory_order_relaxed)) {
    }
}

void round_barrier_leave(struct round_barrier *rounds, struct round_waiter *waiter)
{
    if (!rounds->is_lockstep) {
        barrier_leave(&rounds->barrier, &waiter->barrier);
        return;
    }
    if (atomic_fetch_sub_explicit(&rounds->unfinished, 1, memory_order_relaxed) == 1)
        round_barrier_stop(rounds, waiter, 0);
    while (round_barrier_step_in_lockstep(rounds, waiter)) {
    }
}
