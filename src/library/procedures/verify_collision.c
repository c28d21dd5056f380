/*
 * In the paper's procedure Verify-Collision, every processor in a bin tosses a coin. If both heads
 * and tails come up, the bin must hold more than one processor.
 */
#include <anonpram/procedures.h>
#include <anonpram/ranges.h>

pram_coins pram_reserve_coins(pram_processor *self, uint64_t last)
{
    pram_address Heads = pram_reserve_array(self, "Heads", last);
    return (pram_coins){Heads, pram_reserve_array(self, "Tails", last)};
}

bool pram_verify_collision(pram_processor *self, pram_coins coins, uint64_t bin)
{
    pram_write(self, coins.Heads + bin, false);
    pram_write(self, coins.Tails + bin, false);
    bool toss_is_tails = pram_random(self, 1);
    pram_write(self, (toss_is_tails ? coins.Tails : coins.Heads) + bin, true);
    uint64_t tails = pram_read(self, coins.Tails + bin);
    return tails == pram_read(self, coins.Heads + bin);
}

bool pram_verify_repeatedly(pram_processor *self, pram_coins coins, pram_address Detected,
                            uint64_t times)
{
    bool collision = false;
    for (uint64_t j = 1; j <= times; j++) {
        bool detected = pram_verify_collision(self, coins, 0);
        pram_write_if(self, detected, Detected, true);
        collision |= detected;
    }
    return collision;
}
