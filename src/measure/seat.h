/* Tells a subprocess, through shared memory, on which CPUs its rows run. */
#ifndef MEASURE_SEAT_H
#define MEASURE_SEAT_H

#include "measure/timed_row.h"

/* The text of the row's pinning follows it in memory. */
struct seat {
    struct placement placement;
    unsigned cpus[LIMIT_CPU_NUMBER + 1];
};

/* The bytes of that text. */
size_t seat_extra_bytes(const struct timed_row *measured);

void seat_fill(struct seat *seat, const struct timed_row *measured);

/*
 * In the subprocess: confines it to the row's CPUs. A user's subprocess is no fork, so there this
 * also points the row at that process's own copies.
 */
pram_status seat_take(struct seat *seat, struct timed_row *measured, pram_error *error);

pram_status confine_process(const unsigned *cpus, size_t count, pram_error *error);

#endif
