/*
 * In algorithm Arbitrary-Bounded-MC, processors contend for the register Pad with random labels of
 * k bits, and each winner takes the next name. They double k and start again until the names are so
 * few, compared with the possible labels, that two processors are unlikely to share a label.
 */
#include <anonpram/algorithm.h>

static uint64_t run(pram_processor *self, const pram_parameters *given)
{
    const pram_address Last_Name = pram_reserve(self, "Last-Name", 1);
    const pram_address All_Named = pram_reserve(self, "All-Named", 1);
    const pram_address Pad = pram_reserve(self, "Pad", 1);
    for (uint64_t k = given->start_k;; k = 2 * k) {
        pram_count_attempt(self);
        pram_note(self, "k", k);
        pram_write(self, Last_Name, 0);
        uint64_t bin = pram_random_in_span(self, pram_range_span(exp2l(k)));
        uint64_t name = pram_take_position(self, All_Named, Pad, Last_Name, bin);
        if (pram_at_most(pram_read(self, Last_Name), exp2l(k / (long double)given->beta)))
            return pram_take_name(self, name);
    }
}

static void estimate(const pram_parameters *given, uint64_t processors, pram_cost *cost)
{
    const double n = (double)processors;
    const double start_k = (double)given->start_k;
    const double doublings = fmax(0, ceil(log2(given->beta * log2(n + 1) / start_k)));
    cost->operations = 2 * n * (n + 2) * (doublings + 1);
    cost->addresses = cost->cells = 3;
    cost->label_bits = start_k * exp2(doublings);
}

const pram_algorithm PRAM_DESCRIPTOR(arbitrary_bounded_mc) = {
    .size = sizeof(pram_algorithm),
    .name = "arbitrary-bounded-mc",
    .run = run,
    .model = PRAM_MODEL_ARBITRARY,
    .registers = 3,
    .default_beta = 4,
    .start_k = 2,
    .highest_k = 1024,
    .bounds = {"O(1)", "O(n)", "O(n log n)"},
    .estimate = estimate,
};
