/* A reading of a user's program is one whole run of it. */
#ifndef MEASURE_PROGRAM_READING_H
#define MEASURE_PROGRAM_READING_H

#include "measure/timed_row.h"

/* As sampler_take. False if the run spanned a suspension. */
bool program_measure(const struct timed_row *measured, struct reading *reading,
                     void (*on_tick)(void *), void *context);

/* Runs the setting's `prepare`, if it has one. */
pram_status program_prepare(const struct program_setting *setting, void (*on_tick)(void *),
                            void *context, pram_error *error);

#endif
