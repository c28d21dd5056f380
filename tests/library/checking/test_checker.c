/* The checker, the descriptors and the other models, through the library. */
#include "fixtures.h"

#include "checking/checker.h"
#include "naming/catalog.h"

#include <anonpram/algorithm.h>

TestSuite(checker, .timeout = 120);

static uint64_t shared_count;

static uint64_t count_in_a_global(pram_processor *self, const pram_parameters *given)
{
    (void)self, (void)given;
    return ++shared_count;
}

static uint64_t name_by_priority(pram_processor *self, const pram_parameters *given)
{
    (void)given;
    const pram_address Pad = pram_reserve(self, "Pad", 1);
    const uint64_t label = pram_random(self, UINT64_MAX);
    uint64_t name = 1;
    while (!pram_claim(self, Pad, label))
        name++;
    return name;
}

static uint64_t read_together(pram_processor *self, const void *argument)
{
    (void)argument;
    return pram_read(self, pram_reserve(self, "Shared", 1));
}

Test(checker, a_descriptor_runs_and_on_priority_the_first_output_wins)
{
    const pram_algorithm algorithm = {sizeof algorithm, "by-priority", name_by_priority,
                                      .model = PRAM_MODEL_PRIORITY, .las_vegas = true};
    FOR_EACH_SHAPE (shape) {
        pram_machine *machine = make_machine(shape, 9);
        struct outcome outcome = name_on(machine, (pram_naming_options){.descriptor = &algorithm},
                                         (pram_run_options){.check = shape % 2});
        cr_assert_eq(outcome.status, PRAM_OK, "%s", outcome.error.message);
        for (uint64_t i = 0; i < 9; i++)
            cr_assert_eq(outcome.outputs[i], i + 1);
        pram_machine_destroy(machine);
    }
}

Test(checker, it_finds_a_global_of_the_executable)
{
    const pram_algorithm algorithm = {sizeof algorithm, "cheat", count_in_a_global,
                                      .las_vegas = true};
    pram_machine *machine = make_machine(0, 5);
    struct outcome outcome = name_on(machine, (pram_naming_options){.descriptor = &algorithm},
                                     (pram_run_options){.check = true});
    cr_assert_eq(outcome.status, PRAM_ERROR_PROGRAM);
    assert_says(outcome.error, "'shared_count'");
    pram_machine_destroy(machine);
}

Test(checker, it_names_the_lines_of_an_illegal_read)
{
    FOR_EACH_SHAPE (shape) {
        struct outcome outcome = run_once(
            shape, 3, read_together, (pram_run_options){.model = PRAM_MODEL_EREW, .check = true});
        cr_assert_eq(outcome.status, PRAM_ERROR_ILLEGAL_READ);
        assert_says(outcome.error, "in round 1, register Shared");
        assert_says(outcome.error, "The reads are at test_checker.c:");
        outcome = run_once(shape, 3, read_together,
                           (pram_run_options){.model = PRAM_MODEL_CREW, .check = true});
        cr_assert_eq(outcome.status, PRAM_OK, "%s", outcome.error.message);
    }
}

Test(checker, it_raises_no_alarm_on_a_built_in_algorithm)
{
    for (size_t i = 0; i < (size_t)2 * CATALOG_SIZE; i++) {
        pram_machine *machine = make_machine(i % 2 ? FIRST_FIBER_SHAPE : 0, 1 + i % 11);
        struct outcome outcome =
            name_on(machine, (pram_naming_options){.algorithm = catalog[i / 2]->name},
                    (pram_run_options){.seed = i, .check = true});
        cr_assert_eq(outcome.status, PRAM_OK, "%s", outcome.error.message);
        cr_assert_gt(outcome.result.rounds, 0);
        pram_machine_destroy(machine);
    }
}

Test(checker, memory_without_an_array_or_past_the_budget_is_refused)
{
    uint64_t memory[3] = {0};
    cr_assert_eq(run_once(0, 1, read_together, (pram_run_options){.final_count = 1}).status,
                 PRAM_ERROR_ARGUMENT);
    struct outcome outcome =
        run_once(0, 1, read_together,
                 (pram_run_options){.registers = 2, .initial_memory = memory, .initial_count = 3});
    cr_assert_eq(outcome.status, PRAM_ERROR_ARGUMENT);
    assert_says(outcome.error, "budget of 2");
}

/* A function's static variable and its guard, under the symbols that C++ would give them. */
static volatile uint64_t late_table __asm__("_ZZ2govE5table");
static volatile uint64_t late_guard __asm__("_ZGVZ2govE5table");

Test(checker, a_static_that_is_first_initialised_in_a_later_trial_may_not_change_again)
{
    struct checker checker;
    pram_error error;
    checker_open(&checker, (uintptr_t)read_together, NULL);
    late_table = 1;
    cr_assert_not(checker_finds_sharing(&checker, &error), "%s", error.message);
    late_table = 2;
    late_guard = 1;
    cr_assert_not(checker_finds_sharing(&checker, &error), "%s", error.message);
    cr_assert(checker_wants_trial_again(&checker));
    cr_assert_not(checker_wants_trial_again(&checker));
    cr_assert_not(checker_finds_sharing(&checker, &error), "%s", error.message);
    late_table = 3;
    cr_assert(checker_finds_sharing(&checker, &error));
    assert_says(error, "'table'");
    checker_close(&checker);
}
