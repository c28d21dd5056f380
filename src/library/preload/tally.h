/*
 * What the drop-in did. Each process says that at exit if ANONPRAM_VERBOSE is set. All processes of
 * a program also add it up in one tally, if the command shares one with them.
 */
#ifndef PRELOAD_TALLY_H
#define PRELOAD_TALLY_H

#include "support/basics.h"

#include <stdatomic.h>
#include <stdbool.h>

#define TALLY_VARIABLE "ANONPRAM_TALLY"

enum fate {
    FATE_SERVABLE, /* it could be ours when it was made; some of these get the next three too */
    FATE_SERVED,
    FATE_BYPASSED,
    FATE_NO_MEMORY,
    FATE_SHARED,
    FATE_TOO_LARGE,
    FATE_UNDER_VALGRIND,
    FATE_UNKNOWN_LAYOUT,
    FATE_SERVED_THEN_BYPASSED, /* these count as served too */
    FATE_COUNT
};

struct drop_in_tally {
    uint64_t stamp; /* of a shared one */
    _Atomic uint64_t barriers[FATE_COUNT];
    _Atomic uint32_t largest_count;                 /* of threads, among the barriers served */
    _Alignas(CACHE_LINE) _Atomic uint64_t episodes; /* that ours served; a shared one has 0 */
};

/* Why a barrier with that fate stays with glibc. NULL for the first two. */
static inline const char *tally_reason(enum fate fate)
{
    static const char *const reasons[FATE_COUNT] = {
        [FATE_BYPASSED] = "called directly in glibc, or by more threads than the count",
        [FATE_NO_MEMORY] = "no memory for ours",
        [FATE_SHARED] = "shared between processes",
        [FATE_TOO_LARGE] = "for over 65,535 threads",
        [FATE_UNDER_VALGRIND] = "it runs under Valgrind, which understands only glibc's",
        [FATE_UNKNOWN_LAYOUT] = "ours needs the layout that glibc has had since 2.23"};
    return reasons[fate == FATE_SERVED_THEN_BYPASSED ? FATE_BYPASSED : fate];
}

/* Only the drop-in has the rest. */
extern bool tally_is_verbose;

void tally_read_settings(void);

/* Counts a barrier for that many threads in the process's own tally, and in the shared one. */
void tally_add_barrier(struct drop_in_tally *own, enum fate fate, uint32_t count);

static inline void tally_add_episode(struct drop_in_tally *own)
{
    if (UNLIKELY(tally_is_verbose))
        atomic_fetch_add_explicit(&own->episodes, 1, memory_order_relaxed);
}

/* These write to standard error. The second does so whatever the setting. */
void tally_print(const struct drop_in_tally *tally);
void tally_warn_of_order(void);

#endif
