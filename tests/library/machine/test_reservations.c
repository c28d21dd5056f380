/* A run on threads inherits the last one's reservations, which must never show. */
#include "fixtures.h"

TestSuite(reservations, .timeout = 120);

struct wish {
    const char *name;
    uint64_t count;
    uint64_t pause; /* before it reserves */
};

static uint64_t reserve_second(pram_processor *self, const void *argument)
{
    const struct wish *wish = argument;
    pram_reserve(self, "First", 2);
    pram_pause(self, wish->pause);
    pram_read(self, 0);
    pram_reserve(self, wish->name, wish->count);
    return pram_reserve(self, "Third", 1);
}

/* Two of the three processors have the usual wish, and processor `odd_one` has the other. */
static struct outcome run_wishes(pram_machine *machine, struct wish usual, struct wish other,
                                 size_t odd_one)
{
    struct wish wishes[] = {usual, usual, usual};
    wishes[odd_one] = other;
    return run_on(machine, reserve_second, wishes,
                  (pram_run_options){.argument_stride = sizeof *wishes});
}

Test(reservations, a_difference_is_reported_whichever_side_the_last_run_took)
{
    static const struct wish wishes[] = {{"Bin", 4, 0}, {"Bin", 5, 0}, {"Pad", 4, 0}};
    FOR_EACH_SHAPE (shape) {
        pram_machine *machine = make_machine(shape, 3);
        for (size_t i = 0; i < 81; i++) {
            const struct wish before = wishes[i % 3];
            struct wish usual = wishes[i / 3 % 3];
            struct wish other = wishes[i / 9 % 3];
            const struct outcome first = run_wishes(machine, before, before, 0);
            cr_assert(first.status == PRAM_OK && first.outputs[2] == 2 + before.count);
            /* The odd one comes first, with the others, or after they have ended. */
            usual.pause = 9;
            other.pause = 9 * (i / 27);
            const struct outcome second = run_wishes(machine, usual, other, i % 2);
            if (i / 3 % 3 == i / 9 % 3)
                cr_assert_eq(second.status, PRAM_OK, "%s", second.error.message);
            else
                assert_says(second.error, "differ in reservation 2");
        }
        pram_machine_destroy(machine);
    }
}

/* It makes as many of its two reservations as it is told to, and then breaks Common's rule. */
static uint64_t clash_at_address_3(pram_processor *self, const void *argument)
{
    const unsigned reservations = *(const unsigned *)argument;
    if (reservations > 0)
        pram_reserve(self, "First", 2);
    if (reservations > 1)
        pram_reserve(self, "Second", 2);
    pram_write(self, 3, pram_random(self, UINT64_MAX));
    return 0;
}

Test(reservations, a_message_names_only_what_this_run_reserved)
{
    static const unsigned runs[] = {2, 2, 1, 0, 2};
    const pram_run_options common = {.model = PRAM_MODEL_COMMON};
    pram_machine *machine = make_machine(0, 3);
    for (size_t i = 0; i < COUNT_OF(runs); i++)
        assert_says(run_on(machine, clash_at_address_3, &runs[i], common).error,
                    runs[i] == 2 ? "register Second[1]" : "register #3");
    pram_machine_destroy(machine);
}
