#include "fixtures.h"

TestSuite(tradeoff, .timeout = 240);

static const struct {
    const char *name;
    uint64_t fewest_cells;
} tradeoffs[] = {{"arbitrary-tradeoff-lv", 4},
                 {"common-tradeoff-lv", 5},
                 {"arbitrary-tradeoff-mc", 2},
                 {"common-tradeoff-mc", 3}};

Test(tradeoff, every_budget_gives_one_to_n_within_it)
{
    static const uint64_t sizes[] = {1, 2, 3, 5, 16, 100};
    for (size_t size = 0; size < COUNT_OF(sizes); size++) {
        pram_machine *machine = make_machine(FIRST_FIBER_SHAPE, sizes[size]);
        for (size_t i = 0; i < COUNT_OF(tradeoffs); i++) {
            for (uint64_t cells = tradeoffs[i].fewest_cells; cells < 5000; cells += 1 + cells / 4) {
                struct outcome outcome = name_on(
                    machine, (pram_naming_options){.algorithm = tradeoffs[i].name, .cells = cells},
                    (pram_run_options){.seed = cells, .arbiter = cells % 4});
                cr_assert_eq(outcome.status, PRAM_OK, "%s", outcome.error.message);
                cr_assert_eq(count_gapless_names(outcome.outputs, sizes[size]), sizes[size]);
                cr_assert_leq(outcome.result.cells, cells);
            }
        }
        pram_machine_destroy(machine);
    }
}

Test(tradeoff, more_registers_buy_fewer_rounds)
{
    pram_machine *machine = make_machine(FIRST_FIBER_SHAPE, MOST);
    for (size_t i = 0; i < COUNT_OF(tradeoffs); i++) {
        pram_naming_options naming = {.algorithm = tradeoffs[i].name,
                                      .cells = tradeoffs[i].fewest_cells};
        uint64_t slow = name_on(machine, naming, (pram_run_options){.seed = 1}).result.rounds;
        naming.cells = 100;
        uint64_t fast = name_on(machine, naming, (pram_run_options){.seed = 1}).result.rounds;
        cr_assert(fast > 0 && 3 * fast < slow);
    }
    pram_machine_destroy(machine);
}

Test(tradeoff, too_small_a_budget_is_refused)
{
    pram_machine *machine = make_machine(FIRST_FIBER_SHAPE, 2);
    for (size_t i = 0; i < COUNT_OF(tradeoffs); i++) {
        struct outcome outcome =
            name_on(machine,
                    (pram_naming_options){.algorithm = tradeoffs[i].name,
                                          .cells = tradeoffs[i].fewest_cells - 1},
                    (pram_run_options){0});
        cr_assert_eq(outcome.status, PRAM_ERROR_ARGUMENT);
        assert_says(outcome.error, "a budget of at least");
    }
    pram_machine_destroy(machine);
}
