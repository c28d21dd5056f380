/* The adapter for pthread barriers. It counts arrivals, to know which episode a thread is in. */
#include "profiler/process.h"
#include "profiler/waits.h"

enum {
    PLACE_BITS = 14,
    WAYS = 32, /* the places that one barrier may take */
    NO_PLACE = -1
};

_Static_assert(1 << PLACE_BITS == BARRIER_PLACES, "the hash must cover the table");

DECLARE_NEXT(int, pthread_barrier_init,
             (pthread_barrier_t *, const pthread_barrierattr_t *, unsigned), NULL)
DECLARE_NEXT(int, pthread_barrier_destroy, (pthread_barrier_t *), NULL)
DECLARE_NEXT(int, pthread_barrier_wait, (pthread_barrier_t *), NULL)

/* A barrier that processes share is in the ledger instead, by its address, which a fork keeps. */
static struct barrier_table own_barriers;

static inline int place_of(const pthread_barrier_t *barrier, size_t way)
{
    return (int)((place_of_key(scramble((uintptr_t)barrier), PLACE_BITS) + way) % BARRIER_PLACES);
}

static inline int find(const struct barrier_table *table, const pthread_barrier_t *barrier)
{
    for (size_t way = 0; way < WAYS; way++) {
        const int place = place_of(barrier, way);
        if (atomic_load_explicit(&table->addresses[place], memory_order_relaxed) ==
            (uintptr_t)barrier)
            return place;
    }
    return NO_PLACE;
}

/* Many barriers are never destroyed, so where there is no room, an earlier one makes way. */
static int take_place(struct barrier_table *table, const pthread_barrier_t *barrier)
{
    int place = find(table, barrier);
    for (size_t way = 0; place == NO_PLACE && way < WAYS; way++)
        if (atomic_compare_exchange_strong(&table->addresses[place_of(barrier, way)],
                                           &(uintptr_t){0}, (uintptr_t)barrier))
            place = place_of(barrier, way);
    if (place == NO_PLACE) {
        place = place_of(barrier, scramble(profiler_now_ns()) % WAYS);
        table->addresses[place] = (uintptr_t)barrier;
    }
    return place;
}

static void forget_own(const pthread_barrier_t *barrier)
{
    const int place = find(&own_barriers, barrier);
    if (place != NO_PLACE)
        own_barriers.addresses[place] = 0;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): glibc's names are reserved. */
EXPORTED int pthread_barrier_init(pthread_barrier_t *barrier,
                                  const pthread_barrierattr_t *attributes, unsigned count)
{
    process_prepare();
    const int failure = NEXT(pthread_barrier_init)(barrier, attributes, count);
    if (failure || !profiler.ledger)
        return failure;
    int sharing = PTHREAD_PROCESS_PRIVATE;
    if (attributes)
        pthread_barrierattr_getpshared(attributes, &sharing);
    forget_own(barrier);
    struct barrier_table *table =
        sharing == PTHREAD_PROCESS_PRIVATE ? &own_barriers : &profiler.ledger->shared_barriers;
    const int place = take_place(table, barrier);
    table->counts[place] = count;
    table->states[place].arrivals = 0;
    return 0;
}

EXPORTED int pthread_barrier_destroy(pthread_barrier_t *barrier)
{
    const int failure = NEXT(pthread_barrier_destroy)(barrier);
    if (!failure && profiler.ledger)
        forget_own(barrier);
    return failure;
}

/* Returns the episode that the caller is about to wait in, or NULL for an unknown barrier. */
static inline struct episode *count_arrival(const pthread_barrier_t *barrier)
{
    struct barrier_table *table = &own_barriers;
    int place = find(table, barrier);
    if (UNLIKELY(place == NO_PLACE)) {
        table = &profiler.ledger->shared_barriers;
        place = find(table, barrier);
    }
    if (UNLIKELY(place == NO_PLACE)) {
        profiler_note(SIGHT_UNFOLLOWED_BARRIER);
        return NULL;
    }
    const uint32_t count = table->counts[place] ? table->counts[place] : 1;
    const uint64_t episode =
        atomic_fetch_add_explicit(&table->states[place].arrivals, 1, memory_order_relaxed) / count;
    if (UNLIKELY(episode == 0))
        raise_u32(&profiler.ledger->largest_team, count);
    return &table->states[place].episodes[episode % 2];
}

EXPORTED int pthread_barrier_wait(pthread_barrier_t *barrier)
{
    process_prepare();
    if (!profiler.ledger)
        return NEXT(pthread_barrier_wait)(barrier);
    struct ledger_thread *record = record_if_not_waiting();
    const uint32_t site = record ? site_of_caller(SITE_PTHREAD, CALLER) : NO_SITE;
    const uint64_t arrived_ns = profiler_now_ns();
    struct episode *episode = count_arrival(barrier);
    if (UNLIKELY(!record))
        return NEXT(pthread_barrier_wait)(barrier);
    struct episode alone = {0};
    barrier_arrive(record, site, episode ? episode : &alone, SINGLE_NONE, arrived_ns);
    const int result = NEXT(pthread_barrier_wait)(barrier);
    barrier_depart(record, episode ? episode : &alone, !episode, profiler_now_ns());
    return result;
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
