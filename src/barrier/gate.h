/*
 * A gate is a sense that threads wait on, in one futex word. One bit of sense is enough: a gate is
 * reversed again only after everyone whom it released has arrived again.
 */
#ifndef BARRIER_GATE_H
#define BARRIER_GATE_H

#include "os/os.h"

enum {
    GATE_SENSE = 1,
    GATE_SLEEPERS = 2, /* in the sense's own word, so that a reversal cannot miss a sleeper */
    GATE_STOPPED = 4
};

struct gate {
    _Atomic uint32_t word;
};

/* Relaxed: callers are ordered after the last reversal, and the next one waits for them. */
static inline uint32_t gate_sense(const struct gate *gate)
{
    return atomic_load_explicit(&gate->word, memory_order_relaxed) & GATE_SENSE;
}

/* Acquire: orders the waiter's next round after gate_reverse's release. */
static inline uint32_t gate_look(const struct gate *gate)
{
    return atomic_load_explicit(&gate->word, memory_order_acquire);
}

static inline bool gate_is_open(uint32_t word, uint32_t closed_sense)
{
    return (word & GATE_SENSE) != closed_sense;
}

/*
 * Release: orders every access of the rounds before it ahead of the waiters' gate_look. True if
 * there are sleepers, whom somebody must then wake.
 */
static inline bool gate_reverse(struct gate *gate, uint32_t closed_sense, uint32_t flags)
{
    uint32_t open = (closed_sense ^ GATE_SENSE) | flags;
    return atomic_exchange_explicit(&gate->word, open, memory_order_release) & GATE_SLEEPERS;
}

/* A late call is harmless: a sleeper who finds its gate closed sleeps again. */
static inline void gate_wake(struct gate *gate)
{
    os_futex_wake_all(&gate->word);
}

/* Sleeps until the gate opens, and returns its word. */
static inline uint32_t gate_sleep(struct gate *gate, uint32_t closed_sense)
{
    uint32_t word;
    while (!gate_is_open(word = gate_look(gate), closed_sense)) {
        uint32_t marked = word | GATE_SLEEPERS;
        /* Relaxed: the mark publishes nothing, and the exchange reads the word's latest value. */
        if (word == marked ||
            atomic_compare_exchange_strong_explicit(&gate->word, &word, marked,
                                                    memory_order_relaxed, memory_order_relaxed))
            os_futex_wait(&gate->word, marked, OS_FOREVER);
    }
    return word;
}

#endif
