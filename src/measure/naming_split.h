/*
 * Splits the time of a naming on threads, by subtraction. An operation can take as little time as
 * reading the clock, so none is timed. One trial is recorded instead, and then run in three ways,
 * in turns: for real, replayed, and replayed with each processor on registers of its own.
 *
 * The last is the barrier's share, with the trial's start and plain access to registers. What the
 * plain replay takes beyond that is contention, and the rest of the real trial is private work.
 */
#ifndef MEASURE_NAMING_SPLIT_H
#define MEASURE_NAMING_SPLIT_H

#include "measure/timed_row.h"

/* Fills in the reading's two shares. Noise can take either below 0 or above 1. */
pram_status naming_split(const struct timed_row *measured, unsigned repetition,
                         struct reading *reading);

#endif
