/* The order of batches, and how they become times, on made-up machines. No clock is read. */
#include "fixtures.h"

#include "measure/side_by_side.h"

#include <math.h>

TestSuite(side_by_side, .timeout = 60);

enum {
    ROWS = 3,
    SEEDS = 3000
};

Test(side_by_side, every_row_has_the_same_mean_place_and_leads_as_often)
{
    unsigned firsts[ROWS] = {0};
    for (uint64_t run = 0; run < SEEDS; run++) {
        size_t order[MOST_PASSES * ROWS];
        side_by_side_order(order, ROWS, MOST_PASSES, &(uint64_t){scramble(run)});
        size_t places[ROWS] = {0};
        for (size_t i = 0; i < COUNT_OF(order); i++)
            places[order[i]] += i;
        cr_assert(places[0] == places[1] && places[1] == places[2]);
        firsts[order[0]]++;
    }
    for (size_t row = 0; row < ROWS; row++)
        cr_expect_float_eq(firsts[row] / (double)SEEDS, 1.0 / ROWS, 0.03);
}

/* The second row's time over the first's, where `pace` scales each batch by its place. */
static double read_pair(double factor, double (*pace)(size_t place), uint64_t seed)
{
    size_t order[2 * MOST_PASSES];
    side_by_side_order(order, 2, MOST_PASSES, &seed);
    struct batch batches[2][MOST_PASSES];
    for (size_t place = 0; place < COUNT_OF(order); place++)
        batches[order[place]][place / 2] =
            (struct batch){10 * pace(place) * (order[place] ? factor : 1), 10};
    double times[2];
    side_by_side_times((const struct batch *[]){batches[0], batches[1]}, 2, MOST_PASSES, times);
    return times[1] / times[0];
}

static double slows_steadily(size_t place)
{
    return pow(1.1, (double)place);
}

static double slows_whoever_goes_first(size_t place)
{
    return place % 2 == 0 ? 1.3 : 1;
}

static double halves_and_is_interrupted(size_t place)
{
    return (place < 7 ? 1 : 2) * (place == 11 ? 50 : 1);
}

Test(side_by_side, neither_drift_nor_order_nor_one_interruption_moves_a_ratio)
{
    for (uint64_t seed = 0; seed < 100; seed++) {
        cr_assert_float_eq(read_pair(1.05, slows_steadily, seed), 1.05, 1e-9);
        cr_assert_float_eq(read_pair(1.05, slows_whoever_goes_first, seed), 1.05, 1e-9);
        cr_assert_float_eq(read_pair(1.05, halves_and_is_interrupted, seed), 1.05, 1e-9);
    }
}
