/* Posted writes run ahead of their rounds, and must change nothing that a program can see. */
#include "fixtures.h"

#include <pthread.h>
#include <time.h>

TestSuite(posting, .timeout = 120);

static uint64_t only_write(pram_processor *self, const void *argument)
{
    (void)argument;
    for (uint64_t value = 1; value > 0; value++)
        pram_write(self, value % 3, value);
    return 0;
}

static void *cancel_soon(void *machine)
{
    nanosleep(&(struct timespec){0, 5000000}, NULL);
    pram_machine_cancel(machine);
    return NULL;
}

Test(posting, a_program_that_only_writes_meets_every_limit)
{
    FOR_EACH_SHAPE (shape) {
        pram_machine *machine = make_machine(shape, 5);
        struct outcome run =
            run_on(machine, only_write, NULL, (pram_run_options){.max_rounds = 99});
        cr_assert_eq(run.status, PRAM_ERROR_ROUND_LIMIT);
        cr_assert(run.result.rounds == 99 && run.result.writes == 495 && run.result.cells == 3);
        run = run_on(machine, only_write, NULL, (pram_run_options){.timeout_seconds = 0.01});
        cr_assert_eq(run.status, PRAM_ERROR_TIMEOUT);
        pthread_t canceller;
        cr_assert_eq(pthread_create(&canceller, NULL, cancel_soon, machine), 0);
        run = run_on(machine, only_write, NULL, (pram_run_options){0});
        pthread_join(canceller, NULL);
        cr_assert_eq(run.status, PRAM_ERROR_CANCELLED);
        pram_machine_destroy(machine);
    }
}

static uint64_t only_write_draws(pram_processor *self, const void *argument)
{
    (void)argument;
    for (uint64_t own = pram_random(self, 1000), left = UINT64_MAX; left > 0; left--)
        pram_write(self, own, own);
    return 0;
}

Test(posting, a_program_that_only_writes_needs_bounded_memory)
{
    pram_machine *machine = make_machine(FIRST_FIBER_SHAPE, 100);
    run_on(machine, only_write_draws, NULL, (pram_run_options){.max_rounds = 100});
    long before = peak_kib();
    struct outcome run =
        run_on(machine, only_write_draws, NULL, (pram_run_options){.max_rounds = 30000});
    cr_assert(run.result.posted && run.result.writes == 3000000);
    /* Those writes would fill 46 MiB. */
    cr_assert_lt(peak_kib() - before, 8 << 10);
    pram_machine_destroy(machine);
}

/* Most run ahead to a fault of round 5, which a few forestall in round 3. */
static uint64_t fail_twice(pram_processor *self, const void *argument)
{
    uint64_t own = pram_random(self, UINT64_MAX);
    if (own % 2) {
        pram_read(self, 0);
        pram_read(self, 0);
        pram_write(self, 1, own);
    }
    for (int i = 0; i < 4; i++)
        pram_write(self, 0, 1);
    if (argument)
        pram_fail(self, "too late to count");
    pram_write(self, 2, own);
    return 0;
}

Test(posting, the_failure_of_the_earliest_round_is_the_one_reported)
{
    FOR_EACH_SHAPE (shape) {
        pram_machine *machine = make_machine(shape, 24);
        for (uint64_t seed = 0; seed < 20; seed++) {
            pram_run_options common = {.seed = seed, .model = PRAM_MODEL_COMMON};
            struct outcome run = run_on(machine, fail_twice, seed % 2 ? "fails" : NULL, common);
            assert_says(run.error, "in round 3, register #1");
            cr_assert_eq(run.status, PRAM_ERROR_ILLEGAL_WRITE);
            cr_assert_eq(run.result.rounds, 3);
        }
        pram_machine_destroy(machine);
    }
}

/*
 * Some return 1 after round 2. Others post writes up to round 5 and return 2, or fail in round 3.
 */
static uint64_t return_around_a_failure(pram_processor *self, const void *argument)
{
    (void)argument;
    const uint64_t part = pram_random(self, 2);
    pram_write(self, 0, 1);
    pram_write(self, 0, 1);
    if (part == 0)
        return 1;
    if (part == 1) {
        pram_read(self, 0);
        pram_fail(self, "in round 3");
    }
    for (int i = 0; i < 3; i++)
        pram_write(self, 0, 1);
    return 2;
}

Test(posting, a_processor_that_ran_past_a_failure_leaves_no_output)
{
    FOR_EACH_SHAPE (shape) {
        struct outcome run = run_once(shape, 24, return_around_a_failure, (pram_run_options){0});
        cr_assert_eq(run.status, PRAM_ERROR_PROGRAM);
        uint64_t returned = 0;
        for (size_t i = 0; i < 24; i++) {
            cr_assert_leq(run.outputs[i], 1, "shape %zu", shape);
            returned += run.outputs[i];
        }
        cr_assert_gt(returned, 0, "shape %zu", shape);
    }
}

/* The second read must see a write of the first one's round, and none of its own round. */
static uint64_t read_twice_beside_a_writer(pram_processor *self, const void *argument)
{
    (void)argument;
    if (pram_random(self, 1)) {
        for (uint64_t round = 1; round <= 40; round++)
            pram_write(self, 0, round);
        return 0;
    }
    uint64_t wrong = 0;
    for (uint64_t round = 1; round <= 40; round++)
        wrong += pram_read(self, 0) != round - 1;
    return wrong;
}

Test(posting, a_read_sees_the_round_before_however_far_writers_have_run)
{
    FOR_EACH_SHAPE (shape) {
        struct outcome run = run_once(shape, 24, read_twice_beside_a_writer, (pram_run_options){0});
        cr_assert(run.status == PRAM_OK && run.result.reads > 0 && run.result.writes > 0);
        for (size_t i = 0; i < 24; i++)
            cr_assert_eq(run.outputs[i], 0, "shape %zu", shape);
    }
}

/*
 * Arrays that are flat, in segments of their own and hashed, and one written before it is reserved.
 */
static uint64_t use_arrays_of_every_size(pram_processor *self, const void *argument)
{
    (void)argument;
    static const uint64_t sizes[] = {4000, 3000, UINT64_C(1) << 31, 2000, 4000, 4000, 4000, 10};
    uint64_t wrong = 0;
    pram_address next = 0;
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        uint64_t offset = pram_random(self, sizes[i] - 1);
        if (i == 3) {
            pram_write(self, next + offset, ~offset);
            pram_read(self, 0);
        }
        pram_address Array = pram_reserve(self, "Array", sizes[i]);
        wrong += pram_read(self, Array + offset) != (i == 3 ? ~offset : 0);
        pram_write(self, Array + offset, offset + i);
        wrong += pram_read(self, Array + offset) != offset + i;
        next = Array + sizes[i];
    }
    return wrong;
}

Test(posting, registers_keep_their_values_wherever_they_are_stored)
{
    uint64_t cells = 0;
    FOR_EACH_SHAPE (shape) {
        pram_machine *machine = make_machine(shape, 60);
        for (int again = 0; again < 2; again++) {
            struct outcome run =
                run_on(machine, use_arrays_of_every_size, NULL, (pram_run_options){0});
            cells = cells ? cells : run.result.cells;
            cr_assert(run.status == PRAM_OK && run.result.cells == cells, "shape %zu", shape);
            for (size_t i = 0; i < 60; i++)
                cr_assert_eq(run.outputs[i], 0, "shape %zu", shape);
        }
        pram_machine_destroy(machine);
    }
}
