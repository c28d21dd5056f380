/*
 * Monte Carlo naming on Common, and so on Arbitrary, in O(log n / log log n) expected rounds with n
 * unknown. This is the algorithm of Theorem J in docs/lower-bounds.md. It is for theory only.
 */
#include "sublog_steps.h"

enum {
    HIGHEST_LEVEL = 25,     /* at which a bin is as wide as it can be */
    LEAST_MARGIN_LEVEL = 22 /* so that beta = 2 keeps duplicates below 2^-40 at every n */
};

/* Step 0. Everybody makes the same search for an occupied level with an empty one above it. */
static uint64_t agree_on_level(pram_processor *self)
{
    /* The search may double its way past the highest level. */
    const pram_address Occupied = pram_reserve(self, "Occupied", UINT64_C(2) * HIGHEST_LEVEL);
    pram_write(self, Occupied + pram_draw_level(self, HIGHEST_LEVEL), true);
    uint64_t occupied = 0;
    uint64_t empty = 1;
    for (; pram_read(self, Occupied + empty); empty *= 2)
        occupied = empty;
    while (empty - occupied > 1) {
        const uint64_t middle = (occupied + empty) / 2;
        if (pram_read(self, Occupied + middle))
            occupied = middle;
        else
            empty = middle;
    }
    return occupied;
}

/* Returns the caller's name. If the attempt fails, it returns 0 to everybody. */
static uint64_t attempt(pram_processor *self, double beta)
{
    pram_phase(self, "0. Agree on the size");
    const uint64_t level = agree_on_level(self);
    const uint64_t size = UINT64_C(1) << level;
    const struct plan plan = make_plan(size / 8, 2 * size);
    const pram_address Bins =
        pram_reserve(self, "Bin", plan.groups * plan.bins_per_group * plan.bin_width);

    pram_phase(self, "1. Separate, and verify");
    const uint64_t bin = separate(self, &plan, Bins);
    const double margin = beta * fmax((double)level, LEAST_MARGIN_LEVEL);
    bool is_shared = false;
    for (uint64_t left = pram_round_up(margin / log2((double)plan.orders)); left > 0; left--)
        is_shared |= sees_collision(self, Bins + bin * plan.bin_width, plan.bin_width);
    pram_signal Shared = {pram_reserve(self, "Shared", 1), 0};
    if (pram_anyone(self, &Shared, is_shared))
        return 0;
    return rank_bins(self, &plan, bin, 0);
}

static uint64_t run(pram_processor *self, const pram_parameters *given)
{
    for (;;) {
        pram_count_attempt(self);
        const uint64_t name = attempt(self, given->beta);
        if (name != 0)
            return pram_take_name(self, name);
    }
}

const pram_algorithm anonpram_algorithm = {
    .size = sizeof(pram_algorithm),
    .name = "common-sublog-mc",
    .run = run,
    .model = PRAM_MODEL_COMMON,
    .default_beta = 2,
    .beta_to = 64,
    .beta_why = "further tests only cost time",
    .bounds = {.bits = "O(n log n)"},
};
