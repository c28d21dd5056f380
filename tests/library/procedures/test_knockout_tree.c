#include "fixtures.h"

#include <anonpram/procedures.h>

TestSuite(knockout_tree, .timeout = 120);

enum {
    CALLERS = 60
};

struct ranking_case {
    uint64_t leaves;
    uint64_t promised_weight;
};

static uint64_t weight_of(uint64_t leaf)
{
    return 1 + leaf % 3;
}

/*
 * Returns its leaf above its result. The second of two calls shows that all left the first
 * together.
 */
static uint64_t rank_a_random_leaf(pram_processor *self, const void *argument)
{
    const struct ranking_case *given = argument;
    const uint64_t leaf = pram_random(self, given->leaves - 1);
    uint64_t results[2];
    for (int i = 0; i < 2; i++) {
        const pram_knockout_tree tree =
            pram_reserve_knockout_tree(self, given->leaves, given->promised_weight);
        results[i] = pram_rank_by_knockout(self, &tree, leaf, weight_of(leaf));
    }
    if (results[0] != results[1])
        pram_fail(self, "the two calls disagree");
    return leaf << 16 | results[0];
}

static uint64_t weight_before(const uint64_t *outputs, uint64_t leaf)
{
    uint64_t weight = 0;
    for (size_t i = 0; i < CALLERS; i++) {
        bool is_repeat = false;
        for (size_t j = 0; j < i; j++)
            is_repeat |= outputs[j] >> 16 == outputs[i] >> 16;
        weight += !is_repeat && outputs[i] >> 16 < leaf ? weight_of(outputs[i] >> 16) : 0;
    }
    return weight;
}

Test(knockout_tree, all_get_their_first_name_if_the_total_is_right_and_otherwise_0)
{
    static const uint64_t sizes[] = {1, 2, 3, 4, 9, 10, 27, 28, 82, 700, UINT64_C(1) << 40};
    static const size_t shapes_tried[] = {0, 1, FIRST_FIBER_SHAPE};
    for (size_t shape = 0; shape < COUNT_OF(shapes_tried); shape++) {
        pram_machine *machine = make_machine(shapes_tried[shape], CALLERS);
        for (size_t size = 0; size < COUNT_OF(sizes); size++) {
            const pram_run_options common = {.model = PRAM_MODEL_COMMON, .seed = size + 20 * shape};
            struct ranking_case given = {sizes[size], 3 * CALLERS + 1};
            const struct outcome wrong = run_on(machine, rank_a_random_leaf, &given, common);
            given.promised_weight = weight_before(wrong.outputs, UINT64_MAX);
            const struct outcome right = run_on(machine, rank_a_random_leaf, &given, common);
            cr_assert(wrong.status == PRAM_OK && right.status == PRAM_OK, "%s",
                      right.error.message);
            for (size_t i = 0; i < CALLERS; i++) {
                cr_assert_eq(wrong.outputs[i] & 0xffff, 0);
                cr_assert_eq(right.outputs[i] & 0xffff,
                             1 + weight_before(right.outputs, right.outputs[i] >> 16));
            }
        }
        pram_machine_destroy(machine);
    }
}

/* Its argument is the leaves, the caller's leaf and its weight. */
static uint64_t rank_one_leaf(pram_processor *self, const void *argument)
{
    const uint64_t *given = argument;
    const pram_knockout_tree tree = pram_reserve_knockout_tree(self, given[0], 1000);
    pram_rank_by_knockout(self, &tree, given[1], given[2]);
    return pram_rank_by_knockout_rounds(&tree);
}

Test(knockout_tree, it_takes_the_rounds_that_it_says_and_refuses_bad_arguments)
{
    static const uint64_t refused[][3] = {{0, 0, 1}, {UINT64_MAX, 0, 1}, {5, 5, 1}, {5, 4, 0}};
    pram_machine *machine = make_machine(0, 1);
    struct outcome run =
        run_on(machine, rank_one_leaf, (uint64_t[]){729, 5, 1}, (pram_run_options){0});
    /* There are 6 levels, and 3 knockouts leave 27 climbers, which is under 1000 / 3 / 6. */
    cr_assert(run.outputs[0] == 3 * 6 + 2 * 3 && run.result.rounds == run.outputs[0]);
    for (size_t i = 0; i < COUNT_OF(refused); i++) {
        run = run_on(machine, rank_one_leaf, refused[i], (pram_run_options){0});
        cr_assert_eq(run.status, PRAM_ERROR_PROGRAM);
        assert_says(run.error, "knockout");
    }
    pram_machine_destroy(machine);
}

/* Returns as rank_a_random_leaf does. Those at the leaf `vetoer` veto. */
static uint64_t rank_with_a_veto(pram_processor *self, const void *argument)
{
    const uint64_t vetoer = *(const uint64_t *)argument;
    const uint64_t leaf = pram_random(self, 699);
    const pram_address Veto = pram_reserve(self, "Veto", 1);
    const pram_knockout_tree tree = pram_reserve_knockout_tree(self, 700, 64);
    pram_write_if(self, leaf == vetoer, Veto, true);
    return leaf << 16 | pram_rank_unless_vetoed(self, &tree, leaf, weight_of(leaf), Veto);
}

Test(knockout_tree, any_one_veto_reaches_all_and_the_total_does_not_matter)
{
    const pram_run_options common = {.model = PRAM_MODEL_COMMON, .seed = 3};
    pram_machine *machine = make_machine(FIRST_FIBER_SHAPE, CALLERS);
    const struct outcome free = run_on(machine, rank_with_a_veto, &(uint64_t){700}, common);
    /* One write, 6 levels, the veto's read, and 4 knockouts. */
    cr_assert_eq(free.result.rounds, 1 + 3 * 6 + 1 + 2 * 4);
    for (size_t i = 0; i < CALLERS; i++) {
        const uint64_t leaf = free.outputs[i] >> 16;
        cr_assert_eq(free.outputs[i] & 0xffff, 1 + weight_before(free.outputs, leaf));
        const struct outcome vetoed = run_on(machine, rank_with_a_veto, &leaf, common);
        cr_assert_eq(vetoed.status, PRAM_OK);
        for (size_t other = 0; other < CALLERS; other++)
            cr_assert_eq(vetoed.outputs[other] & 0xffff, 0);
    }
    pram_machine_destroy(machine);
}
