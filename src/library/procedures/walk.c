/*
 * The processors estimate their number by a random walk over levels. At each step, each of them
 * beeps with probability 2^-level. The level goes up if anyone beeps, and down otherwise, so it
 * settles near lg n. docs/proofs.md has the analysis.
 */
#include <anonpram/procedures.h>

enum {
    HIGHEST_LEVEL = 56, /* so that a few times 2^level registers still have addresses */
    EXTRA_VISITS = 4
};

/* True with probability 2^-level, for under two bits on average. */
static bool beeps(pram_processor *self, uint64_t level)
{
    while (level > 0 && pram_random(self, 1))
        level--;
    return level == 0;
}

uint64_t pram_walk_among(pram_processor *self, pram_signal *signal, bool is_counted)
{
    uint8_t visits[HIGHEST_LEVEL] = {0};
    uint64_t level = 1;
    pram_phase(self, "Walk to the size");
    while (++visits[level - 1] < level + EXTRA_VISITS) {
        if (pram_anyone(self, signal, is_counted && beeps(self, level)))
            level += level < HIGHEST_LEVEL;
        else
            level -= level > 1;
    }
    pram_note(self, "level", level);
    return level;
}

uint64_t pram_walk_to_size(pram_processor *self)
{
    return pram_walk_among(self, &(pram_signal){pram_reserve(self, "Beep", 1), 0}, true);
}
