/* The profiler's three functions of a pthread barrier. They time a wait, and pass it on. */
#include "profiler/records.h"
#include "profiler/sites.h"

enum {
    WAYS = 8 /* the places in the ledger that one barrier may take */
};

/* A barrier that processes share is found by its address alone, which a fork keeps. */
static uint64_t key_of(const pthread_barrier_t *barrier, bool is_shared)
{
    return (uintptr_t)barrier +
           (is_shared ? 0 : (uint64_t)profiler.process * UINT64_C(0x5851f42d4c957f2d));
}

static struct ledger_barrier *place_of(uint64_t key, size_t way)
{
    return &profiler.ledger
                ->barriers[((key * UINT64_C(0x9e3779b97f4a7c15) >> 40) + way) % LEDGER_BARRIERS];
}

static struct ledger_barrier *find_key(uint64_t key)
{
    for (size_t way = 0; way < WAYS; way++)
        if (atomic_load_explicit(&place_of(key, way)->key, memory_order_relaxed) == key)
            return place_of(key, way);
    return NULL;
}

static struct ledger_barrier *find(const pthread_barrier_t *barrier)
{
    struct ledger_barrier *found = find_key(key_of(barrier, false));
    return LIKELY(found) ? found : find_key(key_of(barrier, true));
}

/* Many barriers are never destroyed, so where there is no room, an earlier one makes way. */
static struct ledger_barrier *take_place(uint64_t key)
{
    struct ledger_barrier *place = find_key(key);
    for (size_t way = 0; !place && way < WAYS; way++)
        if (atomic_compare_exchange_strong(&place_of(key, way)->key, &(uint64_t){0}, key))
            place = place_of(key, way);
    if (!place) {
        place = place_of(key, scramble(os_now_ns()) % WAYS);
        place->key = key;
    }
    return place;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): glibc's names are reserved. */
EXPORTED int pthread_barrier_init(pthread_barrier_t *barrier,
                                  const pthread_barrierattr_t *attributes, unsigned count)
{
    profiler_prepare();
    const int failure = profiler.barrier_init(barrier, attributes, count);
    if (failure || !profiler.ledger)
        return failure;
    int sharing = PTHREAD_PROCESS_PRIVATE;
    if (attributes)
        pthread_barrierattr_getpshared(attributes, &sharing);
    struct ledger_barrier *place = take_place(key_of(barrier, sharing != PTHREAD_PROCESS_PRIVATE));
    place->count = count;
    place->arrivals = 0;
    place->longest.words[0] = place->longest.words[1] = 0;
    return 0;
}

EXPORTED int pthread_barrier_destroy(pthread_barrier_t *barrier)
{
    profiler_prepare();
    const int failure = profiler.barrier_destroy(barrier);
    struct ledger_barrier *place = !failure && profiler.ledger ? find(barrier) : NULL;
    if (place)
        place->key = 0;
    return failure;
}

/* Returns the episode that the caller is about to wait in. */
static uint64_t count_arrival(struct ledger_barrier *place)
{
    const uint32_t count = place->count ? place->count : 1;
    const uint64_t episode =
        atomic_fetch_add_explicit(&place->arrivals, 1, memory_order_relaxed) / count;
    if (UNLIKELY(episode == 0))
        raise_to(&profiler.ledger->largest_team, count);
    return episode;
}

static uint32_t site_of_wait(const struct ledger_thread *record, const void *caller)
{
    const bool is_tail_call = is_in_profiler(caller) && record->body;
    const void *address = is_tail_call ? *(void *const *)&record->body : caller;
    struct known_address spare;
    return site_of(known_address_find(address, SITE_PTHREAD, &spare), address, SITE_PTHREAD,
                   is_tail_call);
}

static __attribute__((noinline)) int wait_timed(pthread_barrier_t *barrier, const void *caller)
{
    const uint64_t arrived_ns = os_now_ns();
    struct ledger_thread *record = record_of_caller();
    struct ledger_barrier *place = find(barrier);
    struct longest_work alone = {{0}};
    struct longest_work *longest = place ? &place->longest : &alone;
    if (UNLIKELY(!place))
        profiler_note(SIGHT_TOO_MANY_BARRIERS);
    struct passage passage = {.episode = place ? count_arrival(place) : 0};
    if (UNLIKELY(!record))
        return profiler.barrier_wait(barrier);
    passage.work_ns = arrived_ns - min_u64(arrived_ns, record->departed_ns);
    record_offer_work(record, longest, passage.episode, passage.work_ns);
    if (UNLIKELY(!record->has_waited)) {
        record->has_waited = true;
        if (!record->is_main && !record->is_openmp)
            parts_open(record->started_ns);
    }
    passage.site = site_of_wait(record, caller);
    const int result = profiler.barrier_wait(barrier);
    const uint64_t now = os_now_ns();
    passage.wait_ns = now - arrived_ns;
    record_settle(record, longest, passage);
    record_depart(record, now);
    return result;
}

EXPORTED int pthread_barrier_wait(pthread_barrier_t *barrier)
{
    profiler_prepare();
    if (profiler.ledger)
        return wait_timed(barrier, __builtin_return_address(0));
    return profiler.barrier_wait(barrier);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
