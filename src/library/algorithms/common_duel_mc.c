/*
 * Common-Duel-MC, which is not in the paper. It is not told n. A processor reads O(log n) times,
 * which is the least possible on Common with n unknown, O(n) addresses and O(log n) rounds.
 *
 * The processors agree on an estimate of n, and throw balls. Those who share a bin duel. In the
 * first duels a loser throws again, and in the later ones it vetoes the attempt. A knockout tree
 * then ranks the occupied bins. This is Theorem H in docs/proofs.md.
 */
#include <anonpram/algorithm.h>

enum {
    LOW_LEVELS = 4,          /* their owners propose them without reading anything */
    HIGHEST_LEVEL = 40,      /* so that every bin has an address */
    LEAST_MARGIN_LEVEL = 22, /* so that beta = 2 keeps duplicates below 2^-40 at every n */
    FIRST_HORIZON = 16,      /* the level after which everybody first reads the estimate */
    ROUNDS_PER_LEVEL = 2,
    BINS_PER_PROCESSOR = 16, /* by the estimate */
    BIN_WIDTH = 2,
    MOVES = PRAM_DUEL_MOMENTS * (PRAM_DUEL_MOMENTS - 1), /* that a processor can make in a duel */
    DUELS_PER_LOOK = 8
};

/*
 * Returns a level near lg n, the same to all. Two levels must not write in one round, so they take
 * turns. Above the low ones, a level's owners raise `Level` only from the level just below theirs.
 * So it stops below the first empty level.
 */
static uint64_t agree_on_level(pram_processor *self)
{
    const pram_address Level = pram_reserve(self, "Level", 1);
    const uint64_t own = pram_draw_level(self, HIGHEST_LEVEL);
    for (uint64_t turn = 1; turn <= LOW_LEVELS; turn++)
        pram_write_if(self, own == turn, Level, own);
    for (uint64_t done = LOW_LEVELS, horizon = FIRST_HORIZON;; done = horizon, horizon *= 2) {
        if (done < own && own <= horizon) {
            pram_pause(self, ROUNDS_PER_LEVEL * (own - done - 1));
            const bool is_next = pram_read(self, Level) == own - 1;
            pram_write_if(self, is_next, Level, own);
            pram_pause(self, ROUNDS_PER_LEVEL * (horizon - own));
        } else {
            pram_pause(self, ROUNDS_PER_LEVEL * (horizon - done));
        }
        const uint64_t level = pram_read(self, Level);
        if (level < horizon)
            return level;
    }
}

/* One attempt's bins, and one processor's ball. */
struct field {
    pram_address Bin;
    uint64_t bins;
    uint64_t own;   /* bin */
    uint64_t duels; /* fought so far */
};

static void throw_ball(pram_processor *self, struct field *field)
{
    field->own = pram_random(self, field->bins - 1);
    pram_note(self, "bin", field->own);
}

static bool loses_duel(pram_processor *self, struct field *field)
{
    return pram_loses_duel(self, field->Bin + BIN_WIDTH * field->own, BIN_WIDTH, field->duels++);
}

/*
 * Losers throw again. With far too few bins that would never settle, and would waste random bits.
 * A loser who lands in bin 0 is a sign of so many throws, and then everybody gets false.
 */
static bool separate(pram_processor *self, struct field *field, uint64_t duels)
{
    pram_signal Crowded = {pram_reserve(self, "Crowded", 1), 0};
    bool seems_crowded = false;
    throw_ball(self, field);
    while (field->duels < duels) {
        const bool is_time_to_look = field->duels > 0 && field->duels % DUELS_PER_LOOK == 0;
        if (is_time_to_look && pram_anyone(self, &Crowded, seems_crowded))
            return false;
        if (loses_duel(self, field)) {
            throw_ball(self, field);
            seems_crowded |= field->own == 0;
        }
    }
    return true;
}

/* Returns the caller's name. If the attempt fails, it returns 0 to everybody. */
static uint64_t attempt(pram_processor *self, double beta)
{
    pram_phase(self, "Agree on the size");
    const uint64_t level = agree_on_level(self);
    pram_note(self, "level", level);
    const uint64_t size = UINT64_C(1) << level;
    struct field field = {.bins = BINS_PER_PROCESSOR * size};
    const pram_address Veto = pram_reserve(self, "Veto", 1);
    field.Bin = pram_reserve(self, "Bin", BIN_WIDTH * field.bins);

    pram_phase(self, "Duel, and throw again");
    if (!separate(self, &field, (level + 1) / 2))
        return 0;

    /* A shared bin goes unseen only if its owners make the same move in every one of these. */
    pram_phase(self, "Duel, and veto");
    const uint64_t margin_level = level > LEAST_MARGIN_LEVEL ? level : LEAST_MARGIN_LEVEL;
    bool has_lost = false;
    for (uint64_t left = pram_round_up(beta * (double)margin_level / log2(MOVES)); left > 0; left--)
        has_lost |= loses_duel(self, &field);
    pram_write_if(self, has_lost, Veto, true);

    pram_phase(self, "Rank the occupied bins");
    const pram_knockout_tree tree = pram_reserve_knockout_tree(self, field.bins, size);
    return pram_rank_unless_vetoed(self, &tree, field.own, 1, Veto);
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

static void estimate(const pram_parameters *given, uint64_t processors, pram_cost *cost)
{
    const double n = (double)processors;
    cost->operations = n * (2 * log2(n + 1) + 18 * given->beta + 16);
    cost->addresses = 5 * BINS_PER_PROCESSOR * n;
    cost->cells = 6 * n;
    cost->duplicates = 2.5 * exp2(-LEAST_MARGIN_LEVEL * given->beta);
}

const pram_algorithm PRAM_DESCRIPTOR(common_duel_mc) = {
    .size = sizeof(pram_algorithm),
    .name = "common-duel-mc",
    .run = run,
    .model = PRAM_MODEL_COMMON,
    .default_beta = 2,
    .beta_to = 64,
    .beta_why = "further duels only cost time",
    .weak_beta = 0.2,
    .bounds = {"O(n)", "O(log n)", "O(n log n)"},
    .estimate = estimate,
};
