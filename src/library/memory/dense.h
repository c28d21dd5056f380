/*
 * Dense memory takes 16 bytes for a register, and uses no atomics. That is safe because its threads
 * alternate between two phases: either they all only read, or each partition of the addresses is
 * written by one thread alone, in the order of the rounds.
 *
 * Low addresses index a flat array. A reservation beyond those gets a segment of that array if it
 * is small enough for the processors to use well. All other registers lie in their partition's hash
 * table. As in a padded register, a value stamped in an earlier run reads as 0, so nothing is
 * cleared between runs.
 */
#ifndef MEMORY_DENSE_H
#define MEMORY_DENSE_H

#include "memory/directory.h"
#include "memory/write_rule.h"

enum {
    DENSE_CELLS_PER_PROCESSOR = 32, /* of low addresses, and of one reservation at most */
    DENSE_FLAT_SHARE = 4,           /* the whole array is this many times the low addresses */
    DENSE_MOST_SEGMENTS = 16
};

struct dense_cell {
    uint64_t value;
    uint64_t time; /* of its last write */
};

struct dense_entry {
    uint64_t address;
    struct dense_cell cell;
};

struct dense_segment {
    uint64_t first;
    uint64_t count;
    struct dense_cell *cells;
};

struct dense_partition {
    _Alignas(CACHE_LINE) struct dense_entry *entries;
    unsigned capacity_bits;
    size_t used;
    uint64_t highest_hashed;
    uint64_t reservations_seen;
    uint64_t cells_allotted; /* to segments; every partition arrives at the same places */
    size_t segment_count;
    struct dense_segment segments[DENSE_MOST_SEGMENTS];
};

struct dense_memory {
    struct dense_cell *flat;
    uint64_t low_count;
    struct register_rules rules;
    size_t partition_count;
    struct dense_partition *partitions;
};

struct posted_write {
    uint64_t address;
    uint64_t value;
};

/* Under a limit on address space there may be fewer, and more registers are hashed. */
static inline uint64_t dense_low_count(uint64_t processors)
{
    return max_u64(4096, DENSE_CELLS_PER_PROCESSOR * processors);
}

/* False when out of memory. Destroy it either way; a zeroed one may be destroyed too. */
bool dense_init(struct dense_memory *memory, uint64_t processors, size_t partitions);
void dense_destroy(struct dense_memory *memory);

void dense_begin_run(struct dense_memory *memory, enum write_rule rule, uint64_t seed);

/* Makes every register 0 again, given a round that no access went past. */
void dense_end_run(struct dense_memory *memory, uint64_t last_round);

/* Registers that share a cache line share a partition. */
static inline size_t dense_partition_of(const struct dense_memory *memory, uint64_t address)
{
    if (memory->partition_count == 1)
        return 0;
    uint64_t hash = address / (CACHE_LINE / sizeof *memory->flat) * UINT64_C(0x9e3779b97f4a7c15);
    return (hash >> 32) * memory->partition_count >> 32;
}

/* Gives segments to the reservations that the partition has not seen. For its writer. */
void dense_note_reservations(struct dense_memory *memory, size_t partition,
                             const struct directory *directory);

/*
 * Makes writes of the round in `last`, all in one partition, and adds the new registers to *cells.
 * On a failure it stops, with that write in `last`.
 */
enum write_outcome dense_write(struct dense_memory *memory, size_t partition,
                               const struct posted_write *writes, size_t count, struct write *last,
                               uint64_t *cells);

uint64_t dense_read_high(const struct dense_memory *memory, uint64_t address);
void dense_prefetch_high(const struct dense_memory *memory, uint64_t address);

static inline uint64_t dense_value(const struct dense_memory *memory, const struct dense_cell *cell)
{
    return cell->value & -(uint64_t)(cell->time > memory->rules.epoch);
}

static inline uint64_t dense_read(const struct dense_memory *memory, uint64_t address)
{
    return LIKELY(address < memory->low_count) ? dense_value(memory, &memory->flat[address])
                                               : dense_read_high(memory, address);
}

static inline void dense_prefetch(const struct dense_memory *memory, uint64_t address)
{
    if (LIKELY(address < memory->low_count))
        prefetch_to_read(&memory->flat[address]);
    else
        dense_prefetch_high(memory, address);
}

#endif
