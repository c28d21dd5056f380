/* Enters sites in the ledger, with the executables and libraries that their code lies in. */
#ifndef PROFILER_SITES_H
#define PROFILER_SITES_H

#include "profiler/profiler.h"

/* A site as the process sees it. */
struct local_site {
    enum site_kind kind;
    uint32_t depth;
    const void *addresses[SITE_FRAMES];
    bool begins_with_function; /* the first address is a function's, and not a return address */
    uint32_t after, before;    /* for a stretch */
};

/* Returns its number, which is the same in every process. It takes microseconds. */
uint32_t site_enter(const struct local_site *site);

/* True once half of the room is taken. The rest is kept for barriers and for innermost frames. */
bool sites_are_scarce(void);

#endif
