/*
 * In algorithm Common-Unbounded-LV, each processor picks a random bin. All bins are checked at
 * once, and those who find a collision pick again. When n bins are occupied, their ranks are the
 * names.
 */
#include <anonpram/algorithm.h>

static uint64_t run(pram_processor *self, const pram_parameters *given)
{
    const uint64_t n = given->n;
    const uint64_t bins = pram_round_up((given->beta + 1.0L) * n);
    const uint64_t lg_n = pram_round_up(log2l(n));
    const pram_coins coins = pram_reserve_coins(self, bins);
    uint64_t bin = pram_throw_ball(self, bins);
    pram_ranking occupied;
    do {
        pram_count_attempt(self);
        pram_phase(self, "Verify-Collision, and throw again");
        for (uint64_t i = 1; i <= lg_n; i++)
            if (pram_verify_collision(self, coins, bin))
                bin = pram_throw_ball(self, bins);
        pram_phase(self, "Count and rank the occupied bins");
        occupied = pram_rank(self, bins, bin, 1);
    } while (occupied.total != n);
    return pram_take_name(self, occupied.before + 1);
}

static void estimate(const pram_parameters *given, uint64_t processors, pram_cost *cost)
{
    const double n = (double)processors;
    cost->operations = 15 * n * log2(n + 1);
    cost->addresses = 8 * (given->beta + 1) * n;
    cost->cells = (8 + log2(given->beta + 1)) * n;
}

const pram_algorithm PRAM_DESCRIPTOR(common_unbounded_lv) = {
    .size = sizeof(pram_algorithm),
    .name = "common-unbounded-lv",
    .run = run,
    .model = PRAM_MODEL_COMMON,
    .las_vegas = true,
    .default_beta = 3,
    .beta_above = 1,
    .beta_why = "the paper's bounds do not hold",
    .bounds = {"O(n)", "O(log n)", "O(n log n)"},
    .estimate = estimate,
};
