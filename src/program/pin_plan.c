#include "program/pin_plan.h"

#include "library/internal.h"

#include <math.h>

#define AWAKE_CPUS 0.2     /* a program that uses less is resting, and none of its threads works */
#define WORKING_SHARE 0.05 /* of the busiest thread's load */
#define LIGHT_SHARE 0.2
#define LOAD_TO_DISPLACE 2 /* times that of the pinned thread that must make way */
#define MOSTLY 0.5         /* a place is mostly idle, or mostly another process's */
/* A pinned thread may queue for this share of the time. The watcher alone can cause nearly half. */
#define HARMLESS_SHARE 0.04

enum {
    MEMORY_NS = 40000000, /* "of late" means about this long */
    PATIENCE_NS = 250000000,
    SETTLING_NS = 100000000, /* a newer pin may still shift, to keep the order of creation */
    MOST_HARM_NS = 10000000,
    FIRST_REST_NS = 1000000000,
    REST_GROWTH = 4,
    LONGEST_REST_SECONDS = 1024
};

/* What one window's figures add up to. */
struct window_sums {
    uint64_t ns;
    double weight;  /* of this window in a share of late */
    double busiest; /* load */
    size_t working; /* threads */
};

static double blend(double earlier, uint64_t part_ns, const struct window_sums *window)
{
    return earlier + window->weight * ((double)part_ns / (double)window->ns - earlier);
}

static void set_state(struct planned_thread *thread, enum pin_state state)
{
    thread->state = state;
    thread->state_ns = thread->light_ns = thread->harm_ns = 0;
}

static void pass_time(struct pin_rest *rest, uint64_t ns)
{
    rest->left_ns -= min_u64(rest->left_ns, ns);
}

static void begin_rest(struct pin_rest *rest)
{
    rest->length_ns = rest->length_ns ? REST_GROWTH * rest->length_ns : FIRST_REST_NS;
    rest->length_ns = min_u64(rest->length_ns, UINT64_C(1000000000) * LONGEST_REST_SECONDS);
    rest->left_ns = rest->length_ns;
}

static void weigh_threads(struct pin_plan *plan, struct window_sums *window)
{
    uint64_t longest = 0;
    uint64_t total = 0;
    FOR_EACH (thread, plan->threads) {
        longest = max_u64(longest, thread->running_ns);
        total += thread->running_ns;
    }
    const bool is_awake = (double)total >= AWAKE_CPUS * (double)window->ns;
    plan->is_unsettled = false;
    FOR_EACH (thread, plan->threads) {
        const bool has_worked =
            is_awake && (double)thread->running_ns >= WORKING_SHARE * (double)longest;
        /* A thread that wakes to work is judged on that, and not on the sleep before it. */
        if (thread->load < 0 || (has_worked && !is_working(thread) && !is_pinned(thread)))
            thread->load = (double)thread->running_ns / (double)window->ns;
        thread->load = blend(thread->load, thread->running_ns, window);
        thread->working_windows =
            has_worked ? (unsigned)min_u64(thread->working_windows + 1, 2) : 0;
        thread->state_ns += window->ns;
        pass_time(&thread->rest, window->ns);
        window->busiest = fmax(window->busiest, thread->load);
        window->working += is_working(thread);
        plan->is_unsettled |= thread->working_windows == 1 && thread->state == PIN_STATE_FREE;
    }
    plan->tally.most_working = max_u64(plan->tally.most_working, window->working);
}

/* Free threads move about, so no more is blamed on other processes than the totals allow. */
static void weigh_places(struct pin_plan *plan, const struct window_sums *window)
{
    uint64_t *own_ns = allocate(plan->places.count, sizeof *own_ns);
    double foreign_ns = 0;
    FOR_EACH (thread, plan->threads) {
        foreign_ns -= (double)thread->running_ns;
        if (thread->seen_at != NO_PLACE)
            own_ns[thread->seen_at] += thread->running_ns;
    }
    FOR_EACH (place, plan->places)
        foreign_ns += (double)place->busy_ns;
    FOR_EACH (place, plan->places) {
        const double here = (double)place->busy_ns - (double)own_ns[place - plan->places.each];
        place->idle = blend(place->idle, place->idle_ns, window);
        place->foreign = blend(place->foreign, (uint64_t)fmax(0, fmin(here, foreign_ns)), window);
        pass_time(&place->rest, window->ns);
    }
    free(own_ns);
}

static bool is_light(const struct planned_thread *thread, const struct window_sums *window)
{
    return thread->load < LIGHT_SHARE * window->busiest;
}

/* Every change of state that needs no new place. */
static void review(struct pin_plan *plan, struct planned_thread *thread,
                   const struct window_sums *window)
{
    if (thread->is_beyond_reach) {
        set_state(thread, PIN_STATE_LEFT_ALONE);
        return;
    }
    if (!is_pinned(thread)) {
        if (thread->state != PIN_STATE_FREE && thread->rest.left_ns == 0)
            set_state(thread, PIN_STATE_FREE);
        return;
    }
    plan->tally.pinned_running_ns += thread->running_ns;
    plan->tally.pinned_queued_ns += thread->queued_ns;
    if (window->working >= 2)
        thread->light_ns = is_light(thread, window) ? thread->light_ns + window->ns : 0;
    const bool has_worked_alone = is_working(thread) && plan->alone_ns >= PATIENCE_NS;
    if (thread->light_ns >= PATIENCE_NS || has_worked_alone)
        set_state(thread, PIN_STATE_FREE);
}

static void mark_places(struct pin_plan *plan)
{
    FOR_EACH (place, plan->places) {
        place->is_taken = false;
        place->is_taken_last = place->foreign >= MOSTLY;
    }
    FOR_EACH (thread, plan->threads) {
        if (is_pinned(thread))
            plan->places.each[thread->place].is_taken = true;
        if (thread->bound_to != NO_PLACE && thread->working_windows > 0)
            plan->places.each[thread->bound_to].is_taken_last = true;
    }
}

static bool is_open(const struct planned_place *place)
{
    return !place->is_taken && place->rest.left_ns == 0;
}

static void take_place(struct pin_plan *plan, struct planned_thread *thread, int place,
                       enum pin_state state)
{
    plan->places.each[place].is_taken = true;
    thread->place = place;
    set_state(thread, state);
}

static void give_up_place(struct pin_plan *plan, struct planned_thread *thread,
                          enum pin_state state)
{
    /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): a pinned thread has a place */
    plan->places.each[thread->place].is_taken = false;
    set_state(thread, state);
}

static void end_harm(struct pin_plan *plan, struct planned_thread *thread)
{
    const bool may_move = thread->state == PIN_STATE_PINNED || thread->state_ns >= FIRST_REST_NS;
    begin_rest(&plan->places.each[thread->place].rest);
    give_up_place(plan, thread, PIN_STATE_LIFTED);
    FOR_EACH (place, plan->places) {
        if (may_move && is_open(place) && !place->is_taken_last && place->idle >= MOSTLY) {
            take_place(plan, thread, (int)(place - plan->places.each), PIN_STATE_MOVED);
            plan->tally.moves++;
            return;
        }
    }
    begin_rest(&thread->rest);
    plan->tally.lifts++;
}

/* Harm adds up over the windows, less what is harmless, so one disturbance is forgiven. */
static void check_pins(struct pin_plan *plan, const struct window_sums *window)
{
    const struct planned_place *idlest = plan->places.each;
    double second_idlest = 0;
    FOR_EACH (place, plan->places) {
        if (place != idlest)
            second_idlest = fmax(second_idlest, fmin(place->idle, idlest->idle));
        idlest = place->idle > idlest->idle ? place : idlest;
    }
    FOR_EACH (thread, plan->threads) {
        if (!is_pinned(thread))
            continue;
        const double idle =
            &plan->places.each[thread->place] == idlest ? second_idlest : idlest->idle;
        const double harm_ns = fmin((double)thread->queued_ns, idle * (double)window->ns);
        thread->harm_ns = (uint64_t)fmax(0, (double)thread->harm_ns + harm_ns -
                                                HARMLESS_SHARE * (double)window->ns);
        if (thread->harm_ns >= MOST_HARM_NS)
            end_harm(plan, thread);
    }
}

typedef LIST_OF(struct planned_thread *) thread_pointers;

static int compare_creation(const void *left, const void *right)
{
    const struct planned_thread *a = *(struct planned_thread *const *)left;
    const struct planned_thread *b = *(struct planned_thread *const *)right;
    return (a > b) - (a < b);
}

static int compare_busiest_first(const void *left, const void *right)
{
    const double a = (*(struct planned_thread *const *)left)->load;
    const double b = (*(struct planned_thread *const *)right)->load;
    return a != b ? (a < b) - (a > b) : compare_creation(left, right);
}

static void sort(thread_pointers threads, int (*compare)(const void *, const void *))
{
    if (threads.count > 1)
        qsort(threads.each, threads.count, sizeof(struct planned_thread *), compare);
}

/* Frees the least busy pinned thread, if the newcomer is far busier. */
static bool make_way(struct pin_plan *plan, const struct planned_thread *newcomer)
{
    struct planned_thread *least = NULL;
    FOR_EACH (thread, plan->threads)
        if (is_pinned(thread) && (!least || thread->load < least->load))
            least = thread;
    if (!least || newcomer->load <= LOAD_TO_DISPLACE * least->load)
        return false;
    give_up_place(plan, least, PIN_STATE_FREE);
    return true;
}

/* The free threads that get a place in this window. There is an open place for each of them. */
static thread_pointers choose_newcomers(struct pin_plan *plan, const struct window_sums *window)
{
    thread_pointers busy = {0};
    size_t light = 0;
    FOR_EACH (thread, plan->threads) {
        if (thread->state != PIN_STATE_FREE || !is_working(thread))
            continue;
        if (is_light(thread, window))
            light++;
        else
            LIST_ADD(busy, thread);
    }
    sort(busy, compare_busiest_first);
    size_t chosen = 0;
    size_t resting = 0;
    FOR_EACH (place, plan->places) {
        chosen += is_open(place);
        resting += place->rest.left_ns > 0;
    }
    while (chosen < busy.count && make_way(plan, busy.each[chosen]))
        chosen++;
    plan->tally.most_light = max_u64(plan->tally.most_light, light);
    if (busy.count > chosen + resting)
        plan->tally.most_unplaced =
            max_u64(plan->tally.most_unplaced, busy.count - chosen - resting);
    busy.count = min_u64(busy.count, chosen);
    return busy;
}

/*
 * Gives these threads the first open places, in the order of their creation. Those to be taken last
 * are used only as far as the others do not suffice.
 */
static void lay_out(struct pin_plan *plan, thread_pointers threads)
{
    size_t good = 0;
    FOR_EACH (place, plan->places)
        good += is_open(place) && !place->is_taken_last;
    size_t poor_needed = threads.count - min_u64(threads.count, good);
    sort(threads, compare_creation);
    size_t placed = 0;
    for (size_t at = 0; at < plan->places.count && placed < threads.count; at++) {
        const struct planned_place *place = &plan->places.each[at];
        if (!is_open(place))
            continue;
        if (place->is_taken_last && poor_needed == 0) {
            plan->tally.passed_over_a_place = true;
            continue;
        }
        poor_needed -= place->is_taken_last;
        take_place(plan, threads.each[placed++], (int)at, PIN_STATE_PINNED);
    }
}

static void give_places(struct pin_plan *plan, const struct window_sums *window)
{
    thread_pointers chosen = choose_newcomers(plan, window);
    thread_pointers unplaced = {0};
    /* A thread that had a place goes back there if it can, since its memory is near it. */
    FOR_EACH (each, chosen) {
        struct planned_thread *thread = *each;
        const struct planned_place *former =
            thread->place == NO_PLACE ? NULL : &plan->places.each[thread->place];
        if (former && is_open(former) && !former->is_taken_last)
            take_place(plan, thread, thread->place, PIN_STATE_PINNED);
        else
            LIST_ADD(unplaced, thread);
    }
    /* A team's threads may begin to count as working a window apart, and not in their order. */
    sort(unplaced, compare_creation);
    FOR_EACH (thread, plan->threads) {
        if (unplaced.count > 0 && thread > unplaced.each[0] && thread->state == PIN_STATE_PINNED &&
            thread->state_ns > 0 && thread->state_ns < SETTLING_NS) {
            give_up_place(plan, thread, PIN_STATE_FREE);
            LIST_ADD(unplaced, thread);
        }
    }
    lay_out(plan, unplaced);
    free(chosen.each);
    free(unplaced.each);
}

void pin_plan_update(struct pin_plan *plan, uint64_t window_ns)
{
    struct window_sums window = {
        .ns = window_ns,
        .weight = (double)window_ns / (double)(window_ns + min_u64(plan->elapsed_ns, MEMORY_NS))};
    plan->elapsed_ns += window_ns;
    weigh_threads(plan, &window);
    plan->alone_ns = window.working == 1 ? plan->alone_ns + window_ns : 0;
    if (plan->places.count == 0)
        return;
    weigh_places(plan, &window);
    FOR_EACH (thread, plan->threads)
        review(plan, thread, &window);
    mark_places(plan);
    check_pins(plan, &window);
    if (window.working >= 2)
        give_places(plan, &window);
}
