#include "barrier/dissemination.h"

/*
 * More listeners mean fewer lines between caches, but a line serves its readers one after another.
 * docs/simulator.md says what one listener would gain and lose.
 */
enum {
    LISTENERS_PER_SPEAKER = 2
};

void dissemination_allot(struct dissemination *barrier, size_t threads, struct arena *arena)
{
    barrier->threads = threads;
    barrier->most_steps = bit_width(threads) + LEVEL_COUNT;
    barrier->positions = arena_take(arena, threads, sizeof *barrier->positions);
    barrier->sorted = arena_take(arena, threads, sizeof *barrier->sorted);
    barrier->routes = arena_take(arena, threads, sizeof *barrier->routes);
    barrier->flags = arena_take(arena, threads * barrier->most_steps, CACHE_LINE);
    atomic_init(&barrier->is_stale, true);
}

void dissemination_reset(struct dissemination *barrier)
{
    for (const struct route *route = barrier->routes; route < barrier->routes + barrier->threads;
         route++)
        for (uint32_t step = 0; step < route->steps; step++)
            for (uint32_t parity = 0; parity < 2; parity++)
                atomic_store_explicit(
                    &barrier->flags[route->first_own + step * FLAGS_IN_A_LINE + parity].word, 0,
                    memory_order_relaxed);
}

void dissemination_place(struct dissemination *barrier, size_t thread, struct position position)
{
    position.labels[LEVEL_THREAD] = (unsigned)thread;
    if (position_compare(&position, &barrier->positions[thread]) == 0)
        return;
    barrier->positions[thread] = position;
    atomic_store_explicit(&barrier->is_stale, true, memory_order_relaxed);
}

static struct route *route_at(struct dissemination *barrier, size_t rank)
{
    return &barrier->routes[barrier->sorted[rank].labels[LEVEL_THREAD]];
}

/*
 * Adds one step among the groups, in which each hears from the one that many places before it. If
 * `rereads`, it hears what that one said in the step before, which spares a write.
 */
static void add_step(struct dissemination *barrier, size_t first, size_t end, int level,
                     size_t places_on, bool rereads)
{
    const struct position *sorted = barrier->sorted;
    size_t listener = first;
    for (; places_on > 0; places_on--)
        listener = position_group_end(sorted, listener, end, level);
    for (size_t group = first, group_end; group < end; group = group_end) {
        group_end = position_group_end(sorted, group, end, level);
        size_t next = position_group_end(sorted, listener, end, level);
        for (size_t i = 0; listener + i < next; i++) {
            struct route *speaker =
                route_at(barrier, group + (i - i % LISTENERS_PER_SPEAKER) % (group_end - group));
            struct route *route = route_at(barrier, listener + i);
            uint32_t said_in = speaker->steps - rereads;
            speaker->signals |= 1U << said_in;
            route->heard[route->steps] = speaker->first_own + said_in * FLAGS_IN_A_LINE;
        }
        listener = next == end ? first : next;
    }
    for (size_t rank = first; rank < end; rank++)
        route_at(barrier, rank)->steps++;
}

static bool has_room_for_step(struct dissemination *barrier, size_t first, size_t end)
{
    for (size_t rank = first; rank < end; rank++)
        if (route_at(barrier, rank)->steps == barrier->most_steps)
            return false;
    return true;
}

/* False if a route would be too long, as where the groups are lopsided at several levels. */
/* NOLINTNEXTLINE(misc-no-recursion) */
static bool lay_level(struct dissemination *barrier, size_t first, size_t end, int level)
{
    size_t groups = 0;
    for (size_t group = first, next; group < end; group = next, groups++) {
        next = position_group_end(barrier->sorted, group, end, level);
        if (next - group > 1 && level < LEVEL_THREAD && !lay_level(barrier, group, next, level + 1))
            return false;
    }
    for (size_t places_on = 1; places_on < groups; places_on *= 2) {
        if (!has_room_for_step(barrier, first, end))
            return false;
        add_step(barrier, first, end, level, places_on, groups <= places_on + places_on / 2);
    }
    return true;
}

static bool lay_from_level(struct dissemination *barrier, int level)
{
    const size_t spacing = barrier->threads == 2 ? 2 : barrier->most_steps * FLAGS_IN_A_LINE;
    for (size_t thread = 0; thread < barrier->threads; thread++)
        barrier->routes[thread] =
            (struct route){.flags = barrier->flags,
                           .first_own = (uint32_t)(thread * spacing),
                           .mark = (uint32_t)REQUEST_FIRST_MARK << thread % REQUEST_MARKS};
    return lay_level(barrier, 0, barrier->threads, level);
}

void dissemination_lay_routes(struct dissemination *barrier)
{
    if (!atomic_exchange_explicit(&barrier->is_stale, false, memory_order_relaxed))
        return;
    /* Not by memcpy, whose reads the model check cannot see. */
    for (size_t thread = 0; thread < barrier->threads; thread++)
        barrier->sorted[thread] = barrier->positions[thread];
    position_sort(barrier->sorted, barrier->threads);
    /* With no nesting it takes ceil(lg threads) steps, for which there is always room. */
    if (!lay_from_level(barrier, LEVEL_PACKAGE))
        lay_from_level(barrier, LEVEL_THREAD);
}

uint32_t dissemination_await(struct waiting_policy *policy, struct barrier_waiter *waiter,
                             struct release_flag *flag, uint32_t sense)
{
    const uint32_t word =
        waiter->shares_its_cpu ? flag_look(flag) : waiting_poll(flag, sense, waiter);
    if (LIKELY(flag_is_open(word, sense)))
        return word;
    return waiting_pass(policy, &(struct wait){flag, sense, waiter->round + 1, waiter, NULL});
}

uint32_t dissemination_exchange(struct waiting_policy *policy, struct barrier_waiter *waiter,
                                uint32_t request)
{
    const struct route *route = &waiter->route;
    struct release_flag *flags = route->flags + (waiter->episode & 1);
    const uint32_t sense = waiter->episode++ >> 1 & 1;
    for (uint32_t step = 0; step < route->steps; step++) {
        struct release_flag *own = &flags[route->first_own + step * FLAGS_IN_A_LINE];
        if (route->signals >> step & 1)
            flag_signal(own, sense, request, &policy->sleepers);
        struct release_flag *other = &flags[route->heard[step]];
        uint32_t word = flag_look(other);
        if (!flag_is_open(word, sense))
            word = dissemination_await(policy, waiter, other, sense);
        request = requests_merge(request, flag_payload(word));
    }
    return request;
}
