/*
 * Arbitrary-Knockout-MC, which is not in the paper. It is not told n, and yet the average processor
 * reads O(1) times.
 *
 * The processors agree on an estimate of n in 7 rounds. Then they contend as in
 * Arbitrary-Knockout-LV, but with labels so long that two in a bin hardly ever draw the same one.
 * This is Theorem G in docs/proofs.md.
 */
#include <anonpram/algorithm.h>

enum {
    LOW_LEVELS = 4,          /* their owners propose them without reading anything */
    HIGHEST_LEVEL = 40,      /* so that every bin has an address */
    LEAST_MARGIN_LEVEL = 22, /* so that beta = 2 keeps duplicates below 2^-40 at every n */
    EXTRA_STEPS = 6,         /* which keep a bin from overflowing at tiny n */
    HIGHEST_BETA = 16,
    WORD_BITS = PRAM_CONTEST_WORD_BITS,
    MOST_WORDS = ((HIGHEST_BETA + 1) * HIGHEST_LEVEL + WORD_BITS - 1) / WORD_BITS
};

/*
 * Returns a level near lg n, the same to all. An occupied level with an empty one above it is near
 * lg n, and its owners can tell that in two reads. They propose it, and any proposal may win.
 */
static uint64_t agree_on_level(pram_processor *self)
{
    const pram_address Occupied = pram_reserve(self, "Occupied", HIGHEST_LEVEL + 2);
    const pram_address Level = pram_reserve(self, "Level", 1);
    const uint64_t own = pram_draw_level(self, HIGHEST_LEVEL);
    pram_write_if(self, own >= LOW_LEVELS, Occupied + own, true);
    if (own <= LOW_LEVELS) {
        /* Each low level has a round of its own, so the highest of them stays. */
        pram_pause(self, own - 1);
        pram_write(self, Level, own);
        pram_pause(self, LOW_LEVELS - own + 1);
    } else {
        const bool has_one_below = pram_read(self, Occupied + own - 1);
        const bool has_one_above = pram_read(self, Occupied + own + 1);
        pram_pause(self, LOW_LEVELS - 2);
        pram_write_if(self, has_one_below && !has_one_above, Level, own);
    }
    return pram_read(self, Level);
}

/* Returns the number of words. */
static uint64_t draw_label(pram_processor *self, uint64_t label[MOST_WORDS], uint64_t bits)
{
    uint64_t words = 0;
    while (bits > 0) {
        const uint64_t width = bits < WORD_BITS ? bits : WORD_BITS;
        label[words++] = pram_random(self, (UINT64_C(1) << width) - 1);
        bits -= width;
    }
    return words;
}

static uint64_t run(pram_processor *self, const pram_parameters *given)
{
    for (;;) {
        pram_count_attempt(self);
        pram_phase(self, "Agree on the size");
        const uint64_t level = agree_on_level(self);
        pram_note(self, "level", level);

        const uint64_t steps = level + EXTRA_STEPS;
        const uint64_t margin_level = level > LEAST_MARGIN_LEVEL ? level : LEAST_MARGIN_LEVEL;
        const uint64_t label_bits = level + pram_round_up(given->beta * (double)margin_level);
        uint64_t label[MOST_WORDS];
        pram_contest contest = {.bins = UINT64_C(1) << level,
                                .steps = steps < PRAM_CONTEST_MOST_STEPS ? steps
                                                                         : PRAM_CONTEST_MOST_STEPS,
                                .label = label};
        contest.bin = pram_random(self, contest.bins - 1);
        contest.label_words = draw_label(self, label, label_bits);
        const uint64_t name = pram_contend_for_name(self, &contest);
        if (name != 0)
            return pram_take_name(self, name);
    }
}

static void estimate(const pram_parameters *given, uint64_t processors, pram_cost *cost)
{
    const double n = (double)processors;
    cost->operations = 12 * n;
    cost->addresses = 50 + 2 * n;
    cost->cells = n;
    cost->duplicates = 9 * exp2(-LEAST_MARGIN_LEVEL * given->beta);
}

const pram_algorithm PRAM_DESCRIPTOR(arbitrary_knockout_mc) = {
    .size = sizeof(pram_algorithm),
    .name = "arbitrary-knockout-mc",
    .run = run,
    .model = PRAM_MODEL_ARBITRARY,
    .default_beta = 2,
    .beta_to = HIGHEST_BETA,
    .beta_why = "its labels would not fit",
    .weak_beta = 0.25,
    .bounds = {"O(n)", "O(log n)", "O(n log n)"},
    .estimate = estimate,
};
