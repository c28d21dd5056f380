/*
 * Common-Duel-LV, which is not in the paper. The average processor reads about (lg n) / 2 + 8
 * times.
 *
 * Those who share a bin duel: each writes the bin at a random moment, and all but the latest throw
 * again. A knockout tree then counts the occupied bins. If they are not n, all start again. This is
 * Theorem B in docs/proofs.md.
 */
#include <anonpram/algorithm.h>

enum {
    BINS_PER_PROCESSOR = 9
};

/* The fewest duels after which a bin is still shared with probability at most 2^-beta / 3. */
static uint64_t count_duels(uint64_t n, double beta)
{
    /* A ball stays hidden if it ties, or if it loses and then lands on another. */
    const double still_hidden =
        (1 + (PRAM_DUEL_MOMENTS - 1.0) / BINS_PER_PROCESSOR) / PRAM_DUEL_MOMENTS;
    const double risk = exp2(-beta) / 3;
    uint64_t duels = 0;
    for (double hidden = (double)(n - 1) / (2 * BINS_PER_PROCESSOR); hidden > risk; duels++)
        hidden *= still_hidden;
    return duels;
}

static uint64_t throw_ball(pram_processor *self, uint64_t bins)
{
    const uint64_t bin = pram_random(self, bins - 1);
    pram_note(self, "bin", bin);
    return bin;
}

static uint64_t run(pram_processor *self, const pram_parameters *given)
{
    const uint64_t bins = BINS_PER_PROCESSOR * given->n;
    const uint64_t duels = count_duels(given->n, given->beta);
    /* A processor reads a bin only after it has written it, so attempts can share the bins. */
    const pram_address Bin = pram_reserve(self, "Bin", bins);
    for (;;) {
        pram_count_attempt(self);
        pram_phase(self, "Duel, and throw again");
        uint64_t bin = throw_ball(self, bins);
        for (uint64_t duel = 0; duel < duels; duel++)
            if (pram_loses_duel(self, Bin + bin, 1, 0))
                bin = throw_ball(self, bins);

        pram_phase(self, "Count and rank the occupied bins");
        const pram_knockout_tree tree = pram_reserve_knockout_tree(self, bins, given->n);
        const uint64_t name = pram_rank_by_knockout(self, &tree, bin, 1);
        if (name != 0)
            return pram_take_name(self, name);
    }
}

static void estimate(const pram_parameters *given, uint64_t processors, pram_cost *cost)
{
    const double n = (double)processors;
    cost->operations = n * (2 * (double)count_duels(processors, given->beta) + 14);
    cost->addresses = 2.5 * BINS_PER_PROCESSOR * n;
    cost->cells = 4 * n;
}

const pram_algorithm PRAM_DESCRIPTOR(common_duel_lv) = {
    .size = sizeof(pram_algorithm),
    .name = "common-duel-lv",
    .run = run,
    .model = PRAM_MODEL_COMMON,
    .las_vegas = true,
    .default_beta = 3,
    .beta_to = 64,
    .beta_why = "further duels only cost time",
    .bounds = {"O(n)", "O(log n)", "O(n log n)"},
    .estimate = estimate,
};
