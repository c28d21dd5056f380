/* Which share of a run's trials is ours. */
#ifndef CLI_SHARD_H
#define CLI_SHARD_H

#include "results/shard.h"
#include "tool/buffer.h"

/* Reads "I/N" or "auto"; NULL is the whole run. Exits on a wrong call. */
struct shard shard_choose(const char *text);

/* Adds the file name, with the shard's number for each "{shard}". */
void shard_name_file(struct buffer *into, const char *pattern, struct shard shard);

#endif
