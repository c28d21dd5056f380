#include "fixtures.h"

#include "naming/plan.h"

TestSuite(algorithms, .timeout = 300);

static size_t list_variants(pram_naming_options *variants)
{
    size_t count = 0;
    for (size_t i = 0; i < CATALOG_SIZE; i++)
        count += algorithm_variants(catalog[i], variants + count);
    cr_assert_geq(count, CATALOG_SIZE);
    return count;
}

Test(algorithms, names_are_right_for_every_n_under_every_arbiter)
{
    static const uint64_t sizes[] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 16, 33};
    pram_naming_options variants[MOST];
    size_t count = list_variants(variants);
    for (size_t size = 0; size < COUNT_OF(sizes); size++) {
        uint64_t n = sizes[size];
        pram_machine *machine = make_machine(0, n);
        for (size_t i = 0; i < count; i++) {
            for (uint64_t seed = 0; seed < (n < 10 ? 16 : 4); seed++) {
                pram_run_options options = {.seed = seed, .arbiter = seed % 4};
                struct outcome run = name_on(machine, variants[i], options);
                cr_assert_eq(run.status, PRAM_OK, "%s: %s", variants[i].descriptor->name,
                             run.error.message);
                uint64_t distinct = count_gapless_names(run.outputs, n);
                cr_assert(distinct == n || strstr(variants[i].descriptor->name, "-mc"));
            }
        }
        pram_machine_destroy(machine);
    }
}

Test(algorithms, one_seed_gives_one_result_on_every_barrier_and_pinning)
{
    static const pram_arbiter arbiters[] = {PRAM_ARBITER_RANDOM, PRAM_ARBITER_MIN,
                                            PRAM_ARBITER_MAX};
    pram_naming_options variants[MOST];
    size_t count = list_variants(variants);
    pram_machine *reference = make_machine(0, 11);
    FOR_EACH_SHAPE (shape) {
        pram_machine *machine = make_machine(shape, 11);
        for (size_t i = 0; i < 3 * count; i++) {
            pram_run_options options = {.seed = 77 + i, .arbiter = arbiters[i % 3]};
            struct outcome a = name_on(reference, variants[i / 3], options);
            struct outcome b = name_on(machine, variants[i / 3], options);
            cr_assert_eq(b.status, PRAM_OK);
            cr_assert_arr_eq(a.outputs, b.outputs, sizeof a.outputs);
            cr_assert_arr_eq(&a.result, &b.result, offsetof(pram_result, seconds));
        }
        pram_machine_destroy(machine);
    }
    pram_machine_destroy(reference);
}

Test(algorithms, monte_carlo_algorithms_are_not_told_n)
{
    for (size_t i = 0; i < CATALOG_SIZE; i++) {
        pram_naming_options options = {.size = sizeof options, .algorithm = catalog[i]->name};
        struct naming_plan plan;
        cr_assert_eq(naming_plan(&options, 12, &plan, NULL), PRAM_OK);
        cr_assert_eq(plan.parameters.n, strstr(catalog[i]->name, "-mc") ? 0 : 12);
    }
}

Test(algorithms, common_bounded_lv_does_not_stall_at_small_n)
{
    pram_machine *machine = make_machine(0, 4);
    for (uint64_t seed = 0; seed < 100; seed++)
        cr_assert_eq(name_on(machine, (pram_naming_options){.algorithm = "common-bounded-lv"},
                             (pram_run_options){.seed = seed, .max_rounds = 5000})
                         .status,
                     PRAM_OK);
    pram_machine_destroy(machine);
}

Test(algorithms, start_k_removes_the_errors_at_tiny_n)
{
    pram_machine *machine = make_machine(0, 2);
    pram_naming_options naming = {.algorithm = "arbitrary-bounded-mc", .start_k = 32};
    for (uint64_t seed = 0; seed < 200; seed++) {
        struct outcome run = name_on(machine, naming, (pram_run_options){.seed = seed});
        cr_assert_eq(count_gapless_names(run.outputs, 2), 2);
    }
    pram_machine_destroy(machine);
}

static uint64_t name_then_count_off(pram_processor *self, const void *argument)
{
    uint64_t name = pram_acquire_name(self, argument, 7);
    pram_address Seat = pram_reserve(self, "Seat", 8);
    pram_write(self, Seat + name, name);
    return pram_read(self, Seat + name % 7 + 1);
}

Test(algorithms, all_processors_leave_naming_in_the_same_round)
{
    pram_naming_options variants[MOST];
    size_t count = list_variants(variants);
    pram_machine *machine = make_machine(0, 7);
    for (size_t i = 0; i < 4 * count; i++) {
        struct outcome run =
            run_on(machine, name_then_count_off, &variants[i / 4], (pram_run_options){.seed = i});
        cr_assert_eq(count_gapless_names(run.outputs, 7), 7, "%s",
                     variants[i / 4].descriptor->name);
    }
    pram_machine_destroy(machine);
}

Test(algorithms, one_call_names_n_processors)
{
    uint64_t names[20];
    pram_error error;
    cr_assert_eq(pram_name(20, NULL, 5, names, &error), PRAM_OK);
    cr_assert_eq(count_gapless_names(names, 20), 20);
    cr_assert_eq(pram_name(0, NULL, 5, names, &error), PRAM_ERROR_ARGUMENT);
}
