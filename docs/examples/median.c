/*
 * Follows the median of some random walks, with OpenMP. The walks move in parallel, but one thread
 * sorts them, for `anonpram profile` to find.
 */
#include <stdio.h>
#include <stdlib.h>

enum {
    WALKS = 100000,
    STEPS = 40
};

static long places[WALKS];

static int compare(const void *left, const void *right)
{
    const long a = *(const long *)left;
    const long b = *(const long *)right;
    return (a > b) - (a < b);
}

int main(void)
{
    for (unsigned step = 0; step < STEPS; step++) {
#pragma omp parallel for
        for (unsigned walk = 0; walk < WALKS; walk++) {
            unsigned seed = step * WALKS + walk;
            for (int move = 0; move < 16; move++)
                places[walk] += rand_r(&seed) % 2001 - 1000;
        }
        qsort(places, WALKS, sizeof *places, compare);
    }
    printf("the median is at %ld\n", places[WALKS / 2]);
    return 0;
}
