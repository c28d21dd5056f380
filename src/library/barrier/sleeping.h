/*
 * A thread can sleep until a signal comes, although signalling costs no atomic update and no fence.
 *
 * A signaller makes a plain release store, and then loads the barrier's one word of sleepers. A
 * sleeper marks that word, looks at its flag again, and sleeps on the word. A signaller that finds
 * the mark wakes all the sleepers with one call.
 *
 * Why no wake-up is lost. If the signaller sees the mark, it clears it by a release that also
 * counts the word up. The sleeper then either finds the word changed and does not sleep, or is
 * woken. But the signaller's load may pass its own store, so it may miss the mark while the sleeper
 * misses the signal. That is why every such sleep has a time limit, after which the sleeper looks
 * again. The store becomes visible in a finite time, so a miss costs a delay and never a hang. It
 * is also rare: the store would have to stay buffered for as long as the sleeper takes to poll its
 * flag and enter the kernel.
 *
 * membarrier could close that window. It is not used because it interrupts the program's other CPUs
 * at every sleep, needs the process to register, and is refused in some sandboxes.
 */
#ifndef BARRIER_SLEEPING_H
#define BARRIER_SLEEPING_H

#include "barrier/release_flag.h"
#include "barrier/waiter.h"

enum {
    SLEEPERS_MARK = 1 /* the bits above it count wake-ups, so that the word never seems unchanged */
};

struct sleepers {
    _Atomic uint32_t word;
};

/*
 * A way out of an episode that can never end. A sleeper calls `is_open`, unless that is NULL,
 * whenever it wakes and finds its flag still closed. If the answer is true, it sets its
 * `has_escaped` and stops waiting.
 */
struct escape {
    bool (*is_open)(void *context, uint32_t thread);
    void *context;
};

void sleepers_wake(struct sleepers *sleepers);

static inline bool sleepers_are_there(const struct sleepers *sleepers)
{
    return atomic_load_explicit(&sleepers->word, memory_order_relaxed) & SLEEPERS_MARK;
}

/* Opens a flag that only the caller writes. Release: as in flag_reverse. */
static inline void flag_store(struct release_flag *flag, uint32_t closed_sense, uint32_t payload)
{
    atomic_store_explicit(&flag->word, flag_opened(closed_sense, payload), memory_order_release);
    /*
     * The caller next looks for sleepers. The CPU may let that load pass this store for a moment,
     * but a compiler could hoist it over a whole spin, and so miss sleepers often.
     */
    atomic_signal_fence(memory_order_seq_cst);
}

static inline void flag_signal(struct release_flag *flag, uint32_t closed_sense, uint32_t payload,
                               struct sleepers *sleepers)
{
    flag_store(flag, closed_sense, payload);
    if (UNLIKELY(sleepers_are_there(sleepers)))
        sleepers_wake(sleepers);
}

/*
 * For a flag that flag_signal opens. Returns its word, which is still closed if the caller was
 * woken for another thread's signal, or has escaped.
 */
uint32_t sleep_until_signal(struct sleepers *sleepers, const struct release_flag *flag,
                            uint32_t closed_sense, struct barrier_waiter *waiter,
                            const struct escape *escape);

/* For a flag that flag_reverse opens. Returns its word, which is open unless the caller escaped. */
uint32_t sleep_until_reversal(struct release_flag *flag, uint32_t closed_sense,
                              struct barrier_waiter *waiter, const struct escape *escape);

#endif
