#include "machine/rounds.h"

static bool init_barrier(struct rounds *rounds, const struct placement *placement)
{
    size_t count = placement_cpus_used(placement, rounds->threads);
    struct barrier_cpu *cpus = calloc(count, sizeof *cpus);
    if (!cpus)
        return false;
    for (size_t i = 0; i < count; i++) {
        cpus[i].number = placement->cpus[i];
        placement_groups(placement, cpus[i].number, &cpus[i].cache, &cpus[i].package);
        if (placement->policy != PIN_NONE)
            cpus[i].threads = (unsigned)((rounds->threads + count - 1 - i) / count);
    }
    bool ready = barrier_init(&rounds->barrier, rounds->threads, cpus, count, &rounds->last_round);
    free(cpus);
    return ready;
}

bool rounds_init(struct rounds *rounds, pram_barrier kind, size_t threads,
                 const struct placement *placement)
{
    *rounds = (struct rounds){.kind = kind, .threads = threads};
    textbook_init(&rounds->textbook, threads, placement->cpu_count);
    if (kind == PRAM_BARRIER_PTHREAD) {
        rounds->has_pthread = pthread_barrier_init(&rounds->pthread, NULL, (unsigned)threads) == 0;
        return rounds->has_pthread;
    }
    return kind == PRAM_BARRIER_SPIN || init_barrier(rounds, placement);
}

void rounds_destroy(struct rounds *rounds)
{
    if (rounds->has_pthread)
        pthread_barrier_destroy(&rounds->pthread);
    barrier_destroy(&rounds->barrier);
}

static bool uses_own_barrier(const struct rounds *rounds)
{
    return rounds->kind == PRAM_BARRIER_DEFAULT || rounds->kind == PRAM_BARRIER_LOCKSTEP;
}

void rounds_reset(struct rounds *rounds, uint64_t last_round)
{
    atomic_store(&rounds->last_round, last_round);
    atomic_store(&rounds->unfinished, rounds->threads);
    atomic_store(&rounds->textbook.sense, false);
    if (uses_own_barrier(rounds))
        barrier_reset(&rounds->barrier);
}

void rounds_sit(const struct rounds *rounds, struct rounds_seat *seat, int pinned_cpu)
{
    barrier_sit(&rounds->barrier, &seat->barrier, pinned_cpu);
    seat->textbook_sense = false;
}

bool rounds_step_in_lockstep(struct rounds *rounds, struct rounds_seat *seat)
{
    uint64_t next = seat->barrier.round + 1;
    if (rounds->kind == PRAM_BARRIER_LOCKSTEP)
        return barrier_wait(&rounds->barrier, &seat->barrier, next);
    if (rounds->kind == PRAM_BARRIER_SPIN)
        textbook_wait(&rounds->textbook, &seat->textbook_sense);
    else
        pthread_barrier_wait(&rounds->pthread);
    /* Relaxed: the barrier orders a stop in the previous round before this load. */
    if (next > atomic_load_explicit(&rounds->last_round, memory_order_relaxed))
        return false;
    seat->barrier.round = next;
    return true;
}

void rounds_stop(struct rounds *rounds, const struct rounds_seat *seat)
{
    /* Relaxed: the thread's arrival publishes it, and all who stop are in the same round. */
    atomic_store_explicit(&rounds->last_round, seat->barrier.round, memory_order_relaxed);
}

void rounds_leave(struct rounds *rounds, struct rounds_seat *seat)
{
    if (rounds->kind == PRAM_BARRIER_DEFAULT) {
        barrier_leave(&rounds->barrier, &seat->barrier);
        return;
    }
    if (atomic_fetch_sub_explicit(&rounds->unfinished, 1, memory_order_relaxed) == 1)
        rounds_stop(rounds, seat);
    while (rounds_step_in_lockstep(rounds, seat)) {
    }
}
