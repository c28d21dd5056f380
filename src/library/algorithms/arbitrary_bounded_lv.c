/*
 * In algorithm Arbitrary-Bounded-LV, processors write random values to the register Pad, and each
 * winner in turn takes the next name from a counter. If that ends below n, all start again.
 */
#include <anonpram/algorithm.h>

static uint64_t run(pram_processor *self, const pram_parameters *given)
{
    const uint64_t n = given->n;
    const uint64_t bins = pram_range_span(powl(n, given->beta));
    const pram_address Counter = pram_reserve(self, "Counter", 1);
    const pram_address Pad = pram_reserve(self, "Pad", 1);
    uint64_t name;
    do {
        pram_count_attempt(self);
        pram_write(self, Counter, name = 0);
        uint64_t bin = pram_random_in_span(self, bins);
        pram_phase(self, "Contend for Pad");
        for (uint64_t i = 1; i <= n; i++) {
            if (pram_claim(self, Pad, bin)) {
                name = pram_take_name(self, pram_increment(self, Counter));
                /* Once named, it skips the rest of the loop. */
                pram_pause(self, (n - i) * (PRAM_CLAIM_ROUNDS + PRAM_INCREMENT_ROUNDS));
                break;
            }
            pram_pause(self, PRAM_INCREMENT_ROUNDS);
        }
    } while (pram_read(self, Counter) != n);
    return name;
}

static void estimate(const pram_parameters *given, uint64_t processors, pram_cost *cost)
{
    const double n = (double)processors;
    cost->operations = n * (n + 5);
    cost->addresses = cost->cells = 2;
    cost->label_bits = given->beta * log2(n);
    cost->draws = (double)pram_range_span(powl(n, given->beta)) + 1;
}

const pram_algorithm PRAM_DESCRIPTOR(arbitrary_bounded_lv) = {
    .size = sizeof(pram_algorithm),
    .name = "arbitrary-bounded-lv",
    .run = run,
    .model = PRAM_MODEL_ARBITRARY,
    .las_vegas = true,
    .registers = 2,
    .default_beta = 3,
    .beta_from = 1,
    .beta_why = "its range would be smaller than n",
    .bounds = {"O(1)", "O(n)", "O(n log n)"},
    .estimate = estimate,
};
