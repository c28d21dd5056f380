/*
 * The processors find their ranks in one pass up a binary tree over the bins. At each level a
 * processor writes its subtree's weight and reads its sibling's. All in a subtree write the same
 * weight, so it is legal on Common, and an empty subtree reads as 0 because the registers are
 * fresh.
 */
#include <anonpram/procedures.h>

static void add_sibling(pram_ranking *ranking, uint64_t node, uint64_t sibling)
{
    if (node & 1)
        ranking->before += sibling;
    ranking->total += sibling;
}

pram_ranking pram_rank(pram_processor *self, uint64_t bins, uint64_t bin, uint64_t weight)
{
    if (bin - 1 > bins - 1)
        pram_fail(self, "pram_rank needs a bin from 1 to the number of bins");
    uint64_t nodes = 0;
    for (uint64_t last = bins - 1; last > 0; last /= 2)
        if (__builtin_add_overflow(nodes, last | 1, &nodes) || ++nodes == 0)
            pram_fail(self, "ranking needs more than 2^64 registers: choose a milder beta");
    pram_address Level = pram_reserve(self, "Tree", nodes);

    pram_ranking ranking = {.before = 0, .total = weight};
    for (uint64_t last = bins - 1, node = bin - 1; last > 0; last /= 2, node /= 2) {
        pram_write(self, Level + node, ranking.total);
        add_sibling(&ranking, node, pram_read(self, Level + (node ^ 1)));
        Level += (last | 1) + 1;
    }
    return ranking;
}

/* Every level uses the same registers, so each writer erases its weight once it has been read. */
pram_ranking pram_rank_in_place(pram_processor *self, pram_address Tree, uint64_t bins,
                                uint64_t bin, uint64_t weight)
{
    if (bin >= bins)
        pram_fail(self, "pram_rank_in_place needs a bin below the number of bins");
    pram_ranking ranking = {.before = 0, .total = weight};
    for (uint64_t last = bins - 1, node = bin; last > 0; last /= 2, node /= 2) {
        pram_write(self, Tree + node, ranking.total);
        if ((node ^ 1) <= last)
            add_sibling(&ranking, node, pram_read(self, Tree + (node ^ 1)));
        else
            pram_pause(self, 1);
        pram_write(self, Tree + node, 0);
    }
    return ranking;
}
