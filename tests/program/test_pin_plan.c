/*
 * Plays histories to the pinner's plan. The generated ones come from a small model of a machine, in
 * which each CPU is shared evenly among those that want it.
 */
#include "fixtures.h"

#include "base/buffer.h"
#include "program/pin_plan.h"

#include <math.h>

TestSuite(pin_plan, .timeout = 120);

enum {
    WINDOW_NS = 10000000,
    MOST_PLACES = 256,
    MOST_THREADS = 600
};

struct model {
    struct pin_plan plan;
    double demand[MOST_THREADS]; /* the share of a CPU that each thread wants */
    double foreign[MOST_PLACES]; /* and that other processes want of each place */
    size_t changes;              /* of any thread's pin */
};

static void set_up(struct model *model, size_t places, size_t threads, double demand)
{
    *model = (struct model){0};
    for (size_t i = 0; i < places; i++)
        LIST_ADD(model->plan.places, (struct planned_place){0});
    for (size_t i = 0; i < threads; i++) {
        LIST_ADD(model->plan.threads, PLANNED_THREAD_START);
        model->demand[i] = demand;
    }
}

static void tear_down(struct model *model)
{
    free(model->plan.places.each);
    free(model->plan.threads.each);
}

static int pin_of(const struct model *model, size_t thread)
{
    const struct planned_thread *planned = &model->plan.threads.each[thread];
    return is_pinned(planned) ? planned->place : NO_PLACE;
}

static size_t count_pinned(const struct model *model)
{
    size_t count = 0;
    FOR_EACH (thread, model->plan.threads)
        count += is_pinned(thread);
    return count;
}

/* Bound threads stay where they are, and each free one goes where there is least to do. */
static void schedule(struct model *model)
{
    struct pin_plan *plan = &model->plan;
    double wanted[MOST_PLACES];
    memcpy(wanted, model->foreign, sizeof wanted);
    for (int is_free = 0; is_free < 2; is_free++) {
        FOR_EACH (thread, plan->threads) {
            int place = is_pinned(thread) ? thread->place : thread->bound_to;
            if ((place == NO_PLACE) != is_free)
                continue;
            for (int other = (int)plan->places.count - 1; is_free && other >= 0; other--)
                place = place == NO_PLACE || wanted[other] < wanted[place] ? other : place;
            thread->seen_at = place;
            wanted[place] += model->demand[thread - plan->threads.each];
        }
    }
    FOR_EACH (thread, plan->threads) {
        const double demand_ns = WINDOW_NS * model->demand[thread - plan->threads.each];
        thread->running_ns = (uint64_t)(demand_ns / fmax(1, wanted[thread->seen_at]));
        thread->queued_ns = (uint64_t)demand_ns - thread->running_ns;
    }
    FOR_EACH (place, plan->places) {
        place->busy_ns = (uint64_t)(WINDOW_NS * fmin(1, wanted[place - plan->places.each]));
        place->idle_ns = WINDOW_NS - place->busy_ns;
    }
}

static void update_and_check(struct model *model, uint64_t window_ns)
{
    int before[MOST_THREADS] = {0};
    const size_t threads = model->plan.threads.count;
    for (size_t i = 0; i < threads; i++)
        before[i] = pin_of(model, i);
    pin_plan_update(&model->plan, window_ns);
    bool is_taken[MOST_PLACES] = {false};
    bool is_sound = true;
    for (size_t i = 0; i < threads; i++) {
        const int place = pin_of(model, i);
        model->changes += place != before[i];
        if (place == NO_PLACE)
            continue;
        is_sound &= (size_t)place < model->plan.places.count && !is_taken[place] &&
                    !model->plan.threads.each[i].is_beyond_reach;
        is_taken[place] = true;
    }
    cr_assert(is_sound, "two threads share a place, or one that the program bound is pinned");
}

static void play(struct model *model, unsigned milliseconds)
{
    for (unsigned i = 0; i < milliseconds / 10; i++) {
        schedule(model);
        update_and_check(model, WINDOW_NS);
    }
}

Test(pin_plan, a_team_gets_the_first_places_in_its_order_and_keeps_them)
{
    static struct model model;
    for (size_t threads = 2; threads <= MOST_PLACES; threads *= 2) {
        set_up(&model, MOST_PLACES, threads, 1);
        play(&model, 20);
        for (size_t i = 0; i < threads; i++)
            cr_assert_eq(pin_of(&model, i), (int)i);
        play(&model, 2000);
        cr_assert_eq(model.changes, threads);
        tear_down(&model);
    }
}

Test(pin_plan, a_lone_thread_and_light_or_idle_ones_stay_free)
{
    static struct model model;
    set_up(&model, 64, 8, 0);
    model.demand[5] = 1;
    play(&model, 500);
    cr_assert_eq(count_pinned(&model), 0);
    model.demand[0] = 0.1;
    model.demand[7] = 1;
    play(&model, 500);
    cr_assert(pin_of(&model, 5) == 0 && pin_of(&model, 7) == 1 && count_pinned(&model) == 2);
    cr_assert_eq(model.plan.tally.most_light, 1);
    tear_down(&model);
}

Test(pin_plan, the_busiest_threads_get_scarce_places)
{
    static struct model model;
    set_up(&model, 128, 192, 0.3);
    for (size_t i = 128; i < 192; i++)
        model.demand[i] = 0.9;
    play(&model, 1000);
    for (size_t i = 128; i < 192; i++)
        cr_assert_neq(pin_of(&model, i), NO_PLACE);
    cr_assert_eq(model.plan.tally.most_unplaced, 64);
    tear_down(&model);
}

Test(pin_plan, a_place_in_other_use_is_taken_last)
{
    static struct model model;
    set_up(&model, MOST_PLACES, 65, 1);
    for (size_t place = 1; place < 64; place++)
        model.foreign[place] = 1;
    model.plan.threads.each[64].is_beyond_reach = true;
    model.plan.threads.each[64].bound_to = 0;
    play(&model, 500);
    for (size_t i = 0; i < 64; i++)
        cr_assert_eq(pin_of(&model, i), (int)i + 64);
    cr_assert(model.plan.tally.passed_over_a_place && model.plan.tally.moves == 0);
    tear_down(&model);
}

Test(pin_plan, a_pin_that_does_harm_is_moved_and_then_lifted)
{
    static struct model model;
    set_up(&model, MOST_PLACES, 100, 1);
    play(&model, 500);
    model.foreign[7] = 1;
    play(&model, 50);
    cr_assert(pin_of(&model, 7) == 100 && model.plan.threads.each[7].state == PIN_STATE_MOVED);
    model.foreign[100] = 1;
    play(&model, 50);
    cr_assert_eq(model.plan.threads.each[7].state, PIN_STATE_LIFTED);
    cr_assert(model.plan.tally.moves == 1 && model.plan.tally.lifts == 1);
    play(&model, 1500);
    cr_assert_eq(count_pinned(&model), 100);
    tear_down(&model);
}

Test(pin_plan, queueing_with_no_idle_place_is_not_the_pins_fault)
{
    static struct model model;
    set_up(&model, 32, 32, 1);
    play(&model, 100);
    model.foreign[3] = 1;
    play(&model, 1000);
    cr_assert(pin_of(&model, 3) == 3 && model.plan.tally.pinned_queued_ns > 0);
    tear_down(&model);
}

Test(pin_plan, a_serial_part_frees_only_the_thread_that_runs_it)
{
    static struct model model;
    set_up(&model, 64, 64, 1);
    play(&model, 200);
    memset(model.demand + 1, 0, 63 * sizeof *model.demand);
    play(&model, 1000);
    cr_assert(pin_of(&model, 0) == NO_PLACE && count_pinned(&model) == 63);
    model.demand[9] = 1;
    play(&model, 50);
    cr_assert(pin_of(&model, 0) == 0 && pin_of(&model, 9) == 9);
    tear_down(&model);
}

static uint64_t draw(uint64_t *state, uint64_t bound)
{
    return scramble(++*state) % bound;
}

static void disturb(struct model *model, uint64_t *state)
{
    static const double demands[] = {0, 0, 0.02, 0.1, 0.5, 1, 1, 1};
    const size_t places = model->plan.places.count;
    FOR_EACH (thread, model->plan.threads) {
        if (draw(state, 3) == 0)
            model->demand[thread - model->plan.threads.each] = demands[draw(state, 8)];
        thread->is_beyond_reach = draw(state, 40) == 0;
        thread->bound_to = thread->is_beyond_reach ? (int)draw(state, places) : NO_PLACE;
    }
    for (size_t place = 0; place < places; place++)
        model->foreign[place] = draw(state, 8) == 0;
}

/* The share of the program's demand that waits for a pinned CPU while another is idle. */
static double harm_of(const struct model *model)
{
    double idle_ns = 0;
    double queued_ns = 0;
    double demand_ns = 1;
    FOR_EACH (place, model->plan.places)
        idle_ns += place->idle_ns == WINDOW_NS ? WINDOW_NS : 0;
    FOR_EACH (thread, model->plan.threads) {
        queued_ns += is_pinned(thread) ? (double)thread->queued_ns : 0;
        demand_ns += (double)(thread->running_ns + thread->queued_ns);
    }
    return fmin(idle_ns, queued_ns) / demand_ns;
}

Test(pin_plan, after_any_change_harm_ends_and_the_pins_settle)
{
    static struct model model;
    for (uint64_t seed = 1; seed <= 30; seed++) {
        uint64_t state = seed << 32;
        const size_t places = 2 + draw(&state, MOST_PLACES - 1);
        set_up(&model, places, 2 + draw(&state, 2 * places), 1);
        for (int phase = 0; phase < 3; phase++) {
            disturb(&model, &state);
            play(&model, 600);
            cr_assert(harm_of(&model) < 0.02, "seed %" PRIu64 ": %g", seed, harm_of(&model));
            model.changes = 0;
            play(&model, 300);
            cr_assert(model.changes <= places / 4, "seed %" PRIu64 ": %zu", seed, model.changes);
        }
        tear_down(&model);
    }
}

/*
 * A recorded history has a line for each window: its length, and then each thread's running and
 * queued time, in microseconds. The program ran on 2 CPUs. `copies` of it are played side by side.
 */
static void replay(struct model *model, const char *name, size_t copies)
{
    FILE *file = fopen(keep_text("%s/%s", HISTORIES, name), "r");
    cr_assert(file, "%s", name);
    set_up(model, MOST_PLACES, 0, 0);
    for (char line[512]; fgets(line, sizeof line, file);) {
        char *at = line;
        const uint64_t window_ns = 1000 * strtoull(at, &at, 10);
        for (size_t thread = 0; *at == ' '; thread += copies) {
            const uint64_t running_ns = 1000 * strtoull(at, &at, 10);
            const uint64_t queued_ns = 1000 * strtoull(at, &at, 10);
            for (size_t i = thread; i < thread + copies; i++) {
                if (i == model->plan.threads.count)
                    LIST_ADD(model->plan.threads, PLANNED_THREAD_START);
                /* With a CPU for each thread, none would have queued. */
                model->plan.threads.each[i].running_ns = running_ns + queued_ns * !!running_ns / 2;
            }
        }
        FOR_EACH (place, model->plan.places)
            place->idle_ns = window_ns;
        update_and_check(model, window_ns);
    }
    fclose(file);
}

Test(pin_plan, recorded_programs_are_pinned_with_few_changes)
{
    static const struct {
        const char *name;
        size_t workers;
    } programs[] = {{"xz", 2}, {"iqtree", 2}, {"pipeline", 4}};
    static struct model model;
    for (size_t i = 0; i < COUNT_OF(programs); i++) {
        for (size_t copies = 1; copies <= 32; copies *= 32) {
            replay(&model, programs[i].name, copies);
            cr_assert_geq(count_pinned(&model), programs[i].workers * copies, "%s",
                          programs[i].name);
            cr_assert_leq(model.changes, 3 * programs[i].workers * copies, "%s", programs[i].name);
            tear_down(&model);
        }
    }
}
