/*
 * Records one trial's reads and writes, and plays them again in the same rounds, with no private
 * work between them. Threads of one process share the one recording.
 */
#ifndef MEASURE_REPLAY_H
#define MEASURE_REPLAY_H

#include "library/internal.h"

enum {
    MOST_RECORDED_OPERATIONS = 1 << 23 /* each takes 32 bytes */
};

enum replay_registers {
    REPLAY_AS_RECORDED,
    REPLAY_ON_OWN_REGISTERS /* no two processors use the same one */
};

/* Forgets any earlier recording. The observer is for one trial, on that many threads. */
struct observer replay_record(size_t threads);

/* An algorithm that plays the recording of `original`, and returns the same outputs. */
pram_algorithm replay_algorithm(const pram_algorithm *original, enum replay_registers registers);

#endif
