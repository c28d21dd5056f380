/*
 * Memory in which each register has a cache line of its own, and any thread may access any. Low
 * addresses index a flat array, whose pages exist only once written. All others go through the
 * sparse table, behind a small cache of each thread's own.
 */
#ifndef MEMORY_PADDED_H
#define MEMORY_PADDED_H

#include "memory/sparse.h"

/* Each thread makes its own copy for a run, so that an access touches no shared line but one. */
struct padded_view {
    struct pram_register *flat;
    uint64_t flat_count;
    struct register_rules rules;
    struct sparse_table *sparse;
    /* Address 0 is flat, so a zeroed entry matches nothing. */
    struct recent_register {
        uint64_t address;
        struct pram_register *cell;
    } recent[8];
};

struct padded_memory {
    struct padded_view view;
    _Alignas(CACHE_LINE) struct sparse_table sparse;
};

/* Enough that a program which uses O(n) registers seldom needs the table. Under a limit on address
 * space there may be fewer. */
static inline uint64_t padded_flat_count(uint64_t processors)
{
    return max_u64(4096, 32 * processors);
}

/* False when out of memory. Only one that was made needs destroying, but a zeroed one may be. */
bool padded_init(struct padded_memory *memory, uint64_t processors);
void padded_destroy(struct padded_memory *memory);

void padded_begin_run(struct padded_memory *memory, enum write_rule rule, uint64_t seed);

/* Makes every register 0 again, given a round that no access went past. */
void padded_end_run(struct padded_memory *memory, uint64_t last_round);

struct pram_register *padded_find_sparse(struct padded_view *view, uint64_t address, bool create);

/* Gives `unwritten` for a register that nobody wrote before that round. */
static inline uint64_t padded_read_or(struct padded_view *view, uint64_t round, uint64_t address,
                                      uint64_t unwritten)
{
    const struct pram_register *cell = LIKELY(address < view->flat_count)
                                           ? &view->flat[address]
                                           : padded_find_sparse(view, address, false);
    return cell ? register_read(cell, &view->rules, round, unwritten) : unwritten;
}

static inline uint64_t padded_read(struct padded_view *view, uint64_t round, uint64_t address)
{
    return padded_read_or(view, round, address, 0);
}

static inline enum write_outcome padded_write(struct padded_view *view, uint64_t open_round,
                                              struct write *write)
{
    struct pram_register *cell = LIKELY(write->address < view->flat_count)
                                     ? &view->flat[write->address]
                                     : padded_find_sparse(view, write->address, true);
    return cell ? register_write(cell, &view->rules, open_round, write) : WRITE_NO_MEMORY;
}

static inline void padded_prefetch(const struct padded_view *view, uint64_t address)
{
    if (address < view->flat_count)
        prefetch_to_read(&view->flat[address]);
    else
        sparse_prefetch(view->sparse, address);
}

#endif
