/*
 * Takes each reading in a new subprocess. That way a barrier that becomes hopelessly slow can be
 * cut off, no runtime's idle threads outlive their turn, and every reading gets fresh cache lines.
 */
#ifndef MEASURE_SAMPLER_H
#define MEASURE_SAMPLER_H

#include "measure/timed_row.h"

/*
 * Calls `on_tick` 20 times a second meanwhile. The reading's status is PRAM_ERROR_CANCELLED if a
 * stop is wanted, and PRAM_ERROR_TIMEOUT if it hangs. Its error describes any failure. A reading
 * that spans a suspension is taken again.
 */
void sampler_take(const struct timed_row *measured, unsigned repetition, struct reading *reading,
                  void (*on_tick)(void *), void *context);

extern const struct subprocess_task reading_task;

#endif
