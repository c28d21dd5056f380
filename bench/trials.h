/* Times whole trials of a naming algorithm, and finds where their time goes. */
#ifndef BENCH_TRIALS_H
#define BENCH_TRIALS_H

#include "bench/case.h"

pram_status trials_measure(const struct bench_case *measured, unsigned repetition,
                           struct reading *reading);

#endif
