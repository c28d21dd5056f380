#include "barrier/sleeping.h"

enum {
    /* Linux need not reprogram its timer for a limit that lies past its next tick. */
    FIRST_SLEEP_NS = 4000000,
    LONGEST_SLEEP_NS = 1024000000,
    LOOKS_BEFORE_SLEEP = 16
};

void sleepers_wake(struct sleepers *sleepers)
{
    uint32_t word = atomic_load_explicit(&sleepers->word, memory_order_relaxed);
    /* Release: whoever marks the word after this sees the caller's signal. */
    while (!atomic_compare_exchange_weak_explicit(&sleepers->word, &word,
                                                  (word | SLEEPERS_MARK) + 1, memory_order_release,
                                                  memory_order_relaxed)) {
    }
    if (word & SLEEPERS_MARK)
        os_futex_wake_all(&sleepers->word);
}

/*
 * Sleeps once while the word is `expected`, and lengthens the limit. False if the caller escaped.
 */
static bool sleep_within(uint64_t *limit_ns, _Atomic uint32_t *word, uint32_t expected,
                         struct barrier_waiter *waiter, const struct escape *escape)
{
    os_futex_wait(word, expected, *limit_ns);
    *limit_ns = min_u64(4 * *limit_ns, LONGEST_SLEEP_NS);
    waiter->has_escaped = escape->is_open &&
                          atomic_load_explicit(word, memory_order_relaxed) == expected &&
                          escape->is_open(escape->context, waiter->index);
    return !waiter->has_escaped;
}

uint32_t sleep_until_signal(struct sleepers *sleepers, const struct release_flag *flag,
                            uint32_t closed_sense, struct barrier_waiter *waiter,
                            const struct escape *escape)
{
    /* Acquire: pairs with sleepers_wake. */
    const uint32_t marked =
        atomic_fetch_or_explicit(&sleepers->word, SLEEPERS_MARK, memory_order_acquire) |
        SLEEPERS_MARK;
    /*
     * This gives a signaller on another CPU that has just missed the mark time to drain its store.
     */
    for (unsigned i = 0; i < LOOKS_BEFORE_SLEEP && !waiter->shares_its_cpu &&
                         !flag_is_open(flag_look(flag), closed_sense);
         i++)
        os_relax();
    uint32_t word;
    for (uint64_t limit_ns = FIRST_SLEEP_NS;
         !flag_is_open(word = flag_look(flag), closed_sense) &&
         atomic_load_explicit(&sleepers->word, memory_order_relaxed) == marked &&
         sleep_within(&limit_ns, &sleepers->word, marked, waiter, escape);) {
    }
    return word;
}

/* The lookout has escaped. It wakes the others, and each of them escapes or becomes the lookout. */
static void hand_over_lookout(struct release_flag *flag)
{
    /* Relaxed: a sleeper that does not yet see the way out looks for it again. */
    atomic_fetch_and_explicit(&flag->word, ~(uint32_t)FLAG_SLEEPERS, memory_order_relaxed);
    flag_wake(flag);
}

/*
 * Only the thread that marks the flag, the lookout, wakes from time to time to look for an escape.
 * So hundreds of idle threads cost no more than one.
 */
uint32_t sleep_until_reversal(struct release_flag *flag, uint32_t closed_sense,
                              struct barrier_waiter *waiter, const struct escape *escape)
{
    uint32_t word;
    bool is_lookout = false;
    for (uint64_t limit_ns = FIRST_SLEEP_NS; !flag_is_open(word = flag_look(flag), closed_sense);) {
        const uint32_t marked = word | FLAG_SLEEPERS;
        if (word != marked) {
            /* Relaxed: the mark publishes nothing, and this reads the word's latest value. */
            if (!atomic_compare_exchange_strong_explicit(
                    &flag->word, &word, marked, memory_order_relaxed, memory_order_relaxed))
                continue;
            is_lookout = escape->is_open;
        }
        if (!is_lookout) {
            os_futex_wait(&flag->word, marked, OS_FOREVER);
            /* A reversal is the usual cause of that wake-up, and the loop's test finds it. */
            if (!escape->is_open || flag_is_open(flag_look(flag), closed_sense))
                continue;
            if ((waiter->has_escaped = escape->is_open(escape->context, waiter->index)))
                break;
        } else if (!sleep_within(&limit_ns, &flag->word, marked, waiter, escape)) {
            hand_over_lookout(flag);
            break;
        }
    }
    return word;
}
