/*
 * Ranks, by one pass up a binary tree over the bins. At each level a processor writes its subtree's
 * weight and reads its sibling's. All in a subtree write the same weight, so it is legal on Common,
 * and an empty subtree reads as 0 because the registers are fresh.
 */
#include "naming/procedures.h"

struct ranking rank_bins(pram_processor *self, uint64_t bins, uint64_t bin, uint64_t weight)
{
    uint64_t nodes = 0;
    for (uint64_t last = bins - 1; last > 0; last /= 2)
        if (__builtin_add_overflow(nodes, last | 1, &nodes) || ++nodes == 0)
            pram_fail(self, "ranking needs more than 2^64 registers: choose a milder beta");
    pram_address Level = pram_reserve(self, "Tree", nodes);

    struct ranking ranking = {.before = 0, .total = weight};
    for (uint64_t last = bins - 1, node = bin - 1; last > 0; last /= 2, node /= 2) {
        pram_write(self, Level + node, ranking.total);
        uint64_t sibling = pram_read(self, Level + (node ^ 1));
        if (node & 1)
            ranking.before += sibling;
        ranking.total += sibling;
        Level += (last | 1) + 1;
    }
    return ranking;
}
