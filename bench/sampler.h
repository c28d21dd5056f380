/*
 * Takes each reading in a new process. A peer that collapses can then be cut off, no runtime's idle
 * threads outlive their turn, and every repetition gets fresh cache lines.
 */
#ifndef BENCH_SAMPLER_H
#define BENCH_SAMPLER_H

#include "bench/case.h"

/*
 * Calls `on_tick` about ten times a second meanwhile. Gives PRAM_ERROR_CANCELLED if a stop is
 * wanted, and describes any other failure in the reading.
 */
pram_status sampler_take(const struct bench_case *measured, unsigned repetition,
                         struct reading *reading, void (*on_tick)(void *), void *context);

#endif
