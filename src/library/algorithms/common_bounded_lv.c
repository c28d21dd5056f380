/*
 * In algorithm Common-Bounded-LV, each processor picks a random bin (it throws a ball). The bins
 * are checked for collisions one at a time, and a processor that seems alone takes the next name.
 */
#include <anonpram/algorithm.h>

static uint64_t run(pram_processor *self, const pram_parameters *given)
{
    const uint64_t n = given->n;
    const long double beta_ln_n = given->beta * logl(n);
    const uint64_t verifications = pram_round_up(beta_ln_n);
    const uint64_t restored_bins = pram_round_up(pram_over_ln(n) / given->beta);
    const uint64_t rounds_per_bin =
        pram_verify_repeatedly_rounds(verifications) + PRAM_INCREMENT_ROUNDS;
    const pram_address Last_Name = pram_reserve(self, "Last-Name", 1);
    const pram_address Collision_Detected = pram_reserve(self, "Collision-Detected", 1);
    const pram_coins coins = pram_reserve_coins(self, 0);
    uint64_t name;
    uint64_t last_name;
    do {
        pram_count_attempt(self);
        uint64_t number_of_bins = n;
        pram_write(self, Last_Name, name = 0);
        do {
            pram_phase(self, "Throw the balls");
            pram_write(self, Collision_Detected, false);
            if (name == 0) {
                /* The figure's loop over i has work for this processor only at i = bin. */
                uint64_t bin = pram_throw_ball(self, number_of_bins);
                pram_pause(self, (bin - 1) * rounds_per_bin);
                pram_phase(self, "Verify-Collision in one bin");
                if (!pram_verify_repeatedly(self, coins, Collision_Detected, verifications))
                    name = pram_take_name(self, pram_increment(self, Last_Name));
                else
                    pram_pause(self, PRAM_INCREMENT_ROUNDS);
                pram_pause(self, (number_of_bins - bin) * rounds_per_bin);
            } else {
                pram_pause(self, number_of_bins * rounds_per_bin);
            }
            pram_phase(self, "Count the unnamed");
            last_name = pram_read(self, Last_Name);
            /* Never fewer bins than balls, or at small n they could collide for ever. */
            number_of_bins = n - last_name;
            if (number_of_bins <= beta_ln_n && number_of_bins < restored_bins)
                number_of_bins = restored_bins;
        } while (pram_read(self, Collision_Detected));
    } while (last_name != n);
    return name;
}

static void estimate(const pram_parameters *given, uint64_t processors, pram_cost *cost)
{
    const double n = (double)processors;
    cost->operations = n * (10 * given->beta * log2(n + 1) + 50);
    cost->addresses = cost->cells = 4;
}

const pram_algorithm PRAM_DESCRIPTOR(common_bounded_lv) = {
    .size = sizeof(pram_algorithm),
    .name = "common-bounded-lv",
    .run = run,
    .model = PRAM_MODEL_COMMON,
    .las_vegas = true,
    .registers = 4,
    .default_beta = 3,
    .bounds = {"O(1)", "O(n log n)", "O(n log n)"},
    .estimate = estimate,
};
