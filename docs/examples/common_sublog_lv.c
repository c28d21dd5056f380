/*
 * Las Vegas naming on Common, and so on Arbitrary, in O(log n / log log n) expected rounds. This is
 * the algorithm of Theorem C in docs/lower-bounds.md. It is for theory only.
 */
#include "sublog_steps.h"

static uint64_t run(pram_processor *self, const pram_parameters *given)
{
    const struct plan plan = make_plan(given->n, given->n);
    /* A test writes all of a bin's registers before it reads any, so attempts can share them. */
    const pram_address Bins =
        pram_reserve(self, "Bin", plan.groups * plan.bins_per_group * plan.bin_width);
    for (;;) {
        pram_count_attempt(self);
        pram_phase(self, "1. Separate");
        const uint64_t bin = separate(self, &plan, Bins);
        const uint64_t name = rank_bins(self, &plan, bin, given->n);
        if (name != 0)
            return pram_take_name(self, name);
    }
}

const pram_algorithm anonpram_algorithm = {
    .size = sizeof(pram_algorithm),
    .name = "common-sublog-lv",
    .run = run,
    .model = PRAM_MODEL_COMMON,
    .las_vegas = true,
    .bounds = {.bits = "O(n log n)"},
};
