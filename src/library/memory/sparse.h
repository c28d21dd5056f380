/*
 * The table from 64-bit addresses to registers, which grows while processors use it.
 *
 * Look-ups take no lock: they probe a shard's index inside an RCU read section. Inserts lock the
 * shard. One that fills the index publishes a larger copy and retires the old one, which is freed
 * after a grace period, away from any round. A look-up in a retired index misses only registers
 * that were inserted since the last barrier, and those still read as 0. Registers never move.
 *
 * liburcu's own cds_lfht and call_rcu are not used, because they abort the process when memory or
 * threads run out.
 */
#ifndef MEMORY_SPARSE_H
#define MEMORY_SPARSE_H

#include "memory/pool.h"
#include "memory/register.h"

#include <pthread.h>

enum {
    SPARSE_SHARD_BITS = 6
};

struct sparse_index;

struct sparse_shard {
    _Alignas(CACHE_LINE) pthread_mutex_t lock;
    size_t used;
    struct pool pool;
};

struct sparse_table {
    _Atomic(struct sparse_index *) indexes[1 << SPARSE_SHARD_BITS];
    struct sparse_shard shards[1 << SPARSE_SHARD_BITS];
    _Atomic(struct sparse_index *) retired;
};

void sparse_init(struct sparse_table *table);
void sparse_destroy(struct sparse_table *table);

/* For threads registered with liburcu. NULL if absent, or for an insert, if out of memory. */
struct pram_register *sparse_find(struct sparse_table *table, uint64_t address);
struct pram_register *sparse_insert(struct sparse_table *table, uint64_t address);

void sparse_prefetch(struct sparse_table *table, uint64_t address);

/* Frees retired indexes. It waits for a grace period, so no processor may call it. */
void sparse_reclaim(struct sparse_table *table);

/* Forgets every address, and keeps the registers for reuse. Call it between runs. */
void sparse_clear(struct sparse_table *table);

#endif
