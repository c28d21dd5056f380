#include "fixtures.h"

#include "naming/check.h"
#include <anonpram/procedures.h>
#include <anonpram/ranges.h>

#include <math.h>

TestSuite(procedures, .timeout = 120);

Test(procedures, rounding_keeps_exact_values_exact)
{
    cr_assert_eq(pram_round_up(powl(4, 3)), 64);
    cr_assert_eq(pram_round_up(powl(1000, 3)), 1000000000);
    cr_assert_eq(pram_round_up(2.2 * 5.0L), 11);
    cr_assert_eq(pram_round_up(64.001L), 65);
    cr_assert_eq(pram_round_up(0), 1);
    cr_assert_eq(pram_round_up(pram_over_ln(1)), 1);
    cr_assert_eq(pram_range_span(0x1p64L), UINT64_MAX);
    cr_assert_eq(pram_range_span(INFINITY), UINT64_MAX);
    cr_assert(pram_at_most(2, 2.9L) && !pram_at_most(3, 2.9L));
}

Test(procedures, rounding_forgives_one_part_in_2_to_the_48_at_every_size)
{
    for (uint64_t whole = 1; whole < UINT64_C(1) << 46; whole += whole / 2 + 1) {
        cr_assert_eq(pram_round_up(whole * (1 - 0x1p-60L)), whole);
        cr_assert_eq(pram_round_up(whole * (1 + 0x1p-49L)), whole);
        cr_assert_eq(pram_round_up(whole * (1 + 0x1p-47L)), whole + 1);
        cr_assert_eq(pram_round_up(whole + 0.5L), whole + 1);
    }
}

Test(procedures, the_check_finds_wrong_names)
{
    cr_assert_eq(names_check((uint64_t[]){2, 3, 1}, 3, true, NULL), PRAM_OK);
    cr_assert_eq(names_check((uint64_t[]){2, 2, 1}, 3, false, NULL), PRAM_OK);
    cr_assert_neq(names_check((uint64_t[]){2, 2, 1}, 3, true, NULL), PRAM_OK);
    cr_assert_neq(names_check((uint64_t[]){3, 3, 1}, 3, false, NULL), PRAM_OK);
    cr_assert_neq(names_check((uint64_t[]){0, 2, 1}, 3, false, NULL), PRAM_OK);
    cr_assert_neq(names_check((uint64_t[]){4, 2, 1}, 3, false, NULL), PRAM_OK);
}

static uint64_t count_collisions(pram_processor *self, const void *argument)
{
    (void)argument;
    pram_coins coins = pram_reserve_coins(self, 0);
    uint64_t found = 0;
    for (int i = 0; i < 1000; i++)
        found += pram_verify_collision(self, coins, 0);
    return found;
}

Test(procedures, verify_collision_errs_only_by_missing)
{
    pram_run_options common = {.model = PRAM_MODEL_COMMON};
    struct outcome alone = run_once(0, 1, count_collisions, common);
    cr_assert(alone.status == PRAM_OK && alone.outputs[0] == 0);
    cr_assert_eq(alone.result.rounds, UINT64_C(1000) * PRAM_VERIFY_ROUNDS);
    struct outcome pair = run_once(0, 2, count_collisions, common);
    cr_assert(pair.outputs[0] == pair.outputs[1] && pair.outputs[0] > 430 && pair.outputs[0] < 570);
}

static uint64_t rank_a_random_bin(pram_processor *self, const void *argument)
{
    uint64_t bins = *(const uint64_t *)argument;
    uint64_t bin = pram_throw_ball(self, bins);
    pram_ranking ranking = pram_rank(self, bins, bin, 1 + bin % 3);
    return bin << 16 | ranking.before << 8 | ranking.total;
}

Test(procedures, ranks_are_prefix_sums_over_the_occupied_bins)
{
    static const uint64_t sizes[] = {1, 2, 3, 7, 8, 9, 100, UINT64_C(1) << 40};
    pram_machine *machine = make_machine(0, 12);
    for (size_t size = 0; size < COUNT_OF(sizes); size++) {
        struct outcome run = run_on(machine, rank_a_random_bin, &sizes[size],
                                    (pram_run_options){.model = PRAM_MODEL_COMMON});
        cr_assert_eq(run.status, PRAM_OK);
        for (int i = 0; i < 12; i++) {
            uint64_t before = 0;
            uint64_t total = 0;
            for (int j = 0; j < 12; j++) {
                uint64_t bin = run.outputs[j] >> 16;
                bool repeated = false;
                for (int k = 0; k < j; k++)
                    repeated |= run.outputs[k] >> 16 == bin;
                total += repeated ? 0 : 1 + bin % 3;
                before += repeated || bin >= run.outputs[i] >> 16 ? 0 : 1 + bin % 3;
            }
            cr_assert_eq(run.outputs[i] & 0xffff, before << 8 | total);
        }
    }
    pram_machine_destroy(machine);
}
