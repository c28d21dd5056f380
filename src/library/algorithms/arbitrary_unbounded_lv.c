/*
 * In algorithm Arbitrary-Unbounded-LV, processors contend for positions as in the bounded
 * algorithm, but in n / ln n bins at once. They then rank the bins, to turn positions into names.
 */
#include <anonpram/algorithm.h>

static uint64_t run(pram_processor *self, const pram_parameters *given)
{
    const uint64_t n = given->n;
    const uint64_t bins = pram_round_up(pram_over_ln(n));
    const uint64_t labels = pram_range_span(powl(n, given->beta));
    const pram_address All_Named = pram_reserve(self, "All-Named", 1);
    const pram_address Bin = pram_reserve_array(self, "Bin", bins);
    uint64_t position;
    pram_ranking ranking;
    do {
        pram_count_attempt(self);
        pram_address Counter = pram_reserve_array(self, "Counter", bins);
        uint64_t bin = pram_throw_ball(self, bins);
        uint64_t label = pram_random_in_span(self, labels);
        position = pram_take_position(self, All_Named, Bin + bin, Counter + bin, label);
        pram_phase(self, "Rank the positions");
        ranking = pram_rank(self, bins, bin, pram_read(self, Counter + bin));
    } while (ranking.total != n);
    return pram_take_name(self, ranking.before + position);
}

static void estimate(const pram_parameters *given, uint64_t processors, pram_cost *cost)
{
    const double n = (double)processors;
    const double lg_n = log2(n + 1);
    cost->operations = 6 * n * lg_n;
    cost->addresses = cost->cells = 6 * n / lg_n;
    cost->label_bits = given->beta * log2(n);
    cost->draws = ((double)pram_range_span(powl(n, given->beta)) + 1) *
                  (double)pram_round_up(pram_over_ln(processors));
}

const pram_algorithm PRAM_DESCRIPTOR(arbitrary_unbounded_lv) = {
    .size = sizeof(pram_algorithm),
    .name = "arbitrary-unbounded-lv",
    .run = run,
    .model = PRAM_MODEL_ARBITRARY,
    .las_vegas = true,
    .default_beta = 3,
    .bounds = {"O(n / log n)", "O(log n)", "O(n log n)"},
    .estimate = estimate,
};
