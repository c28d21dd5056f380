/*
 * A duel shows on Common whether a bin is shared. Common forbids different values in one round, but
 * not in different rounds. So each processor writes at a random moment, and all who write in one
 * round write that round's stamp. Whoever then reads a later stamp than its own has lost.
 *
 * A duel costs one wait: the engine lets its writes run ahead, and answers two reads in a row at
 * once. docs/proofs.md has the analysis, under Theorems B and H.
 */
#include <anonpram/procedures.h>

enum {
    MOMENTS = PRAM_DUEL_MOMENTS,
    PAIRS_OF_MOMENTS = MOMENTS * (MOMENTS - 1)
};

static bool loses_on_one(pram_processor *self, pram_address Bin, uint64_t first_stamp)
{
    const uint64_t moment = pram_random(self, MOMENTS - 1);
    pram_pause(self, moment);
    pram_write(self, Bin, first_stamp + moment);
    pram_pause(self, MOMENTS - 1 - moment);
    return pram_read(self, Bin) > first_stamp + moment;
}

/*
 * The two registers get different moments. Moment 0 has no round, which leaves one for the second
 * read: its register is not written at all, and so holds at most an earlier duel's stamp.
 */
static bool loses_on_two(pram_processor *self, pram_address Bin, uint64_t first_stamp)
{
    const uint64_t move = pram_random(self, PAIRS_OF_MOMENTS - 1);
    const uint64_t left = move % MOMENTS;
    const uint64_t right = (left + 1 + move / MOMENTS) % MOMENTS;
    for (uint64_t moment = 1; moment < MOMENTS; moment++)
        pram_write_if(self, moment == left || moment == right, Bin + (moment == right),
                      first_stamp + moment);
    const bool lost_left = pram_read(self, Bin) > first_stamp + left;
    const bool lost_right = pram_read(self, Bin + 1) > first_stamp + right;
    return lost_left || lost_right;
}

bool pram_loses_duel(pram_processor *self, pram_address Bin, uint64_t width, uint64_t duel)
{
    if (width < 1 || width > 2 || duel >= UINT64_MAX / MOMENTS)
        pram_fail(self, "pram_loses_duel needs a width of 1 or 2, and a duel below 2^64 / 6");
    const uint64_t first_stamp = duel * MOMENTS;
    return width == 1 ? loses_on_one(self, Bin, first_stamp) : loses_on_two(self, Bin, first_stamp);
}
