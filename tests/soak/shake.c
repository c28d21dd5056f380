#include "shake.h"

#include "barrier/barrier.h"
#include "memory/register.h"

#include <errno.h>
#include <signal.h>
#include <sys/time.h>
#include <time.h>

static _Atomic uint32_t rarity;

void shake_one_in(uint32_t chances)
{
    atomic_store_explicit(&rarity, chances, memory_order_relaxed);
}

/* Nonzero if this chance is taken. Nothing here may order one thread's accesses with another's. */
static uint64_t take_chance(void)
{
    uint32_t chances = atomic_load_explicit(&rarity, memory_order_relaxed);
    uint64_t draw = scramble(os_rough_ns());
    return chances && draw % chances == 0 ? draw >> 32 : 0;
}

static void delay(uint64_t draw)
{
    if (draw % 32 == 0)
        nanosleep(&(struct timespec){0, (long)(draw >> 8) % 300000}, NULL);
    else if (draw % 32 < 12)
        os_yield();
    else
        for (uint64_t spins = (draw >> 8) % 100; spins > 0; spins--)
            os_relax();
}

void shake(void)
{
    uint64_t draw = take_chance();
    if (draw)
        delay(draw);
}

static void delay_anywhere(int number)
{
    (void)number;
    int saved = errno;
    delay(scramble(os_rough_ns()) << 3);
    errno = saved;
}

void shake_begin(void)
{
    sigaction(SIGPROF, &(struct sigaction){.sa_handler = delay_anywhere}, NULL);
    setitimer(ITIMER_PROF, &(struct itimerval){{0, 1000}, {0, 1000}}, NULL);
}

#define WRAP(type, name, ...)                                                                      \
    type __real_##name(__VA_ARGS__);                                                               \
    type __wrap_##name(__VA_ARGS__);                                                               \
    type __wrap_##name(__VA_ARGS__)

WRAP(void, os_futex_wait, _Atomic uint32_t *word, uint32_t expected, uint64_t timeout_ns)
{
    shake();
    uint64_t draw = take_chance();
    __real_os_futex_wait(word, expected, draw ? min_u64(timeout_ns, draw % 20000) : timeout_ns);
}

WRAP(void, os_futex_wake_all, _Atomic uint32_t *word)
{
    shake();
    __real_os_futex_wake_all(word);
}

WRAP(uint32_t, waiting_pass, struct waiting_policy *policy, const struct wait *wait)
{
    shake();
    if (take_chance())
        return waiting_sleep(policy, wait);
    return __real_waiting_pass(policy, wait);
}

WRAP(struct wait_queue *, wait_table_join, struct wait_table *table, uint64_t round,
     struct barrier_node *node)
{
    struct wait_queue *queue = __real_wait_table_join(table, round, node);
    shake();
    return queue;
}

WRAP(struct wait_queue *, wait_table_take, struct wait_table *table, uint64_t round)
{
    shake();
    return __real_wait_table_take(table, round);
}
