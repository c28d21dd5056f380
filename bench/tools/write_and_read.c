/*
 * against.py runs this file to time a write and a read of one shared register. It names nobody: all
 * return 1, which counts as duplicates.
 */
#include <anonpram/algorithm.h>

enum {
    PAIRS = 1000
};

static uint64_t run(pram_processor *self, const pram_parameters *given)
{
    (void)given;
    const pram_address Pad = pram_reserve(self, "Pad", 1);
    const uint64_t own = pram_random(self, UINT64_MAX);
    for (uint64_t pair = 0; pair < PAIRS; pair++)
        pram_claim(self, Pad, own + pair);
    return 1;
}

const pram_algorithm anonpram_algorithm = {
    .size = sizeof(pram_algorithm), .name = "write-and-read", .run = run};
