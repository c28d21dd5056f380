/*
 * Processors contend for Pad with their labels, and each winner takes the next position from
 * Counter, until all have one. Several of the Arbitrary algorithms use this as their inner loop.
 */
#include <anonpram/procedures.h>

uint64_t pram_take_position(pram_processor *self, pram_address All_Named, pram_address Pad,
                            pram_address Counter, uint64_t label)
{
    uint64_t position = 0;
    pram_phase(self, "Contend until all have won");
    do {
        pram_write(self, All_Named, true);
        if (position != 0) {
            pram_pause(self, PRAM_CLAIM_ROUNDS + PRAM_INCREMENT_ROUNDS);
        } else if (pram_claim(self, Pad, label)) {
            position = pram_increment(self, Counter);
            pram_note(self, "position", position);
        } else {
            pram_write(self, All_Named, false);
            pram_pause(self, PRAM_INCREMENT_ROUNDS - 1);
        }
    } while (!pram_read(self, All_Named));
    return position;
}
