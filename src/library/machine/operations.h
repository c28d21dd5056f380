/*
 * An engine uses these calls to start a processor's program, to give it its operations, and to
 * deliver its output.
 */
#ifndef MACHINE_OPERATIONS_H
#define MACHINE_OPERATIONS_H

#include "engine/run.h"

/* Runs the program, and returns its output. */
uint64_t processor_start(pram_processor *self);

/* Waits until the processor's posted writes are made, and then hands its output to the caller. */
void processor_deliver(pram_processor *self, uint64_t output);

struct operations processor_operations(bool is_observed);

#endif
