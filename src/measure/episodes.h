/*
 * Times a workload. Its threads run batches of episodes, and thread 0 sizes and times each batch.
 * First come batches of growing size, to warm up and calibrate. Then comes the measured batch. In
 * one last batch, thread 0 reads the clock at every episode, to find how slow the slowest ones are.
 * That batch is separate because reading the clock so often would slow the measured one.
 */
#ifndef MEASURE_EPISODES_H
#define MEASURE_EPISODES_H

#include "measure/episode_loop.h"

pram_status episodes_measure(const struct timed_row *measured, struct reading *reading);

/* Starts the threads, places them, and has each call the team's `take_part`. */
pram_status team_launch(struct team *team, pram_error *error);

/* The CPU time that the thread or the process has used. */
uint64_t cpu_clock_ns(clockid_t clock);

void reading_note_cpu(struct reading *reading, int cpu);

#endif
