/* Every way in which a machine can take its processors through the rounds. */
#ifndef TESTS_SHAPES_H
#define TESTS_SHAPES_H

#include "support/basics.h"

#include <anonpram/machine.h>

enum {
    FIRST_FIBER_SHAPE = 5
};

static const pram_machine_options shapes[] = {
    {.barrier = PRAM_BARRIER_DEFAULT},
    {.barrier = PRAM_BARRIER_DEFAULT, .pin = "cores"},
    {.barrier = PRAM_BARRIER_LOCKSTEP, .pin = "scatter"},
    {.barrier = PRAM_BARRIER_SPIN, .pin = "compact"},
    {.barrier = PRAM_BARRIER_PTHREAD},
    [FIRST_FIBER_SHAPE] = {.engine = PRAM_ENGINE_FIBERS, .workers = 1},
    {.engine = PRAM_ENGINE_FIBERS, .pin = "cores"},
    {.engine = PRAM_ENGINE_FIBERS, .workers = 3},
    {.engine = PRAM_ENGINE_FIBERS, .workers = 2, .barrier = PRAM_BARRIER_SPIN},
};

#define FOR_EACH_SHAPE(shape) for (size_t shape = 0; (shape) < COUNT_OF(shapes); (shape)++)

#endif
