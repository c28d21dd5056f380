/*
 * The barrier on threads that are not ours. Nobody knows their CPUs until they come, so the first
 * episode is a plain sleeping barrier, whose last arriver plans the real one. If there is no memory
 * for that, every episode stays so. It also does under a ThreadSanitizer that cannot see the
 * library, so that the real barrier need not spend time on telling it anything.
 */
#include "barrier/thread_barrier.h"

#include "os/sanitizer_runtime.h"
#include "support/error.h"
#include "support/limits.h"
#include "topology/placement.h"
#include "topology/topology.h"

#include <stdlib.h>
#include <unistd.h>

enum {
    MOST_THREADS = (1 << COUNT_BITS) - 1,
    CPU_COUNT = LIMIT_CPU_NUMBER + 1,
    YIELDS_BEFORE_NAP = 16
};

struct member {
    _Alignas(CACHE_LINE) _Atomic bool is_waiting;
    bool has_joined;
    int pinned_cpu;
    struct barrier_waiter waiter;
};

struct pram_thread_barrier {
    unsigned threads;
    enum barrier_shape shape;
    _Atomic uint64_t last_round;
    struct barrier barrier;

    _Alignas(CACHE_LINE) _Atomic unsigned gathered;
    struct release_flag all_gathered;
    bool is_planned;
    uint64_t tsan_episodes[2]; /* addresses to release and acquire, for even and odd episodes */
    double cpu_quota;
    struct placement machine; /* only its topology, if it has one */
    _Atomic uint64_t allowed[CPU_COUNT / 64];

    struct member members[];
};

static size_t mapped_bytes(unsigned threads)
{
    return sizeof(pram_thread_barrier) + threads * sizeof(struct member);
}

pram_status thread_barrier_create(unsigned threads, enum barrier_shape shape,
                                  pram_thread_barrier **barrier, pram_error *error)
{
    if (!barrier)
        return REFUSE(error, "pram_thread_barrier_create needs somewhere to put the barrier");
    *barrier = NULL;
    if (threads < 1 || threads > MOST_THREADS)
        return REFUSE(error, "a barrier is for 1 to %d threads, not %u", MOST_THREADS, threads);
    pram_thread_barrier *made = os_pages_map(mapped_bytes(threads));
    if (!made)
        return OUT_OF_MEMORY(error, "the barrier");
    lsan_begin_scanning(made, sizeof *made);
    made->threads = threads;
    made->shape = shape;
    made->cpu_quota = os_cpu_quota();
    atomic_init(&made->last_round, NO_ROUND);
    /* It takes milliseconds, and a small barrier has no use for it. */
    if (min_u64(threads, (uint64_t)sysconf(_SC_NPROCESSORS_ONLN)) >= BARRIER_MANY_THREADS)
        topology_load_whole(&made->machine.topology);
    *barrier = made;
    return PRAM_OK;
}

pram_status pram_thread_barrier_create(unsigned threads, pram_thread_barrier **barrier,
                                       pram_error *error)
{
    return thread_barrier_create(threads, SHAPE_AUTOMATIC, barrier, error);
}

static void tell_cpus(pram_thread_barrier *barrier, struct member *member)
{
    unsigned *cpus = calloc(CPU_COUNT, sizeof *cpus);
    unsigned count = cpus ? os_allowed_cpus(cpus) : 0;
    member->pinned_cpu = count == 1 ? (int)cpus[0] : -1;
    for (unsigned i = 0; i < count; i++) {
        /* Relaxed: the thread's arrival publishes it. */
        _Atomic uint64_t *word = &barrier->allowed[cpus[i] / 64];
        if (!(atomic_load_explicit(word, memory_order_relaxed) >> cpus[i] % 64 & 1))
            atomic_fetch_or_explicit(word, UINT64_C(1) << cpus[i] % 64, memory_order_relaxed);
    }
    free(cpus);
}

static size_t list_cpus(const pram_thread_barrier *barrier, struct barrier_cpu *cpus,
                        uint16_t *pinned)
{
    bool any_is_free = false;
    for (const struct member *each = barrier->members; each < barrier->members + barrier->threads;
         each++) {
        if (each->pinned_cpu < 0)
            any_is_free = true;
        else
            pinned[each->pinned_cpu]++;
    }
    size_t count = 0;
    for (unsigned word = 0; word < COUNT_OF(barrier->allowed); word++) {
        for (uint64_t bits = atomic_load_explicit(&barrier->allowed[word], memory_order_relaxed);
             bits; bits &= bits - 1) {
            unsigned cpu = 64 * word + (unsigned)__builtin_ctzll(bits);
            cpus[count++] =
                (struct barrier_cpu){placement_position(&barrier->machine, cpu), pinned[cpu] > 1};
        }
    }
    for (size_t i = 0; any_is_free && i < count; i++)
        cpus[i].is_shared |= barrier_counts_free_threads_by_cpu(barrier->threads, count);
    return count;
}

static bool plan(pram_thread_barrier *barrier)
{
    struct barrier_cpu *cpus = calloc(CPU_COUNT, sizeof *cpus);
    uint16_t *pinned = calloc(CPU_COUNT, sizeof *pinned);
    size_t count = cpus && pinned ? list_cpus(barrier, cpus, pinned) : 0;
    bool is_planned =
        count > 0 &&
        barrier_init(&barrier->barrier,
                     &(struct barrier_plan){barrier->threads, barrier->shape, cpus, count,
                                            barrier->cpu_quota, &barrier->last_round});
    if (is_planned)
        barrier_reset(&barrier->barrier);
    free(cpus);
    free(pinned);
    return is_planned;
}

static __attribute__((noinline)) bool gather(pram_thread_barrier *barrier, unsigned thread)
{
    struct member *member = &barrier->members[thread];
    struct release_flag *flag = &barrier->all_gathered;
    const uint32_t sense = flag_sense(flag);
    const bool is_first_time = member->waiter.round++ == 0;
    if (is_first_time)
        tell_cpus(barrier, member);
    void *episode = &barrier->tsan_episodes[member->waiter.round % 2];
    tsan_release(episode);
    /* Release: what we did, before the last arriver. Acquire: theirs, in case that is us. */
    bool is_last = atomic_fetch_add_explicit(&barrier->gathered, 1, memory_order_acq_rel) + 1 ==
                   barrier->threads;
    if (is_last) {
        atomic_store_explicit(&barrier->gathered, 0, memory_order_relaxed);
        barrier->is_planned = is_first_time && !tsan_is_blind() && plan(barrier);
        if (flag_reverse(flag, sense, 0))
            flag_wake(flag);
    }
    flag_sleep(flag, sense);
    tsan_acquire(episode);
    if ((member->has_joined = barrier->is_planned)) {
        barrier_join(&barrier->barrier, &member->waiter, thread, member->pinned_cpu);
        member->waiter.cpu_word = NULL; /* it would die with this thread */
    }
    return is_last;
}

int pram_thread_barrier_wait(pram_thread_barrier *barrier, unsigned thread)
{
    if (UNLIKELY(thread >= barrier->threads))
        return -1;
    struct member *member = &barrier->members[thread];
    /* Relaxed: the arrival publishes it, and nobody returns before that. */
    atomic_store_explicit(&member->is_waiting, true, memory_order_relaxed);
    bool is_chosen;
    if (LIKELY(member->has_joined)) {
        barrier_wait(&barrier->barrier, &member->waiter, member->waiter.round + 1);
        is_chosen = member->waiter.is_opener;
    } else {
        is_chosen = gather(barrier, thread);
    }
    /* Release: orders our every use of the barrier before its destruction. */
    atomic_store_explicit(&member->is_waiting, false, memory_order_release);
    return is_chosen;
}

void pram_thread_barrier_destroy(pram_thread_barrier *barrier)
{
    if (!barrier)
        return;
    for (unsigned thread = 0, tries = 0; thread < barrier->threads; thread++) {
        while (atomic_load_explicit(&barrier->members[thread].is_waiting, memory_order_acquire)) {
            if (tries++ < YIELDS_BEFORE_NAP)
                os_yield();
            else
                os_nap();
        }
    }
    barrier_destroy(&barrier->barrier);
    placement_destroy(&barrier->machine);
    lsan_end_scanning(barrier, sizeof *barrier);
    os_pages_unmap(barrier, mapped_bytes(barrier->threads));
}
