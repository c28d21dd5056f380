/*
 * A shard is the share of a run's trials that one job carries out. These functions choose this
 * job's shard, name its file, and keep it from overwriting another shard's file.
 */
#ifndef RUN_SHARD_H
#define RUN_SHARD_H

#include "base/buffer.h"
#include "commands/run/saved_shard.h"

#include <stdbool.h>

/* Reads "I/N" or "auto"; NULL is the whole run. Exits on a wrong call. */
struct shard shard_choose(const char *text);

/* The rank that mpirun or srun gave this process, or else the whole run. */
struct shard shard_of_rank(void);

/* Adds the file name, with the shard's number for each "{shard}". */
void shard_name_file(struct buffer *into, const char *pattern, struct shard shard);

/* For an output: false, having said why, if the file holds another share than the shard_claim's. */
bool shard_may_replace(const char *path, const void *claim);

/* Jobs 1-2 of an array 1-4 look like a whole array. Only the files of the others can tell. */
void shard_refuse_if_resubmitted(const char *pattern, const struct shard_claim *ours);

#endif
