/* Which shard a saved file holds. */
#ifndef RUN_SAVED_SHARD_H
#define RUN_SAVED_SHARD_H

#include "results/context.h"

struct shard_claim {
    struct shard shard;
    uint64_t seed; /* of the whole run's first trial */
    uint64_t trials;
};

/* The shard that a file of any format holds. Where it does not say, it is taken for our run's. */
struct shard shard_in_file(const char *path, const struct shard_claim *ours);

#endif
