/* These functions turn a paper's real-valued expressions into whole loop counts and ranges. */
#include <anonpram/ranges.h>

#include <math.h>

/* Beta is a double, so a value that is whole on paper (2.2 * 5) may be off by this share. */
#define TOLERANCE 0x1p-48L

static long double snap(long double real)
{
    long double nearest = roundl(real);
    return fabsl(real - nearest) <= real * TOLERANCE ? nearest : real;
}

bool pram_at_most(uint64_t count, long double threshold)
{
    return count <= snap(threshold);
}

uint64_t pram_range_span(long double real)
{
    /* The same result as below, without the slow changes of rounding mode that x87 needs there. */
    if (real >= 1 && real < 0x1p46L) {
        const int64_t below = (int64_t)(double)real;
        return (uint64_t)below - (real - below <= real * TOLERANCE);
    }
    long double whole = ceill(snap(real));
    if (whole >= 0x1p64L)
        return UINT64_MAX;
    return whole <= 1 ? 0 : (uint64_t)whole - 1;
}

uint64_t pram_round_up(long double real)
{
    uint64_t span = pram_range_span(real);
    return span == UINT64_MAX ? span : span + 1;
}
