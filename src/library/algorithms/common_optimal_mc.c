/*
 * Common-Optimal-MC is not in the paper. The processors estimate their number by a random walk.
 * They then throw balls into bins until a whole block of verifications shows no collision, and rank
 * the bins. docs/proofs.md proves its bounds.
 */
#include <anonpram/algorithm.h>

enum {
    BINS_PER_SIZE = 8,
    EXTRA_LEVELS = 14,   /* which keep duplicates rare at tiny n */
    PASSES_PER_LEVEL = 6 /* after which the size was surely too small */
};

/* A ball that meets a collision is thrown again. True if any did, in any of the passes. */
static bool verify_block(pram_processor *self, pram_coins coins, pram_address Collided,
                         uint64_t bins, uint64_t *bin, uint64_t passes)
{
    bool collided = false;
    pram_phase(self, "Verify-Collision, and throw again");
    pram_write(self, Collided, false);
    for (uint64_t pass = 1; pass <= passes; pass++) {
        if (pram_verify_collision(self, coins, *bin)) {
            *bin = pram_throw_ball(self, bins);
            collided = true;
        }
    }
    pram_write_if(self, collided, Collided, true);
    return pram_read(self, Collided);
}

static uint64_t run(pram_processor *self, const pram_parameters *given)
{
    const pram_address Collided = pram_reserve(self, "Collision-Detected", 1);
    const uint64_t blocks = pram_round_up(PASSES_PER_LEVEL / given->beta) + 1;
    for (;;) {
        pram_count_attempt(self);
        const uint64_t level = pram_walk_to_size(self);
        const uint64_t bins = (uint64_t)BINS_PER_SIZE << level;
        const uint64_t passes = pram_round_up(given->beta * (double)(level + EXTRA_LEVELS));
        const pram_coins coins = pram_reserve_coins(self, bins);
        uint64_t bin = pram_throw_ball(self, bins);
        for (uint64_t block = 1; block <= blocks; block++) {
            if (!verify_block(self, coins, Collided, bins, &bin, passes)) {
                pram_phase(self, "Rank the occupied bins");
                return pram_take_name(self, pram_rank(self, bins, bin, 1).before + 1);
            }
        }
    }
}

static void estimate(const pram_parameters *given, uint64_t processors, pram_cost *cost)
{
    const double n = (double)processors;
    const double lg_n = log2(n + 1);
    const double passes = given->beta * (lg_n + EXTRA_LEVELS);
    cost->operations = n * (6 * lg_n + PRAM_VERIFY_ROUNDS * (passes + fmax(passes, 1.5 * lg_n)));
    cost->addresses = 8 * BINS_PER_SIZE * n;
    cost->cells = 7 * n;
    /* Above beta = 2 the rare underestimate takes over, and this constant would be too low. */
    cost->duplicates = 2 * exp2(-fmin(given->beta, 2) * (log2(n) + EXTRA_LEVELS));
}

const pram_algorithm PRAM_DESCRIPTOR(common_optimal_mc) = {
    .size = sizeof(pram_algorithm),
    .name = "common-optimal-mc",
    .run = run,
    .model = PRAM_MODEL_COMMON,
    .default_beta = 2,
    .weak_beta = 0.25,
    .bounds = {"O(n)", "O(log n)", "O(n log n)"},
    .estimate = estimate,
};
