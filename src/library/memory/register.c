#include "memory/register.h"

#include "os/os.h"

/* The claim lasts two stores, so this waits long only if the claimant lost its CPU between them. */
static void await_first_value(const struct register_version *version)
{
    /* Acquire: pairs with the release in version_claim. */
    for (unsigned tries = 0;
         atomic_load_explicit(&version->stamp, memory_order_acquire) & STAMP_CLAIMED; tries++)
        os_back_off(tries);
}

/* Values are relaxed: nobody reads the winner before the barrier has opened again. */
enum write_outcome register_contend(struct register_version *version,
                                    const struct register_rules *rules, struct write *write)
{
    if (rules->rule == RULE_EXCLUSIVE)
        return WRITE_CONFLICT;
    await_first_value(version);
    if (rules->rule == RULE_SUM) {
        atomic_fetch_add_explicit(&version->value, write->value, memory_order_relaxed);
        return WRITE_DONE;
    }
    uint64_t held = atomic_load_explicit(&version->value, memory_order_relaxed);
    if (held == write->value)
        return WRITE_DONE;
    if (rules->rule == RULE_COMMON) {
        write->rival = held;
        return WRITE_CONFLICT;
    }
    if (rules->rule == RULE_RACE) {
        atomic_store_explicit(&version->value, write->value, memory_order_relaxed);
        return WRITE_DONE;
    }
    while (write_beats(rules, write, held) &&
           !atomic_compare_exchange_weak_explicit(&version->value, &held, write->value,
                                                  memory_order_relaxed, memory_order_relaxed)) {
    }
    return WRITE_DONE;
}
