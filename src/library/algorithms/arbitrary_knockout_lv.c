/*
 * Arbitrary-Knockout-LV, which is not in the paper. The average processor reads O(1) times.
 *
 * Processors contend for positions in about n bins, and a knockout tree ranks the positions. If
 * there are not n of them, all start again. This is Theorem A in docs/proofs.md.
 */
#include <anonpram/algorithm.h>

static uint64_t count_bins(uint64_t n)
{
    if (n < PRAM_CONTEST_GROUP)
        return n;
    return (n + PRAM_CONTEST_GROUP - 1) / PRAM_CONTEST_GROUP * PRAM_CONTEST_GROUP;
}

/*
 * The fewest steps with which some bin overflows with probability at most 1 / (2 odds). That is at
 * most 15 for n up to 2^24 and beta up to 16.
 */
static uint64_t count_steps(double n, double bins, double odds)
{
    int steps = 0;
    /* C(n, steps + 1) / bins^steps bounds the chance that some bin holds more than `steps`. */
    for (double overflow = n; overflow * 2 * odds > 1; steps++)
        overflow *= (n - steps - 1) / ((steps + 2) * bins);
    return (uint64_t)steps;
}

/*
 * An attempt fails if a bin overflows, or if two in a bin draw one label. Each risk is O(2^-beta).
 * This is out of line so that a waiting fiber does not carry its variables.
 */
static __attribute__((noinline)) void enter_contest(pram_processor *self,
                                                    const pram_parameters *given,
                                                    pram_contest *contest, uint64_t *label)
{
    const double odds = exp2(given->beta);
    const uint64_t labels = pram_round_up(8 * odds) * given->n;
    const uint64_t bins = count_bins(given->n);
    *contest = (pram_contest){.n = given->n,
                              .bins = bins,
                              .steps = count_steps((double)given->n, (double)bins, odds),
                              .label = label,
                              .label_words = 1};
    contest->bin = pram_random(self, bins - 1);
    *label = pram_random(self, labels - 1);
}

static uint64_t run(pram_processor *self, const pram_parameters *given)
{
    for (;;) {
        pram_count_attempt(self);
        pram_contest contest;
        uint64_t label;
        enter_contest(self, given, &contest, &label);
        const uint64_t name = pram_contend_for_name(self, &contest);
        if (name != 0)
            return pram_take_name(self, name);
    }
}

static void estimate(const pram_parameters *given, uint64_t processors, pram_cost *cost)
{
    const double n = (double)processors;
    cost->operations = 8 * n;
    cost->addresses = 1.3 * n;
    cost->cells = n;
    cost->label_bits = given->beta + 3 + log2(n);
}

const pram_algorithm PRAM_DESCRIPTOR(arbitrary_knockout_lv) = {
    .size = sizeof(pram_algorithm),
    .name = "arbitrary-knockout-lv",
    .run = run,
    .model = PRAM_MODEL_ARBITRARY,
    .las_vegas = true,
    .default_beta = 3,
    .beta_to = 16,
    .beta_why = "a group's counts may not fit in one register",
    .bounds = {"O(n)", "O(log n)", "O(n log n)"},
    .estimate = estimate,
};
