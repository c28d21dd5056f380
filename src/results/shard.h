/* Shard I of N holds trial i, from 0, of each algorithm and n when i mod N = I - 1. */
#ifndef RESULTS_SHARD_H
#define RESULTS_SHARD_H

#include <stdint.h>

struct shard {
    uint64_t index;
    uint64_t count;
};

static inline uint64_t shard_share(struct shard shard, uint64_t trials)
{
    return (trials + shard.count - shard.index) / shard.count;
}

#endif
