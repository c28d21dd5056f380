/*
 * Estimates the number of processors. Each tosses a coin until it shows tails, so the longest run
 * of heads is about lg n. All return 2 to that power.
 */
#include <anonpram/algorithm.h>

enum {
    FAR_OFF = 64 /* times too high or too low */
};

static uint64_t estimate(pram_processor *self, const pram_parameters *given)
{
    (void)given;
    const pram_address Reached = pram_reserve(self, "Reached", 1);
    bool is_tossing = true;
    for (uint64_t heads = 1; heads < 63; heads++) {
        is_tossing = is_tossing && pram_random(self, 1);
        pram_write_if(self, is_tossing, Reached, heads);
        if (pram_read(self, Reached) != heads)
            return UINT64_C(1) << (heads - 1);
    }
    return UINT64_C(1) << 62;
}

static pram_judgement judge(const uint64_t *outputs, uint64_t n)
{
    for (uint64_t i = 1; i < n; i++)
        if (outputs[i] != outputs[0])
            return PRAM_OUTPUTS_WRONG;
    const bool is_near = outputs[0] <= FAR_OFF * n && n / FAR_OFF <= outputs[0];
    return is_near ? PRAM_OUTPUTS_RIGHT : PRAM_OUTPUTS_UNLUCKY;
}

const pram_algorithm anonpram_algorithm = {.size = sizeof(pram_algorithm),
                                           .name = "estimate",
                                           .run = estimate,
                                           .model = PRAM_MODEL_COMMON,
                                           .bounds = {.registers = "O(1)", .rounds = "O(log n)"},
                                           .judge = judge};
