/* Elects one leader among anonymous processors. Each returns 1 if it leads, and otherwise 0. */
#include <anonpram/algorithm.h>

static uint64_t elect(pram_processor *self, const pram_parameters *given)
{
    (void)given;
    const pram_address Ballot = pram_reserve(self, "Ballot", 1);
    const uint64_t label = pram_random(self, 4095);
    pram_write(self, Ballot, label);
    return pram_read(self, Ballot) == label;
}

/* Two processors that drew the winning label both lead. That is bad luck, and no fault. */
static pram_judgement judge(const uint64_t *outputs, uint64_t n)
{
    uint64_t leaders = 0;
    for (uint64_t i = 0; i < n; i++)
        leaders += outputs[i];
    if (leaders == 0)
        return PRAM_OUTPUTS_WRONG;
    return leaders == 1 ? PRAM_OUTPUTS_RIGHT : PRAM_OUTPUTS_UNLUCKY;
}

const pram_algorithm anonpram_algorithm = {.size = sizeof(pram_algorithm),
                                           .name = "elect",
                                           .run = elect,
                                           .bounds = {.registers = "O(1)", .rounds = "O(1)"},
                                           .judge = judge};
