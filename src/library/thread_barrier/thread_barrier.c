/*
 * A thread takes a slot before it waits, and leaves the slot as its last use of the barrier.
 * Destroying the barrier waits until every slot is free, so a program may destroy it while threads
 * are still leaving.
 */
#include "thread_barrier/thread_barrier.h"

#include "os/sanitizer_runtime.h"

enum {
    YIELDS_BEFORE_NAP = 16
};

static size_t bytes_for(unsigned threads)
{
    return sizeof(pram_thread_barrier) + threads * (sizeof(struct slot) + sizeof(uintptr_t));
}

/* Returns the slot's visits, including this entry, or 0 if it is taken. Acquire: see leave. */
static inline uint32_t try_to_take(struct slot *slot)
{
    uint32_t visits = atomic_load_explicit(&slot->visits, memory_order_relaxed);
    return visits % 2 == 0 && atomic_compare_exchange_strong_explicit(
                                  &slot->visits, &visits, visits + 1, memory_order_acquire,
                                  memory_order_relaxed)
               ? visits + 1
               : 0;
}

/* Leaves the slot as if it had not been taken. `visits` is its count, including this entry. */
static int back_out(struct slot *slot, uint32_t visits)
{
    /* Release: as in leave. */
    atomic_store_explicit(&slot->visits, visits - 1, memory_order_release);
    return -1;
}

/*
 * A waiter may escape only from an episode that will never end. So it first takes a slot at which
 * nobody has arrived, and closes the barrier from this episode on. Whoever takes that slot next
 * sees that, and backs out. If every slot has been entered, the episode is about to end as usual.
 */
static bool may_escape(void *context, uint32_t thread)
{
    pram_thread_barrier *barrier = context;
    const uint32_t visits =
        atomic_load_explicit(&barrier->slots[thread].visits, memory_order_relaxed);
    if (atomic_load_explicit(&barrier->refused_visits, memory_order_relaxed) == visits)
        return true;
    for (struct slot *slot = barrier->slots; slot < barrier->slots + barrier->threads; slot++) {
        uint32_t vacant = visits - 1;
        if (!atomic_compare_exchange_strong_explicit(&slot->visits, &vacant, visits,
                                                     memory_order_acquire, memory_order_relaxed))
            continue;
        /*
         * While we hold that slot the episode cannot end, so the program has not freed this word.
         */
        const bool is_bypassed =
            atomic_load_explicit(barrier->bypass.arrivals, memory_order_relaxed) !=
            barrier->bypass.expected;
        if (is_bypassed)
            atomic_store_explicit(&barrier->refused_visits, visits, memory_order_relaxed);
        back_out(slot, visits);
        return is_bypassed;
    }
    return false;
}

pram_thread_barrier *thread_barrier_make(unsigned threads, enum barrier_shape shape,
                                         struct surroundings surroundings, struct bypass bypass,
                                         struct allocator allocator)
{
    pram_thread_barrier *barrier = allocator.allocate(bytes_for(threads));
    if (!barrier)
        return NULL;
    const struct escape escape = {bypass.arrivals ? may_escape : NULL, barrier};
    barrier->threads = threads;
    barrier->bypass = bypass;
    barrier->release = allocator.release;
    barrier->regulars = (_Atomic uintptr_t *)&barrier->slots[threads];
    barrier->is_pair = threads == 2 && shape == SHAPE_AUTOMATIC && !tsan_is_blind();
    if (barrier->is_pair)
        pair_init(&barrier->pair, barrier->slots, surroundings.cpu_quota, escape);
    else
        barrier->team = (struct thread_team){.slots = barrier->slots,
                                             .threads = threads,
                                             .shape = shape,
                                             .surroundings = surroundings,
                                             .escape = escape};
    return barrier;
}

/* `visits` is the slot's count, including this entry. */
static inline int leave(struct slot *slot, uint32_t visits, bool is_chosen)
{
    /*
     * Release: orders our every use of the barrier before the slot's next thread, or destruction.
     */
    atomic_store_explicit(&slot->visits, visits + 1, memory_order_release);
    return is_chosen;
}

/* These two are apart so that a pair's usual path calls nothing, and so saves no registers. */
static __attribute__((noinline)) int wait_in_team(pram_thread_barrier *barrier, struct slot *slot,
                                                  uint32_t visits)
{
    const bool is_chosen = team_wait(&barrier->team, slot);
    return UNLIKELY(slot->waiter.has_escaped) ? back_out(slot, visits)
                                              : leave(slot, visits, is_chosen);
}

static __attribute__((noinline)) int finish_in_pair(pram_thread_barrier *barrier, struct slot *slot,
                                                    uint32_t visits)
{
    pair_wake_and_wait(&barrier->pair, slot, visits / 2);
    return UNLIKELY(slot->waiter.has_escaped) ? back_out(slot, visits)
                                              : leave(slot, visits, slot == barrier->slots);
}

static inline int wait_and_leave(pram_thread_barrier *barrier, unsigned at, uint32_t visits)
{
    struct slot *slot = &barrier->slots[at];
    if (!barrier->is_pair)
        return wait_in_team(barrier, slot, visits);
    return pair_arrive(&barrier->pair, slot, at, visits / 2)
               ? leave(slot, visits, at == 0)
               : finish_in_pair(barrier, slot, visits);
}

int pram_thread_barrier_wait(pram_thread_barrier *barrier, unsigned thread)
{
    if (UNLIKELY(thread >= barrier->threads))
        return -1;
    struct slot *slot = &barrier->slots[thread];
    /* Relaxed: the arrival publishes it, and nobody returns before that. */
    const uint32_t visits = atomic_load_explicit(&slot->visits, memory_order_relaxed) + 1;
    atomic_store_explicit(&slot->visits, visits, memory_order_relaxed);
    return wait_and_leave(barrier, thread, visits);
}

/* Lets a thread that is leaving a slot have the CPU. A yield alone may give nothing away. */
static void let_others_leave(unsigned tries)
{
    if (tries < YIELDS_BEFORE_NAP && os_yield_is_harmless())
        os_yield();
    else
        os_nap();
}

/* Takes the first free slot from *at on, and moves *at there. Returns as try_to_take does. */
static uint32_t try_to_take_any(pram_thread_barrier *barrier, unsigned *at)
{
    for (unsigned i = 0; i < barrier->threads; i++, *at = (*at + 1) % barrier->threads) {
        const uint32_t visits = try_to_take(&barrier->slots[*at]);
        if (visits)
            return visits;
    }
    return 0;
}

/* Relaxed: it only keeps newcomers from overtaking the queue for long. */
static inline bool has_queue(const pram_thread_barrier *barrier)
{
    return atomic_load_explicit(&barrier->tickets_taken, memory_order_relaxed) !=
           atomic_load_explicit(&barrier->ticket_served, memory_order_relaxed);
}

/*
 * If all slots are taken, their episode is complete and their threads are about to leave. Without a
 * queue those could take them again at once, and for ever. The tickets are sequentially consistent,
 * so either a newcomer sees that it is served, or the thread before it sees the newcomer.
 */
static uint32_t queue_for_a_slot(pram_thread_barrier *barrier, unsigned *at)
{
    const uint32_t ticket = barrier->tickets_taken++;
    for (uint32_t served; (served = barrier->ticket_served) != ticket;)
        os_futex_wait(&barrier->ticket_served, served, OS_FOREVER);
    uint32_t visits;
    for (unsigned tries = 0; !(visits = try_to_take_any(barrier, at)); tries++)
        let_others_leave(tries);
    /* Relaxed: our arrival in this episode publishes it to all who take a slot for the next. */
    if (barrier->closing_ticket && ticket + 1 == barrier->closing_ticket)
        atomic_compare_exchange_strong_explicit(&barrier->refused_visits, &(uint32_t){0},
                                                visits + 2, memory_order_relaxed,
                                                memory_order_relaxed);
    const uint32_t next = ++barrier->ticket_served;
    if (barrier->tickets_taken != next)
        os_futex_wake_all(&barrier->ticket_served);
    return visits;
}

static inline int wait_unless_closed(pram_thread_barrier *barrier, unsigned at, uint32_t visits)
{
    return LIKELY(visits != atomic_load_explicit(&barrier->refused_visits, memory_order_relaxed))
               ? wait_and_leave(barrier, at, visits)
               : back_out(&barrier->slots[at], visits);
}

static __attribute__((noinline)) int wait_in_any_slot(pram_thread_barrier *barrier, unsigned at)
{
    uint32_t visits = has_queue(barrier) ? 0 : try_to_take_any(barrier, &at);
    if (!visits)
        visits = queue_for_a_slot(barrier, &at);
    atomic_store_explicit(&barrier->regulars[at], os_thread_identity(), memory_order_relaxed);
    return wait_unless_closed(barrier, at, visits);
}

/* A thread goes back to its last slot, whose cache line it still has. It finds that by hashing. */
int pram_thread_barrier_wait_unnumbered(pram_thread_barrier *barrier)
{
    const uintptr_t self = os_thread_identity();
    const unsigned threads = barrier->threads;
    const unsigned first = (unsigned)((self * UINT64_C(0x9e3779b97f4a7c15) >> 32) * threads >> 32);
    unsigned at = first;
    uintptr_t regular;
    while ((regular = atomic_load_explicit(&barrier->regulars[at], memory_order_relaxed)) != self) {
        at = at + 1 == threads ? 0 : at + 1;
        if (UNLIKELY(!regular || at == first))
            return wait_in_any_slot(barrier, first);
    }
    const uint32_t visits = UNLIKELY(has_queue(barrier)) ? 0 : try_to_take(&barrier->slots[at]);
    return LIKELY(visits) ? wait_unless_closed(barrier, at, visits)
                          : wait_in_any_slot(barrier, first);
}

static uint32_t entries_of(const struct slot *slot)
{
    return (atomic_load_explicit(&slot->visits, memory_order_relaxed) + 1) / 2;
}

bool thread_barrier_is_in_use(const pram_thread_barrier *barrier)
{
    for (unsigned i = 1; i < barrier->threads; i++)
        if (entries_of(&barrier->slots[i]) != entries_of(barrier->slots))
            return true;
    return false;
}

void pram_thread_barrier_destroy(pram_thread_barrier *barrier)
{
    if (!barrier)
        return;
    /* The slots of a large barrier that was never used are pages that nobody has touched. */
    const bool was_used = barrier->is_pair || barrier->team.was_used;
    for (unsigned i = 0, tries = 0; was_used && i < barrier->threads; i++)
        while (atomic_load_explicit(&barrier->slots[i].visits, memory_order_acquire) % 2)
            let_others_leave(tries++);
    if (!barrier->is_pair)
        barrier_destroy(&barrier->team.barrier);
    barrier->release(barrier, bytes_for(barrier->threads));
}
