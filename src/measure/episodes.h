/*
 * Times a workload. Its threads run batches of episodes, and thread 0 sizes and times each batch:
 * growing ones to warm up and calibrate, the measured one, and one more in which it reads the clock
 * at every episode, for the tail. Those readings would slow the measured batch.
 */
#ifndef MEASURE_EPISODES_H
#define MEASURE_EPISODES_H

#include "measure/timed_row.h"

/* How long thread 0 works before each episode. */
static inline uint64_t episodes_lateness_ns(enum situation situation)
{
    return situation == ONE_LATE ? 50000 : situation == ONE_VERY_LATE ? 1000000 : 0;
}

pram_status episodes_measure(const struct timed_row *measured, struct reading *reading);

/* Starts the threads, places them, and has each play. */
pram_status team_launch(struct team *team, pram_error *error);

/* The CPU time that the thread or the process has used. */
uint64_t cpu_clock_ns(clockid_t clock);

void reading_note_cpu(struct reading *reading, int cpu);

#endif
