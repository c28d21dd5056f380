/*
 * Finds which of many ranges holds an address. libdw reads a whole symbol table for each address,
 * which takes seconds for the places of a large library.
 */
#ifndef PROFILE_ADDRESS_INDEX_H
#define PROFILE_ADDRESS_INDEX_H

#include "base/allocate.h"

#include <stdint.h>

struct address_range {
    uint64_t start, end; /* the end is not in the range */
    uint64_t rank;       /* of ranges with one start, the lowest rank wins */
    const void *owner;
    uint64_t reach; /* address_index_sort sets this to the highest end so far */
};

typedef LIST_OF(struct address_range) address_index;

/* Call it after adding the last range, and before the first search. */
void address_index_sort(address_index *index);

/* Of the ranges that hold the address, returns the one that starts last, or NULL. */
const struct address_range *address_index_find(const address_index *index, uint64_t address);

#endif
