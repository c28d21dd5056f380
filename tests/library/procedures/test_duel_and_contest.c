#include "fixtures.h"

#include <anonpram/procedures.h>

TestSuite(duel, .timeout = 120);
TestSuite(contest, .timeout = 120);

enum {
    DUELS = 18000
};

/* All share one bin of the given width. Returns the number of duels in which nobody lost. */
static uint64_t count_ties(pram_processor *self, const void *argument)
{
    const uint64_t width = *(const uint64_t *)argument;
    const pram_address Bin = pram_reserve(self, "Bin", width);
    pram_signal Lost = {pram_reserve(self, "Lost", 1), 0};
    uint64_t ties = 0;
    for (uint64_t duel = 0; duel < DUELS; duel++)
        ties += !pram_anyone(self, &Lost, pram_loses_duel(self, Bin, width, duel));
    return ties;
}

Test(duel, one_alone_never_loses_and_two_tie_as_often_as_the_header_says)
{
    const pram_run_options common = {.model = PRAM_MODEL_COMMON, .seed = 1};
    /* Each range is 4 standard deviations to either side of DUELS / 6 or DUELS / 30. */
    static const uint64_t ties[][2] = {[1] = {2800, 3200}, [2] = {504, 696}};
    pram_machine *one = make_machine(FIRST_FIBER_SHAPE, 1);
    pram_machine *two = make_machine(FIRST_FIBER_SHAPE, 2);
    for (uint64_t width = 1; width <= 2; width++) {
        const struct outcome alone = run_on(one, count_ties, &width, common);
        cr_assert_eq(alone.outputs[0], DUELS);
        cr_assert_eq(alone.result.rounds, (uint64_t)DUELS * (PRAM_DUEL_ROUNDS + 2));
        const struct outcome pair = run_on(two, count_ties, &width, common);
        cr_assert_eq(pair.status, PRAM_OK, "%s", pair.error.message);
        cr_assert(pair.outputs[0] >= ties[width][0] && pair.outputs[0] <= ties[width][1]);
    }
    assert_says(run_on(one, count_ties, &(uint64_t){3}, common).error, "width of 1 or 2");
    pram_machine_destroy(one);
    pram_machine_destroy(two);
}

static uint64_t enter_own_contest(pram_processor *self, const void *contest)
{
    return pram_contend_for_name(self, contest);
}

/* Three processors share one bin. Their labels are these pairs of words. */
static struct outcome contend(const uint64_t labels[3][2], uint64_t n, uint64_t steps)
{
    pram_contest entries[3];
    for (size_t i = 0; i < 3; i++)
        entries[i] = (pram_contest){n, 16, steps, 9, labels[i], 2};
    pram_machine *machine = make_machine(0, 3);
    const pram_run_options options = {.arbiter = PRAM_ARBITER_MIN,
                                      .argument_stride = sizeof *entries};
    const struct outcome outcome = run_on(machine, enter_own_contest, entries, options);
    pram_machine_destroy(machine);
    cr_assert_eq(outcome.status, PRAM_OK, "%s", outcome.error.message);
    return outcome;
}

#define assert_names(outcome, ...)                                                                 \
    cr_assert_eq(memcmp((outcome).outputs, (uint64_t[]){__VA_ARGS__}, 3 * sizeof(uint64_t)), 0)

Test(contest, every_word_counts_and_an_overflow_or_a_known_duplicate_voids_it)
{
    static const uint64_t different[3][2] = {{5, 2}, {5, 1}, {4, 7}};
    static const uint64_t two_alike[3][2] = {{5, 2}, {5, 2}, {4, 7}};
    assert_names(contend(different, 0, 3), 3, 2, 1);
    assert_names(contend(different, 3, 3), 3, 2, 1);
    assert_names(contend(different, 0, 2), 0, 0, 0);
    assert_names(contend(different, 3, 2), 0, 0, 0);
    assert_names(contend(two_alike, 0, 3), 2, 2, 1);
    assert_names(contend(two_alike, 3, 3), 0, 0, 0);
}

Test(contest, it_refuses_a_field_out_of_range)
{
    static const uint64_t label[] = {1, UINT64_C(1) << PRAM_CONTEST_WORD_BITS};
    static const pram_contest refused[] = {{0, 0, 1, 0, label, 1},  {0, 9, 1, 0, label, 1},
                                           {0, 8, 1, 8, label, 1},  {0, 8, 0, 0, label, 1},
                                           {0, 8, 16, 0, label, 1}, {0, 8, 1, 0, NULL, 1},
                                           {0, 8, 1, 0, label, 0},  {0, 8, 1, 0, label, 2}};
    pram_machine *machine = make_machine(0, 1);
    for (size_t i = 0; i < COUNT_OF(refused); i++)
        assert_says(run_on(machine, enter_own_contest, &refused[i], (pram_run_options){0}).error,
                    "pram_contend_for_name needs");
    pram_machine_destroy(machine);
}
