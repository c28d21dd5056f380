#include "commands/claims/control.h"

#include <anonpram/procedures.h>
#include <anonpram/ranges.h>

extern const pram_algorithm common_unbounded_lv;

/* The real algorithm usually takes two attempts. This then idles for lg n - 1 times as long. */
static uint64_t run_slowly(pram_processor *self, const pram_parameters *given)
{
    const uint64_t lg_n = pram_round_up(log2l(given->n));
    const uint64_t usual_rounds = 2 * lg_n * (PRAM_VERIFY_ROUNDS + 2);
    uint64_t name = common_unbounded_lv.run(self, given);
    pram_pause(self, (lg_n - 1) * usual_rounds);
    return name;
}

static void estimate(const pram_parameters *given, uint64_t n, pram_cost *cost)
{
    common_unbounded_lv.estimate(given, n, cost);
}

const pram_algorithm planted_slow_lv = {.size = sizeof(pram_algorithm),
                                        .name = "planted-slow-lv",
                                        .run = run_slowly,
                                        .model = PRAM_MODEL_COMMON,
                                        .las_vegas = true,
                                        .default_beta = 3,
                                        .bounds = {"O(n)", "O(log n)", "O(n log n)"},
                                        .estimate = estimate};
