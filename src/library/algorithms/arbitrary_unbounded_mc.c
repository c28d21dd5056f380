/*
 * In algorithm Arbitrary-Unbounded-MC, processors contend for positions within random bins. They
 * raise k, and with it the number of bins, until no bin holds more than beta * k labels. They then
 * rank the bins, to turn positions into names.
 */
#include <anonpram/algorithm.h>

static uint64_t run(pram_processor *self, const pram_parameters *given)
{
    const pram_address All_Named = pram_reserve(self, "All-Named", 1);
    for (uint64_t k = given->start_k;; k = given->growth == PRAM_GROWTH_DOUBLE ? 2 * k : k + 1) {
        pram_count_attempt(self);
        pram_note(self, "k", k);
        const uint64_t beta_k = pram_round_up((long double)given->beta * k);
        const uint64_t bins = pram_round_up(exp2l(k) / ((long double)given->beta * k));
        const pram_address Pad = pram_reserve_array(self, "Pad", bins);
        const pram_address Last_Name = pram_reserve_array(self, "Last-Name", bins);
        pram_write(self, All_Named, true);
        uint64_t position = 0;
        uint64_t bin = pram_throw_ball(self, bins);
        uint64_t label = pram_random_in_span(self, pram_range_span(exp2l(beta_k)));
        pram_phase(self, "Contend within the bins");
        for (uint64_t i = 1; i <= beta_k; i++) {
            if (pram_claim(self, Pad + bin, label)) {
                position = pram_increment(self, Last_Name + bin);
                pram_note(self, "position", position);
                /* Once it has a position, it skips the rest of the loop. */
                pram_pause(self, (beta_k - i) * (PRAM_CLAIM_ROUNDS + PRAM_INCREMENT_ROUNDS));
                break;
            }
            pram_pause(self, PRAM_INCREMENT_ROUNDS);
        }
        pram_write_if(self, position == 0, All_Named, false);
        if (pram_read(self, All_Named)) {
            pram_phase(self, "Rank the positions");
            uint64_t before = pram_rank(self, bins, bin, pram_read(self, Last_Name + bin)).before;
            return pram_take_name(self, before + position);
        }
    }
}

static void estimate(const pram_parameters *given, uint64_t processors, pram_cost *cost)
{
    const double n = (double)processors;
    const double lg_n = log2(n + 1);
    const bool doubles = given->growth == PRAM_GROWTH_DOUBLE;
    double k = (double)given->start_k;
    double earlier_ks = 0;
    while (k < lg_n + 0.5) {
        earlier_ks += k;
        k = doubles ? 2 * k : k + 1;
    }
    const double bins = exp2(k) / (given->beta * k) + 1;
    cost->operations = n * (2 * given->beta * earlier_ks + 8 * lg_n);
    cost->addresses = 6 * bins;
    cost->cells = fmin(6 * bins, n * (4 + fmax(0, log2(bins / n))));
    cost->label_bits = given->beta * k;
}

const pram_algorithm PRAM_DESCRIPTOR(arbitrary_unbounded_mc) = {
    .size = sizeof(pram_algorithm),
    .name = "arbitrary-unbounded-mc",
    .run = run,
    .model = PRAM_MODEL_ARBITRARY,
    .default_beta = 8,
    .start_k = 2,
    .highest_k = 48,
    .bounds = {"O(n / log n)", "O(log^2 n)", "O(n log^2 n)"},
    .bounds_if_k_doubles = {"O(n^2 / log n)", "O(log n)", "O(n log n)"},
    .estimate = estimate,
};
