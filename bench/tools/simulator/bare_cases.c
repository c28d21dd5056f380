/*
 * The bare cases run on plain threads, with no PRAM machine. They are five textbook barriers, one
 * like glibc's, and four cases whose times can be worked out by hand.
 */
#include "bench/tools/simulator/cases.h"

#include "bench/barriers/rivals.h"
#include "bench/tools/instrumented/hooks.h"
#include "bench/tools/simulator/hardware.h"
#include "library/internal.h"

#include <stdatomic.h>
#include <string.h>

enum {
    WARM_EPISODES = 20,
    EPISODES = 200,
    FAN_IN = 4
};

static struct episode_flag count, release, flags[MOST_CPUS][BUTTERFLY_FLAGS];

struct player {
    _Alignas(CACHE_LINE) void (*episode)(size_t thread, size_t threads, uint64_t number);
    size_t thread;
    size_t threads;
    uint64_t ns;
    pthread_t handle;
};

static void await(const struct episode_flag *flag, uint64_t number)
{
    episode_await(flag, number, false);
}

static void counter(size_t thread, size_t threads, uint64_t number)
{
    (void)thread;
    counter_wait(&count, threads, number, false);
}

static void butterfly(size_t thread, size_t threads, uint64_t number)
{
    butterfly_wait(flags, thread, threads, number, false);
}

static void centralized(size_t thread, size_t threads, uint64_t number)
{
    (void)thread;
    if (atomic_fetch_add(&count.number, 1) + 1 == number * threads)
        episode_raise(&release, number);
    await(&release, number);
}

static void dissemination(size_t thread, size_t threads, uint64_t number)
{
    for (size_t step = 0, reach = 1; reach < threads; step++, reach *= 2) {
        episode_raise(&flags[(thread + reach) % threads][step], number);
        await(&flags[thread][step], number);
    }
}

/* Arrivals gather up a four-way tree of neighbours, and one flag releases all. */
static void tree(size_t thread, size_t threads, uint64_t number)
{
    for (size_t span = 1; span < threads && thread % (FAN_IN * span) == 0; span *= FAN_IN)
        for (size_t child = thread + span; child < min_u64(threads, thread + FAN_IN * span);
             child += span)
            await(&flags[child][0], number);
    episode_raise(thread ? &flags[thread][0] : &release, number);
    await(&release, number);
}

void work_late(void)
{
    for (int ns = 0; ns < LATENESS_NS; ns += PAUSE_NS)
        os_relax();
}

/* Like glibc's: waiters sleep at once, and the last arriver wakes them with one call. */
static void sleeping_late(size_t thread, size_t threads, uint64_t number)
{
    static _Alignas(CACHE_LINE) _Atomic uint32_t ended;
    if (thread == 0)
        work_late();
    if (atomic_fetch_add(&count.number, 1) + 1 == number * threads) {
        atomic_store_explicit(&ended, (uint32_t)number, memory_order_release);
        os_futex_wake_all(&ended);
    }
    for (uint32_t seen; (seen = ended) < number;)
        os_futex_wait(&ended, seen, OS_FOREVER);
}

/* Each two threads pass a line there and back, with no pause. */
static void round_trip(size_t thread, size_t threads, uint64_t number)
{
    (void)threads;
    _Atomic uint64_t *line = &flags[thread / 2][0].number;
    uint64_t turn = 2 * (number - 1) + thread % 2;
    for (uint64_t seen = turn; !atomic_compare_exchange_strong(line, &seen, turn + 1);)
        seen = turn;
}

/* Two threads take turns to wake each other. Each first works until the other is asleep. */
static void wake_in_turns(size_t thread, size_t threads, uint64_t number)
{
    (void)threads;
    static _Alignas(CACHE_LINE) _Atomic uint32_t turn;
    for (uint32_t seen; (seen = turn) != 2 * (number - 1) + thread;)
        os_futex_wait(&turn, seen, OS_FOREVER);
    for (int ns = 0; ns < 4 * FUTEX_NS; ns += PAUSE_NS)
        os_relax();
    turn++;
    os_futex_wake_all(&turn);
}

static void add_to_own(size_t thread, size_t threads, uint64_t number)
{
    (void)threads;
    atomic_fetch_add(&flags[thread][0].number, number);
}

static void yield(size_t thread, size_t threads, uint64_t number)
{
    (void)thread, (void)threads, (void)number;
    os_yield();
}

static void *play(void *argument)
{
    const struct player own = *(struct player *)argument;
    uint64_t start = 0;
    for (uint64_t number = 1; number <= WARM_EPISODES + EPISODES; number++) {
        own.episode(own.thread, own.threads, number);
        if (number == WARM_EPISODES)
            start = os_now_ns();
    }
    ((struct player *)argument)->ns = os_now_ns() - start;
    return NULL;
}

double bare_case_time(const char *name, const unsigned *cpus, size_t threads)
{
    static const struct {
        const char *name;
        void (*episode)(size_t, size_t, uint64_t);
    } cases[] = {{"centralized", centralized},
                 {"dissemination", dissemination},
                 {"tree", tree},
                 {"counter", counter},
                 {"butterfly", butterfly},
                 {"sleeping-late", sleeping_late},
                 {"round-trip", round_trip},
                 {"wake-in-turns", wake_in_turns},
                 {"add-to-own", add_to_own},
                 {"yield", yield}};
    static struct player players[MOST_CPUS];
    size_t which = 0;
    while (strcmp(cases[which].name, name) != 0)
        if (++which == COUNT_OF(cases))
            return -1;
    if (threads > MOST_CPUS || (cases[which].episode == round_trip && threads % 2))
        simulator_fail("that case cannot have that many threads");
    hwloc_bitmap_t cpu = hwloc_bitmap_alloc();
    for (size_t i = 0; i < threads; i++) {
        players[i] =
            (struct player){.episode = cases[which].episode, .thread = i, .threads = threads};
        imagined_thread_create(&players[i].handle, NULL, play, &players[i]);
        hwloc_bitmap_only(cpu, cpus[i]);
        imagined_thread_bind(NULL, players[i].handle, cpu, 0);
    }
    hwloc_bitmap_free(cpu);
    uint64_t longest = 0;
    for (size_t i = 0; i < threads; i++) {
        imagined_thread_join(players[i].handle, NULL);
        longest = max_u64(longest, players[i].ns);
    }
    return (double)longest / EPISODES;
}
