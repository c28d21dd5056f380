/* Splits made-up waits at a barrier. No clock is read, so every size is known exactly. */
#include "fixtures.h"

#include "profiler/episode.h"

TestSuite(episode, .timeout = 60);

enum {
    THREADS = 3,
    EPISODES = 10
};

struct runner {
    uint64_t start_ns;
    uint64_t work_ns;
    uint64_t wake_ns; /* that it takes to get away once the barrier has opened */
    uint64_t lag_ns, imbalance_ns, cost_ns, times_latest;
};

static void play(struct runner runners[THREADS])
{
    struct episode episodes[2] = {0};
    for (int number = 0; number < EPISODES; number++) {
        struct episode *episode = &episodes[number % 2];
        uint64_t arrivals[THREADS];
        uint64_t opened_ns = 0;
        for (uint32_t i = 0; i < THREADS; i++) {
            const uint64_t now_ns = runners[i].start_ns + runners[i].work_ns;
            arrivals[i] = episode_arrive(episode, i, now_ns, runners[i].lag_ns, false);
            opened_ns = max_u64(opened_ns, now_ns);
        }
        for (uint32_t i = 0; i < THREADS; i++) {
            struct runner *runner = &runners[i];
            const uint64_t arrived_ns = runner->start_ns + runner->work_ns;
            runner->start_ns = opened_ns + runner->wake_ns;
            const struct passage passage =
                episode_depart(episode, arrivals[i], arrived_ns, runner->start_ns);
            runner->lag_ns = passage.lag_ns;
            runner->imbalance_ns += passage.imbalance_ns;
            runner->cost_ns += passage.cost_ns;
            runner->times_latest += passage.was_latest;
        }
    }
}

Test(episode, more_work_is_imbalance_and_the_wake_up_is_cost)
{
    struct runner runners[THREADS] = {
        {0, 1000, .wake_ns = 80}, {0, 9000, .wake_ns = 80}, {0, 5000, .wake_ns = 80}};
    play(runners);
    for (int i = 0; i < THREADS; i++) {
        cr_expect_eq(runners[i].imbalance_ns, EPISODES * (9000 - runners[i].work_ns));
        cr_expect_eq(runners[i].cost_ns, UINT64_C(80) * EPISODES);
    }
    cr_expect_eq(runners[1].times_latest, EPISODES);
}

Test(episode, waiting_for_a_thread_that_woke_slowly_is_cost)
{
    struct runner runners[THREADS] = {
        {0, 1000, .wake_ns = 0}, {0, 1000, .wake_ns = 4000}, {0, 1000, .wake_ns = 0}};
    play(runners);
    for (int i = 0; i < THREADS; i++)
        cr_expect_eq(runners[i].imbalance_ns, 0);
    cr_expect_eq(runners[0].cost_ns, UINT64_C(4000) * (EPISODES - 1));
    cr_expect_eq(runners[1].cost_ns, UINT64_C(4000) * EPISODES);
}

Test(episode, a_late_start_is_imbalance)
{
    struct runner runners[THREADS] = {
        {.work_ns = 1000}, {.work_ns = 1000}, {80000, .work_ns = 1000}};
    play(runners);
    cr_expect_eq(runners[0].imbalance_ns, 80000);
    cr_expect_eq(runners[0].cost_ns, 0);
}
