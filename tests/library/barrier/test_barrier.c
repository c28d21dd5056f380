/* The barrier on machines larger than this one: real threads, counted at imagined CPUs. */
#include "fixtures.h"

#include "barrier/round_barrier.h"
#include "support/limits.h"

TestSuite(barrier, .timeout = 120);

enum {
    ROUNDS = 200,
    MOST_THREADS = 72
};

struct trial {
    struct placement placement;
    struct round_barrier rounds;
    _Atomic size_t joined;
    _Atomic uint64_t attended[ROUNDS + 1];
    _Atomic bool out_of_step;
};

static bool is_due(size_t thread, uint64_t round)
{
    /* Stretches in which all are due make the barrier change its way. */
    return round % 40 > 30 ||
           (round % 7 != 0 && scramble(thread * ROUNDS + round) % (1 + thread % 5) == 0 &&
            (round % 40 > 10 || thread < 2));
}

static uint64_t count_due(const struct trial *trial, uint64_t round)
{
    uint64_t due = 0;
    for (size_t thread = 0; round > 0 && thread < trial->rounds.threads; thread++)
        due += is_due(thread, round);
    return due;
}

static void *attend(void *argument)
{
    struct trial *trial = argument;
    size_t thread = trial->joined++;
    struct round_waiter waiter;
    round_barrier_join(&trial->rounds, &waiter, thread, placement_cpu(&trial->placement, thread));
    for (uint64_t round = 1; round < ROUNDS; round++) {
        if (!is_due(thread, round))
            continue;
        if (!round_barrier_advance(&trial->rounds, &waiter, round) ||
            trial->attended[round + 1] != 0 ||
            trial->attended[round - 1] != count_due(trial, round - 1))
            trial->out_of_step = true;
        trial->attended[round]++;
    }
    round_barrier_leave(&trial->rounds, &waiter);
    return NULL;
}

static struct trial trial;

static void plan_trial(const char *topology, const char *pin, pram_barrier kind, size_t threads)
{
    memset(&trial, 0, sizeof trial);
    cr_assert_eq(placement_plan(&trial.placement, pin, topology, NULL), PRAM_OK);
    cr_assert(round_barrier_init(&trial.rounds, kind, threads, &trial.placement));
}

static void run_trial(void)
{
    const size_t threads = trial.rounds.threads;
    round_barrier_reset(&trial.rounds, LIMIT_ROUNDS);
    pthread_t running[MOST_THREADS];
    for (size_t i = 0; i < threads; i++)
        cr_assert_eq(pthread_create(&running[i], NULL, attend, &trial), 0);
    for (size_t i = 0; i < threads; i++)
        pthread_join(running[i], NULL);
    cr_assert_not(trial.out_of_step);
    cr_assert_eq(trial.attended[ROUNDS - 1], count_due(&trial, ROUNDS - 1));
    round_barrier_destroy(&trial.rounds);
    placement_destroy(&trial.placement);
}

static void expect_tree(const char *topology, size_t threads, size_t nodes, int depth)
{
    plan_trial(topology, "compact", PRAM_BARRIER_TREE, threads);
    const struct barrier_tree *tree = &trial.rounds.barrier.counting.tree;
    cr_assert_eq(tree->node_count, nodes, "%s has %zu nodes", topology, tree->node_count);
    for (const struct barrier_node *node = barrier_tree_leaf(tree, 0); node; node = node->parent)
        depth--;
    cr_assert_eq(depth, 0);
    run_trial();
}

static const char *const odd_machines[] = {"package:2 l3:3 core:3 pu:2", "core:7 pu:1",
                                           "package:3 l2:2 core:4 pu:1", "numa:5 pu:3"};

/*
 * Follows the routes by hand. Each step's flag holds what its writer knew when it took that step.
 */
static void expect_all_to_hear_all(const struct dissemination *barrier)
{
    static uint64_t flags[MOST_THREADS * MOST_STEPS * FLAGS_IN_A_LINE];
    memset(flags, 0, sizeof flags);
    uint64_t knows[64];
    uint32_t steps[64] = {0};
    for (size_t thread = 0; thread < barrier->threads; thread++)
        knows[thread] = UINT64_C(1) << thread;
    for (size_t turn = 0; turn < (size_t)2 * MOST_STEPS * barrier->threads; turn++) {
        size_t thread = turn % barrier->threads;
        const struct route *route = &barrier->routes[thread];
        if (steps[thread] < route->steps && route->signals >> steps[thread] & 1)
            flags[route->first_own + steps[thread] * FLAGS_IN_A_LINE] = knows[thread];
        if (steps[thread] < route->steps && flags[route->heard[steps[thread]]])
            knows[thread] |= flags[route->heard[steps[thread]++]];
    }
    for (size_t thread = 0; thread < barrier->threads; thread++) {
        cr_assert_eq(knows[thread], (UINT64_C(1) << barrier->threads) - 1);
        cr_assert_leq(barrier->routes[thread].steps, barrier->most_steps);
    }
}

Test(barrier, in_dissemination_every_thread_hears_from_all_on_any_machine)
{
    for (size_t i = 0; i < 2 * COUNT_OF(odd_machines); i++) {
        for (size_t threads = 2; threads < 64; threads++) {
            plan_trial(odd_machines[i / 2], i % 2 ? "scatter" : "compact",
                       PRAM_BARRIER_DISSEMINATION, threads);
            round_barrier_reset(&trial.rounds, LIMIT_ROUNDS);
            for (size_t thread = 0; thread < threads; thread++)
                round_barrier_join(&trial.rounds, &(struct round_waiter){0}, thread,
                                   placement_cpu(&trial.placement, thread));
            expect_all_to_hear_all(&trial.rounds.barrier.dissemination);
            round_barrier_destroy(&trial.rounds);
            placement_destroy(&trial.placement);
        }
    }
}

Test(barrier, routes_stay_within_their_flags_where_threads_pile_up)
{
    struct dissemination barrier;
    struct arena memory = {0};
    dissemination_allot(&barrier, 26, &memory);
    cr_assert(arena_map(&memory));
    dissemination_allot(&barrier, 26, &memory);
    /* 17 on one CPU, one on its sibling, four on other cores, and four under other caches. */
    for (unsigned thread = 0; thread < 26; thread++) {
        unsigned cpu = thread < 17 ? 0 : thread == 17 ? 1 : 2 * thread;
        dissemination_place(&barrier, thread,
                            (struct position){{0, 0, thread < 22 ? 0 : thread, cpu / 2, cpu}});
    }
    dissemination_lay_routes(&barrier);
    expect_all_to_hear_all(&barrier);
    arena_unmap_bytes(memory.pages, memory.bytes);
}

Test(barrier, every_shape_keeps_step_on_odd_machines)
{
    static const pram_barrier kinds[] = {PRAM_BARRIER_DEFAULT, PRAM_BARRIER_CENTRAL,
                                         PRAM_BARRIER_TREE, PRAM_BARRIER_DISSEMINATION};
    for (size_t i = 0; i < COUNT_OF(odd_machines) * COUNT_OF(kinds); i++) {
        plan_trial(odd_machines[i / COUNT_OF(kinds)], i % 3 ? "cores" : "scatter",
                   kinds[i % COUNT_OF(kinds)], i % 5 ? 7 : 19);
        run_trial();
    }
}

enum {
    MANY_CPUS = 256
};

/*
 * Returns the share of a minute for which the policy is crowded. Each CPU loses 1 ms at random,
 * once a second on average. For the first `busy_ms`, CPU 0 also loses every other time slice of 3
 * ms.
 */
static double crowded_share(size_t cpus, uint64_t busy_ms)
{
    const uint64_t ms = 1000000;
    const uint64_t minute_ms = 60000;
    struct waiting_policy policy;
    struct losses losses[MANY_CPUS] = {0};
    waiting_policy_init(&policy, cpus, cpus, 0);
    uint64_t crowded_ms = 0;
    for (uint64_t at = 1; at <= minute_ms; at++) {
        const uint64_t now = (1000 + at) * ms;
        if (at < busy_ms && at % 6 == 0)
            waiting_note_loss(&policy, &losses[0], now, 3 * ms);
        for (size_t cpu = 0; cpu < cpus; cpu++)
            if (scramble(at * MANY_CPUS + cpu) % 1000 == 0)
                waiting_note_loss(&policy, &losses[cpu], now + cpu, ms);
        crowded_ms += now < policy.crowded_until_ns;
    }
    return (double)crowded_ms / (double)minute_ms;
}

Test(barrier, the_noise_of_many_cpus_does_not_add_up_to_a_competitor)
{
    for (size_t cpus = 2; cpus <= MANY_CPUS; cpus *= 2)
        cr_assert_lt(crowded_share(cpus, 0), 0.005, "%zu CPUs", cpus);
}

Test(barrier, a_competitor_on_one_of_many_cpus_is_noticed_and_so_is_its_end)
{
    cr_assert_gt(crowded_share(MANY_CPUS, UINT64_MAX), 0.95);
    cr_assert_lt(crowded_share(MANY_CPUS, 6000), 0.13);
}

Test(barrier, a_small_machine_has_one_counter)
{
    expect_tree("package:2 core:2 pu:1", 4, 1, 1);
}

Test(barrier, shared_cpus_count_their_own_threads_first)
{
    expect_tree("package:2 core:2 pu:1", 6, 1 + 2, 2);
}

Test(barrier, a_large_machine_counts_by_cache_and_package)
{
    expect_tree("package:2 l3:3 core:4 pu:1", 24, 1 + 2 + 6, 3);
    expect_tree("package:2 l3:3 core:4 pu:1", 72, 1 + 2 + 6 + 24, 4);
    expect_tree("package:4 l3:1 core:4 pu:1", 16, 1 + 4, 2);
    expect_tree("numa:4 pu:4", 16, 1 + 4, 2);
}

Test(barrier, yielding_stops_beside_a_competitor_but_not_after_one_hiccup)
{
    const uint64_t ms = 1000000;
    struct waiting_policy policy;
    struct losses losses = {0};
    waiting_policy_init(&policy, 16, 2, 0);
    for (uint64_t at = 100; at < 1000; at += 100)
        waiting_note_loss(&policy, &losses, at * ms, 3 * ms);
    cr_assert_not(waiting_is_crowded(&policy));
    for (uint64_t at = 1000; at < 1012; at += 4)
        waiting_note_loss(&policy, &losses, at * ms, 3 * ms);
    cr_assert(waiting_is_crowded(&policy));
}

Test(barrier, dissemination_comes_back_after_a_disturbance_though_nobody_yields)
{
    struct waiting_policy policy;
    waiting_policy_init(&policy, 16, 16, 0);
    policy.crowded = true;
    policy.crowded_until_ns = UINT64_MAX;
    cr_assert_not(waiting_suits_dissemination(&policy, &(struct barrier_waiter){0}));
    policy.crowded_until_ns = os_rough_ns() / 2;
    cr_assert(waiting_suits_dissemination(&policy, &(struct barrier_waiter){0}));
}

Test(barrier, after_a_sleep_the_threads_count_for_a_while_unless_they_are_two)
{
    for (size_t threads = 2; threads <= 16; threads += 14) {
        struct waiting_policy policy;
        waiting_policy_init(&policy, threads, 16, 0);
        policy.counts_until_round = 70;
        cr_assert_eq(waiting_suits_dissemination(&policy, &(struct barrier_waiter){.round = 69}),
                     threads == 2);
        cr_assert(waiting_suits_dissemination(&policy, &(struct barrier_waiter){.round = 70}));
    }
}

Test(barrier, a_signal_clears_the_sleepers_mark_and_changes_their_word)
{
    struct release_flag flag = {0};
    struct sleepers sleepers = {0};
    flag_signal(&flag, 0, 5, &sleepers);
    cr_assert(flag_is_open(flag.word, 0) && flag_payload(flag.word) == 5 && sleepers.word == 0);
    sleepers.word = SLEEPERS_MARK;
    flag_signal(&flag, 1, 0, &sleepers);
    cr_assert(flag_is_open(flag.word, 1) && !sleepers_are_there(&sleepers) && sleepers.word != 0);
}

Test(barrier, positions_are_sorted_whatever_their_number)
{
    struct position positions[300];
    for (size_t count = 0; count <= COUNT_OF(positions); count++) {
        for (size_t i = 0; i < count; i++)
            positions[i] = (struct position){{scramble(count + i) % 3, scramble(i * count) % 50}};
        position_sort(positions, count);
        for (size_t i = 1; i < count; i++)
            cr_assert_leq(position_compare(&positions[i - 1], &positions[i]), 0);
    }
}

Test(barrier, a_cpu_quota_shortens_the_spin)
{
    struct waiting_policy ample;
    struct waiting_policy tight;
    waiting_policy_init(&ample, 4, 8, 4);
    waiting_policy_init(&tight, 4, 8, 1.5);
    cr_assert_lt(10 * tight.spin_ns, ample.spin_ns);
}
