/*
 * A release flag is a sense that threads wait on, in one futex word. One bit of sense is enough: a
 * flag is reversed again only after everyone whom it released has arrived again. The rest of the
 * word carries a payload from the thread that reverses it. sleeping.h has a cheaper way to open a
 * flag that only one thread writes.
 */
#ifndef BARRIER_RELEASE_FLAG_H
#define BARRIER_RELEASE_FLAG_H

#include "os/os.h"

#include <assert.h>

enum {
    FLAG_SLEEPERS = 1, /* in the sense's own word, so that a reversal cannot miss a sleeper */
    FLAG_PAYLOAD_SHIFT = 1,
    FLAG_PAYLOAD_BITS = 30,
    FLAG_SENSE_SHIFT = 31
};

struct release_flag {
    _Atomic uint32_t word;
};

/* Relaxed: callers are ordered after the last reversal, and the next one waits for them. */
static inline uint32_t flag_sense(const struct release_flag *flag)
{
    return atomic_load_explicit(&flag->word, memory_order_relaxed) >> FLAG_SENSE_SHIFT;
}

/* Acquire: orders the waiter's next round after flag_reverse's release. */
static inline uint32_t flag_look(const struct release_flag *flag)
{
    return atomic_load_explicit(&flag->word, memory_order_acquire);
}

static inline bool flag_is_open(uint32_t word, uint32_t closed_sense)
{
    return word >> FLAG_SENSE_SHIFT != closed_sense;
}

static inline uint32_t flag_payload(uint32_t word)
{
    return word >> FLAG_PAYLOAD_SHIFT & ((1U << FLAG_PAYLOAD_BITS) - 1);
}

static inline uint32_t flag_opened(uint32_t closed_sense, uint32_t payload)
{
    return (closed_sense ^ 1) << FLAG_SENSE_SHIFT | payload << FLAG_PAYLOAD_SHIFT;
}

/*
 * Release: orders every access of the rounds before it ahead of the waiters' flag_look. True if
 * there are sleepers, whom somebody must then wake.
 */
static inline bool flag_reverse(struct release_flag *flag, uint32_t closed_sense, uint32_t payload)
{
    uint32_t open = flag_opened(closed_sense, payload);
    uint32_t before = atomic_exchange_explicit(&flag->word, open, memory_order_release);
    assert(!flag_is_open(before, closed_sense));
    return before & FLAG_SLEEPERS;
}

/* A late call is harmless: a sleeper who finds its flag closed sleeps again. */
static inline void flag_wake(struct release_flag *flag)
{
    os_futex_wake_all(&flag->word);
}

#endif
