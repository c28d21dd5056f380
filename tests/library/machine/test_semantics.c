/* The model's rules, on every barrier. */
#include "fixtures.h"
#include "interpreter.h"

TestSuite(semantics, .timeout = 120);

Test(semantics, random_programs_match_the_interpreter)
{
    static const uint64_t sizes[] = {1, 2, 3, 7, 24};
    unsigned statuses[PRAM_ERROR_ILLEGAL_READ + 1] = {0};
    for (size_t size = 0; size < COUNT_OF(sizes); size++) {
        FOR_EACH_SHAPE (shape) {
            pram_machine *machine = make_machine(shape, sizes[size]);
            for (uint64_t seed = 100 * size; seed < 100 * size + 60; seed++) {
                struct script script = script_from_seed(seed);
                struct verdict expected = interpret(&script, sizes[size]);
                const char *difference = find_difference(machine, &script, &expected);
                cr_assert_null(difference, "seed %" PRIu64 ", shape %zu: %s differs", seed, shape,
                               difference);
                statuses[expected.status]++;
            }
            pram_machine_destroy(machine);
        }
    }
    cr_assert(statuses[PRAM_OK] && statuses[PRAM_ERROR_ILLEGAL_WRITE] &&
              statuses[PRAM_ERROR_ILLEGAL_READ] && statuses[PRAM_ERROR_ROUND_LIMIT]);
}

static uint64_t write_a_coin(pram_processor *self, const void *argument)
{
    pram_address Pad = pram_reserve(self, "Pad", 4);
    uint64_t coin = pram_random(self, 1);
    pram_pause(self, 6);
    pram_write(self, Pad + 3, argument ? 41 + coin : 41);
    return coin;
}

Test(semantics, illegal_common_writes_are_always_caught_and_legal_ones_never)
{
    FOR_EACH_SHAPE (shape) {
        pram_machine *machine = make_machine(shape, 2);
        for (uint64_t seed = 0; seed < 200; seed++) {
            pram_run_options common = {.seed = seed, .model = PRAM_MODEL_COMMON};
            struct outcome legal = run_on(machine, write_a_coin, NULL, common);
            cr_assert_eq(legal.status, PRAM_OK);
            struct outcome risky = run_on(machine, write_a_coin, "risky", common);
            bool agree = legal.outputs[0] == legal.outputs[1];
            cr_assert_eq(risky.status, agree ? PRAM_OK : PRAM_ERROR_ILLEGAL_WRITE);
            if (!agree)
                assert_says(risky.error, "round 7, register Pad[3] (address 3) was given both 41 "
                                         "and 42");
        }
        pram_machine_destroy(machine);
    }
}

static uint64_t write_and_compare(pram_processor *self, const void *argument)
{
    (void)argument;
    uint64_t own = pram_random(self, UINT64_MAX);
    pram_write(self, 0, own);
    return pram_read(self, 0) == own;
}

Test(semantics, each_arbiter_lets_exactly_one_writer_win)
{
    pram_machine *machine = make_machine(0, 4);
    for (pram_arbiter arbiter = 0; arbiter <= PRAM_ARBITER_MAX; arbiter++) {
        uint64_t wins[4] = {0};
        for (uint64_t seed = 0; seed < 400; seed++) {
            pram_run_options options = {.seed = seed, .arbiter = arbiter};
            struct outcome run = run_on(machine, write_and_compare, NULL, options);
            cr_assert_eq(run.outputs[0] + run.outputs[1] + run.outputs[2] + run.outputs[3], 1);
            for (int i = 0; i < 4; i++)
                wins[i] += run.outputs[i];
        }
        for (int i = 0; i < 4 && arbiter != PRAM_ARBITER_RACE; i++)
            cr_assert(wins[i] > 60 && wins[i] < 140, "arbiter %d favours a processor", arbiter);
    }
    pram_machine_destroy(machine);
}

/* In dense memory, one register is low, one lies in a segment, and one is hashed. */
static uint64_t read_then_dirty(pram_processor *self, const void *argument)
{
    (void)argument;
    pram_reserve(self, "Low", 4000);
    pram_address beyond = pram_reserve(self, "Beyond", 4000) + 3999;
    uint64_t found = pram_read(self, 5) | pram_read(self, beyond) | pram_read(self, UINT64_MAX);
    pram_write(self, beyond, 1);
    pram_write(self, 5, 1);
    pram_write(self, UINT64_MAX, 1);
    pram_pause(self, UINT64_C(1) << 59);
    return found;
}

/* Threads have padded registers and fibers dense ones. A lockstep barrier cannot skip the pause. */
Test(semantics, every_run_starts_on_blank_registers_even_when_time_wraps)
{
    static const size_t skipping_shapes[] = {0, FIRST_FIBER_SHAPE, FIRST_FIBER_SHAPE + 3};
    for (size_t at = 0; at < COUNT_OF(skipping_shapes); at++) {
        pram_machine *machine = make_machine(skipping_shapes[at], 24);
        for (int i = 0; i < 40; i++) {
            struct outcome run = run_on(machine, read_then_dirty, NULL, (pram_run_options){0});
            cr_assert(run.status == PRAM_OK && run.result.posted);
            cr_assert_eq(run.outputs[0], 0, "shape %zu, run %d", skipping_shapes[at], i);
            cr_assert_eq(run.result.cells, 3);
            cr_assert_eq(run.result.rounds, 6 + (UINT64_C(1) << 59));
        }
        pram_machine_destroy(machine);
    }
}

static uint64_t fill_far_registers(pram_processor *self, const void *argument)
{
    (void)argument;
    uint64_t first = pram_random(self, UINT64_MAX);
    uint64_t right = 0;
    for (uint64_t i = 1; i <= 3000; i++) {
        pram_write(self, scramble(first + i), i);
        right += pram_read(self, scramble(first + (i + 1) / 2)) == (i + 1) / 2;
    }
    return right;
}

Test(semantics, sparse_memory_grows_while_it_is_read)
{
    struct outcome run = run_once(0, 4, fill_far_registers, (pram_run_options){0});
    cr_assert_eq(run.result.cells, 12000);
    for (int i = 0; i < 4; i++)
        cr_assert_eq(run.outputs[i], 3000);
}

static uint64_t count_low_draws(pram_processor *self, const void *argument)
{
    (void)argument;
    uint64_t low = 0;
    for (int i = 0; i < 30000; i++)
        low += pram_random(self, (UINT64_C(3) << 62) - 1) < UINT64_C(1) << 62;
    return low + pram_random(self, 0) + pram_random(self, 1) + pram_random(self, 4);
}

Test(semantics, draws_are_unbiased_private_and_counted)
{
    struct outcome run = run_once(0, 2, count_low_draws, (pram_run_options){.seed = 3});
    /* A draw taken modulo its range would give 15,000. */
    cr_assert(run.outputs[0] > 9600 && run.outputs[0] < 10400);
    cr_assert_neq(run.outputs[0], run.outputs[1]);
    cr_assert_eq(run.result.random_bits, 2 * (30000 * UINT64_C(64) + 0 + 1 + 3));
    cr_assert_eq(run.result.rounds, 0);
}
