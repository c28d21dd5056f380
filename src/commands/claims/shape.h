/* The functions of n, and of the registers C, that bounds are stated in. */
#ifndef CLAIMS_SHAPE_H
#define CLAIMS_SHAPE_H

#include <stdbool.h>

/*
 * The value of a bound as a descriptor states it, such as "O(n log n / C + log n)". Logarithms are
 * to base 2. Taking it from the text means that what is shown is what is tested. NaN if it cannot
 * be read.
 */
double shape_value(const char *bound, double n, double cells);

bool shape_is_lower_bound(const char *bound);

#endif
