/*
 * Arbitrary-Optimal-MC is not in the paper. The processors estimate their number, the size, by a
 * random walk. They then contend with random labels for positions within about size / lg size bins,
 * and rank those positions. docs/proofs.md proves its bounds.
 */
#include <anonpram/algorithm.h>

enum {
    LOAD_PER_LEVEL = 12, /* a bin holds about this many balls for each level */
    EXTRA_LEVELS = 14,   /* which keep duplicates rare at tiny n */
    HIGHEST_BETA = 16    /* at which a label of the highest level still fits */
};

/*
 * A bin has a Pad for each word, and then a Counter. In a beat each of them serves one group: the
 * winners of one go on to the next, and its losers start again. So a bin gives out a position in
 * nearly every beat, however wide the labels. Returns the position if this beat gave one, or else
 * 0.
 */
static uint64_t take_beat(pram_processor *self, pram_address Pads, const pram_wide_label *label,
                          uint64_t *stage)
{
    if (*stage == label->count)
        return pram_increment(self, Pads + label->count);
    *stage = pram_claim(self, Pads + *stage, label->words[*stage]) ? *stage + 1 : 0;
    return 0;
}

static uint64_t run(pram_processor *self, const pram_parameters *given)
{
    pram_count_attempt(self);
    const uint64_t level = pram_walk_to_size(self);
    const uint64_t bins = ((UINT64_C(1) << level) - 1) / (LOAD_PER_LEVEL * level) + 1;
    const uint64_t bin = pram_throw_ball(self, bins);
    const uint64_t bits_in_bin = 63 - (uint64_t)__builtin_clzll(bins);
    pram_wide_label label;
    pram_draw_wide_label(self, &label,
                         pram_round_up(given->beta * (double)(level + EXTRA_LEVELS)) + 2 * level -
                             bits_in_bin);
    pram_signal Unnamed = {pram_reserve(self, "Unnamed", 1), 0};
    const pram_address Pads =
        pram_reserve(self, "Pads", bins * (label.count + 1)) + (bin - 1) * (label.count + 1);

    uint64_t position = 0;
    uint64_t stage = 0;
    pram_phase(self, "Contend within the bins");
    do {
        uint64_t beats = 0;
        for (; beats < level && position == 0; beats++)
            position = take_beat(self, Pads, &label, &stage);
        pram_pause(self, (level - beats) * PRAM_CLAIM_ROUNDS);
    } while (pram_anyone(self, &Unnamed, position == 0));
    pram_note(self, "position", position);
    pram_phase(self, "Rank the positions");
    const uint64_t in_bin = pram_read(self, Pads + label.count);
    return pram_take_name(self, pram_rank(self, bins, bin, in_bin).before + position);
}

static void estimate(const pram_parameters *given, uint64_t processors, pram_cost *cost)
{
    const double n = (double)processors;
    const double lg_n = log2(n + 1);
    cost->operations = n * (6 * lg_n + fmin(n, LOAD_PER_LEVEL * lg_n));
    cost->addresses = cost->cells = 4 + 0.6 * n / lg_n;
    /* Above beta = 2 the rare underestimate takes over, and this constant would be too low. */
    cost->duplicates = 2 * exp2(-fmin(given->beta, 2) * (log2(n) + EXTRA_LEVELS));
}

const pram_algorithm PRAM_DESCRIPTOR(arbitrary_optimal_mc) = {
    .size = sizeof(pram_algorithm),
    .name = "arbitrary-optimal-mc",
    .run = run,
    .model = PRAM_MODEL_ARBITRARY,
    .default_beta = 2,
    .beta_to = HIGHEST_BETA,
    .beta_why = "its labels would not fit",
    .weak_beta = 0.25,
    .bounds = {"O(n / log n)", "O(log n)", "O(n log n)"},
    .estimate = estimate,
};
