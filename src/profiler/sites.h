/* Finds out which executable or library an address lies in, and gives each site its number. */
#ifndef PROFILER_SITES_H
#define PROFILER_SITES_H

#include "profiler/profiler.h"

/* True if a wait would return into the profiler, because the program reached it by a tail call. */
bool is_in_profiler(const void *address);

/* What the profiler has learnt about an address in the program's code. */
struct known_address {
    _Atomic uintptr_t key;
    _Atomic uint32_t site;       /* its number in the ledger plus 1, or 0 until it has one */
    const void *_Atomic runtime; /* for openmp.c */
};

/* Never NULL. Where the table is full, it is `spare`, cleared. */
struct known_address *known_address_find(const void *address, enum site_kind kind,
                                         struct known_address *spare);

uint32_t site_register(const void *address, enum site_kind kind, bool is_function);

static inline uint32_t site_of(struct known_address *known, const void *address,
                               enum site_kind kind, bool is_function)
{
    if (UNLIKELY(!known->site))
        known->site = 1 + site_register(address, kind, is_function);
    return known->site - 1;
}

#endif
