/* What the preloaded library did, which it says at exit if ANONPRAM_VERBOSE is set. */
#ifndef PRELOAD_TALLY_H
#define PRELOAD_TALLY_H

#include "support/basics.h"

#include <stdatomic.h>
#include <stdbool.h>

enum fate {
    FATE_SERVABLE, /* it could be ours when it was made; some of these get the next three too */
    FATE_SERVED,
    FATE_BYPASSED,
    FATE_NO_MEMORY,
    FATE_SHARED,
    FATE_TOO_LARGE,
    FATE_UNDER_VALGRIND,
    FATE_UNKNOWN_LAYOUT,
    FATE_COUNT
};

struct tally {
    _Alignas(CACHE_LINE) _Atomic uint64_t episodes; /* that ours served */
    _Atomic uint64_t barriers[FATE_COUNT];
    _Atomic uint64_t served_then_bypassed;
};

extern bool tally_is_kept;

void tally_read_setting(void);

static inline void tally_add(_Atomic uint64_t *count)
{
    if (UNLIKELY(tally_is_kept))
        atomic_fetch_add_explicit(count, 1, memory_order_relaxed);
}

static inline void tally_give_back(struct tally *tally, bool was_served, enum fate why)
{
    tally_add(was_served ? &tally->served_then_bypassed : &tally->barriers[why]);
}

/* These write to standard error. The second does so whatever the setting. */
void tally_print(const struct tally *tally);
void tally_warn_of_order(void);

#endif
