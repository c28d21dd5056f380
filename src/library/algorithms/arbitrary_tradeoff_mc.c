/*
 * Arbitrary-Tradeoff-MC is not in the paper. The processors estimate their number by a random walk.
 * They then contend with random labels for positions within as many bins as C registers allow, and
 * rank those positions. It takes O(n / C + log n) rounds; docs/proofs.md says why.
 */
#include <anonpram/algorithm.h>

enum {
    EXTRA_LEVELS = 14, /* which keep duplicates rare at tiny n */
    HIGHEST_BETA = 16  /* at which a label of the highest level still fits */
};

/* True for those who win Pad with every word of their label. */
static bool claim_with_label(pram_processor *self, pram_address Pad, const pram_wide_label *label)
{
    for (uint64_t word = 0; word < label->count; word++) {
        if (!pram_claim(self, Pad, label->words[word])) {
            pram_pause(self, (label->count - 1 - word) * PRAM_CLAIM_ROUNDS);
            return false;
        }
    }
    return true;
}

static uint64_t run(pram_processor *self, const pram_parameters *given)
{
    pram_count_attempt(self);
    pram_signal Signal = {pram_reserve(self, "Signal", 1), 0};
    const uint64_t level = pram_walk_among(self, &Signal, true);
    const uint64_t useful = ((UINT64_C(1) << level) - 1) / level + 1;
    const uint64_t bins = given->cells - 1 < useful ? given->cells - 1 : useful;
    const pram_address Pad = pram_reserve(self, "Pad", bins);
    const uint64_t bin = pram_throw_ball(self, bins) - 1;
    const uint64_t bits_in_bin = 63 - (uint64_t)__builtin_clzll(bins);
    pram_wide_label label;
    pram_draw_wide_label(self, &label,
                         pram_round_up(given->beta * (double)(level + EXTRA_LEVELS)) + 2 * level -
                             bits_in_bin);

    /* A bin has one winner in each turn until it is empty, so the turn is the winner's position. */
    uint64_t position = 0;
    uint64_t turn = 0;
    pram_phase(self, "Contend within the bins");
    do {
        turn++;
        if (position != 0)
            pram_pause(self, label.count * PRAM_CLAIM_ROUNDS);
        else if (claim_with_label(self, Pad + bin, &label))
            position = turn;
        pram_write_if(self, position == turn, Pad + bin, position);
    } while (pram_anyone(self, &Signal, position == 0));
    pram_note(self, "position", position);

    pram_phase(self, "Rank the positions");
    const uint64_t in_bin = pram_read(self, Pad + bin); /* its last winner's position */
    pram_write(self, Pad + bin, 0);                     /* so that the pads can serve as the tree */
    return pram_take_name(self, pram_rank_in_place(self, Pad, bins, bin, in_bin).before + position);
}

static void estimate(const pram_parameters *given, uint64_t processors, pram_cost *cost)
{
    const double n = (double)processors;
    const double lg_n = log2(n + 1);
    const double bins = fmin((double)given->cells - 1, 2 * n / lg_n);
    cost->operations = n * (2.5 * n / bins + 12 * lg_n);
    cost->addresses = cost->cells = bins + 1;
    /* Above beta = 2 the rare underestimate takes over, and this constant would be too low. */
    cost->duplicates = 2 * exp2(-fmin(given->beta, 2) * (log2(n) + EXTRA_LEVELS));
}

const pram_algorithm PRAM_DESCRIPTOR(arbitrary_tradeoff_mc) = {
    .size = sizeof(pram_algorithm),
    .name = "arbitrary-tradeoff-mc",
    .run = run,
    .model = PRAM_MODEL_ARBITRARY,
    .fewest_cells = 2,
    .default_beta = 2,
    .beta_to = HIGHEST_BETA,
    .beta_why = "its labels would not fit",
    .weak_beta = 0.25,
    .bounds = {"C", "O(n / C + log n)", "O(n log n)"},
    .estimate = estimate,
};
