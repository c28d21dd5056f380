#include "fixtures.h"

#include "engine/fiber_stack.h"

#include <setjmp.h>
#include <signal.h>
#include <sys/mman.h>

TestSuite(fibers, .timeout = 120);

enum {
    PROCESSORS = 7,
    FRAME_BYTES = 1000
};

struct descent {
    uint64_t levels;
    bool waits_on_the_way;
};

/* Returns how many frames kept their contents. */
/* NOLINTNEXTLINE(misc-no-recursion) */
static uint64_t descend(pram_processor *self, const struct descent *descent, uint64_t level)
{
    volatile unsigned char frame[FRAME_BYTES];
    unsigned char mark = (unsigned char)pram_random(self, 255);
    frame[0] = frame[FRAME_BYTES - 1] = mark;
    if (descent->waits_on_the_way || level == descent->levels)
        pram_read(self, 0);
    uint64_t below = level < descent->levels ? descend(self, descent, level + 1) : 0;
    return below + (frame[0] == mark && frame[FRAME_BYTES - 1] == mark);
}

static uint64_t recurse(pram_processor *self, const void *descent)
{
    return descend(self, descent, 1);
}

static uint64_t take_one_huge_frame(pram_processor *self, const void *unused)
{
    (void)unused;
    volatile char frame[1 << 20];
    frame[0] = 1;
    return pram_read(self, (uint64_t)frame[0]);
}

static void expect_overflow(pram_machine *machine, pram_program program, const void *argument)
{
    struct outcome outcome = run_on(machine, program, argument, (pram_run_options){0});
    cr_assert_eq(outcome.status, PRAM_ERROR_PROGRAM);
    assert_says(outcome.error, "stack overflow");
    assert_says(outcome.error, "256 KiB");
}

Test(fibers, an_overflow_is_reported_and_a_deep_stack_is_kept)
{
    for (size_t shape = FIRST_FIBER_SHAPE; shape < COUNT_OF(shapes); shape++) {
        pram_machine *machine = make_machine(shape, PROCESSORS);
        expect_overflow(machine, recurse, &(struct descent){UINT64_MAX, false});
        expect_overflow(machine, recurse, &(struct descent){UINT64_MAX, true});
        expect_overflow(machine, take_one_huge_frame, NULL);
        struct outcome deep =
            run_on(machine, recurse, &(struct descent){150, true}, (pram_run_options){0});
        cr_assert_eq(deep.status, PRAM_OK, "%s", deep.error.message);
        for (size_t i = 0; i < PROCESSORS; i++)
            cr_assert_eq(deep.outputs[i], 150);
        pram_machine_destroy(machine);
    }
}

static sigjmp_buf after_fault;

static void survive(int number)
{
    siglongjmp(after_fault, number);
}

Test(fibers, other_faults_reach_the_handler_that_was_there_before)
{
    signal(SIGSEGV, survive);
    volatile char *forbidden = mmap(NULL, 1, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    pram_machine *machine = make_machine(FIRST_FIBER_SHAPE, 1);
    if (sigsetjmp(after_fault, 1) == 0) {
        *forbidden = 1;
        cr_assert_fail("the write went through");
    }
    pram_machine_destroy(machine);
    cr_assert_eq(signal(SIGSEGV, SIG_DFL), survive);
}

/* Each keeps to a few far registers of its own, as the engine's memory of recent ones expects. */
static uint64_t count_far_away(pram_processor *self, const void *first_place)
{
    pram_address own = *(const uint64_t *)first_place + (pram_random(self, UINT32_MAX) << 8);
    uint64_t sum = 0;
    for (uint64_t i = 0; i < 12; i++) {
        pram_address address = own + (i < 8 ? i % 2 : i % 3);
        pram_write(self, address, pram_read(self, address) + 1);
    }
    for (uint64_t i = 0; i < 3; i++)
        sum = 10 * sum + pram_read(self, own + i);
    return sum;
}

Test(fibers, sparse_registers_are_fresh_in_every_run)
{
    pram_machine *machine = make_machine(FIRST_FIBER_SHAPE, MOST);
    for (uint64_t run = 0; run < 4; run++) {
        uint64_t first_place = (UINT64_C(1) << 50) + run;
        struct outcome outcome =
            run_on(machine, count_far_away, &first_place, (pram_run_options){0});
        for (size_t i = 0; i < MOST; i++)
            cr_assert_eq(outcome.outputs[i], 552);
    }
    pram_machine_destroy(machine);
}

static uint64_t reserve_near_the_guard(pram_processor *self, const void *unused)
{
    (void)unused;
    volatile char frame[260 << 10];
    frame[0] = 1;
    return pram_reserve(self, "X", (uint64_t)frame[0]) + (uint64_t)frame[0];
}

Test(fibers, no_lock_is_taken_close_to_the_guard)
{
    pram_machine *machine = make_machine(FIRST_FIBER_SHAPE, 2);
    expect_overflow(machine, reserve_near_the_guard, NULL);
    pram_machine_destroy(machine);
}

static void note_and_return(int number)
{
    (void)number;
}

Test(fibers, a_one_shot_handler_is_called_once, .signal = SIGSEGV)
{
    sigaction(SIGSEGV, &(struct sigaction){.sa_handler = note_and_return, .sa_flags = SA_RESETHAND},
              NULL);
    volatile char *forbidden = mmap(NULL, 1, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    make_machine(FIRST_FIBER_SHAPE, 1);
    *forbidden = 1;
}

/*
 * One in that many descends, and waits at every level. Returns how many frames lost their contents.
 */
static uint64_t descend_rarely(pram_processor *self, const void *one_in)
{
    const bool is_deep = pram_random(self, *(const uint64_t *)one_in - 1) == 0;
    const struct descent descent = {is_deep ? 1 + pram_random(self, 40) : 0, true};
    if (is_deep)
        return descent.levels - descend(self, &descent, 1);
    pram_pause(self, 50);
    return pram_read(self, 0);
}

static uint64_t count_lost_frames(pram_machine *machine, uint64_t fibers, uint64_t one_in)
{
    uint64_t *outputs = calloc(fibers, sizeof *outputs);
    cr_assert_eq(pram_machine_run(machine, descend_rarely, &one_in, NULL, outputs, NULL, NULL),
                 PRAM_OK);
    uint64_t lost = 0;
    for (uint64_t i = 0; i < fibers; i++)
        lost += outputs[i];
    free(outputs);
    return lost;
}

Test(fibers, deep_fibers_keep_their_frames_in_spare_slots_and_as_the_slots_widen)
{
    pram_machine *machine = make_machine(FIRST_FIBER_SHAPE, 3000);
    for (uint64_t one_in = 512; one_in >= 16; one_in /= 2)
        cr_assert_eq(count_lost_frames(machine, 3000, one_in), 0);
    pram_machine_destroy(machine);
}

Test(fibers, a_few_deep_fibers_leave_the_slots_of_the_others_narrow)
{
    if (asan_is_present())
        cr_skip_test("a watched stack has no spare slots");
    pram_machine *machine = make_machine(FIRST_FIBER_SHAPE, 100000);
    const long before = peak_kib();
    cr_assert_eq(count_lost_frames(machine, 100000, 2000), 0);
    /* Wide slots would take a page for each fiber, which is 390 MiB. */
    cr_assert_lt(peak_kib() - before, 100 << 10);
    pram_machine_destroy(machine);
}

Test(fibers, widening_the_slots_never_holds_two_copies_of_the_stacks)
{
    const size_t fibers = 200000;
    const size_t depth = FIRST_SLOT_SIZE;
    struct fiber_stack stack;
    cr_assert(fiber_stack_init(&stack, fibers, 4096));
    for (size_t i = 0; i < fibers; i++) {
        memset(stack.slots + i * stack.slot_size, (int)(i % 100), depth);
        stack.depths[i] = (int32_t)depth;
    }
    long before = peak_kib();
    cr_assert(fiber_stack_widen_slots(&stack, depth + 1));
    /* The slots grow by 12 MiB, and a second copy would add 61 more. */
    cr_assert_lt(peak_kib() - before, 32 << 10);
    for (size_t i = 0; i < fibers; i += 997)
        cr_assert_eq(stack.slots[i * stack.slot_size + depth - 1], (char)(i % 100));
    fiber_stack_destroy(&stack);
}
