/* How the barrier waits outside a benchmark. These look at what it decided, and time no episode. */
#include "fixtures.h"

#include "thread_barrier/thread_barrier.h"

#include <time.h>
#include <unistd.h>

TestSuite(habits, .timeout = 120);

enum {
    MOST_THREADS = 8,
    EPISODES = 20,
    LATE_US = 15000
};

static pram_thread_barrier *barrier;
static unsigned cpus[LIMIT_CPU_NUMBER + 1];
static unsigned cpu_count;
static unsigned cpu_of[MOST_THREADS];

static _Atomic bool pretends_wide_mask;

/* This takes the place of libc's function, in every test. */
/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name) */
int sched_getaffinity(pid_t thread, size_t bytes, cpu_set_t *mask)
{
    memset(mask, 0, bytes);
    if (syscall(SYS_sched_getaffinity, thread, bytes, mask) < 0)
        return -1;
    for (unsigned cpu = 0; pretends_wide_mask && cpu < 64; cpu++)
        CPU_SET_S(cpu, bytes, mask);
    return 0;
}

static void *pass_pinned(void *number)
{
    const unsigned thread = (unsigned)(uintptr_t)number;
    os_confine_to_cpus(&cpu_of[thread], 1);
    for (unsigned episode = 0; episode < EPISODES; episode++) {
        /* Each thread is the earliest in some episode, whoever would be by nature. */
        if (episode % barrier->threads != thread)
            usleep(300);
        pram_thread_barrier_wait(barrier, thread);
    }
    return NULL;
}

/* New threads take the numbers, in runs of `together` to a CPU, on the first `used` CPUs. */
static void meet(unsigned together, unsigned used)
{
    pthread_t handles[MOST_THREADS];
    for (uintptr_t i = 0; i < barrier->threads; i++) {
        cpu_of[i] = cpus[i / together % used];
        cr_assert_eq(pthread_create(&handles[i], NULL, pass_pinned, (void *)i), 0);
    }
    for (unsigned i = 0; i < barrier->threads; i++)
        pthread_join(handles[i], NULL);
}

static void open_barrier(unsigned threads)
{
    if ((cpu_count = os_allowed_cpus(cpus)) < 2 || !os_can_bind())
        cr_skip_test("threads cannot be moved between two CPUs here");
    cr_assert_eq(pram_thread_barrier_create(threads, &barrier, NULL), PRAM_OK);
}

static void expect_each_counted_on_its_cpu(void)
{
    const struct barrier_tree *tree = &barrier->team.barrier.counting.tree;
    for (unsigned i = 0; i < barrier->threads; i++) {
        const struct barrier_node *leaf = barrier->slots[i].waiter.leaf;
        cr_assert(leaf->is_cpu && leaf == barrier_tree_leaf(tree, (int)cpu_of[i]), "seat %u", i);
    }
}

Test(habits, a_pair_notices_that_it_has_been_moved_to_one_cpu_and_apart_again)
{
    open_barrier(2);
    for (unsigned used = 2, i = 0; i < 3; i++, used = 3 - used) {
        meet(1, used);
        const bool shares = barrier->slots[0].waiter.shares_its_cpu;
        cr_assert_eq(shares && barrier->slots[1].waiter.shares_its_cpu, used == 1);
    }
    pram_thread_barrier_destroy(barrier);
}

Test(habits, a_team_that_is_moved_where_its_plan_did_not_foresee_makes_a_new_one)
{
    open_barrier(3);
    meet(1, 2); /* the second CPU has one thread, so it has no counter of its own */
    cr_assert_not(barrier->slots[1].waiter.leaf->is_cpu);
    meet(1, 1);
    expect_each_counted_on_its_cpu();
    meet(2, 2);
    expect_each_counted_on_its_cpu();
    pram_thread_barrier_destroy(barrier);
}

Test(habits, numbers_that_pass_to_threads_on_other_cpus_are_followed_without_a_new_plan)
{
    open_barrier(MOST_THREADS);
    meet(1, 2);
    meet(MOST_THREADS / 2, 2);
    expect_each_counted_on_its_cpu();
    cr_assert_eq(barrier->slots->waiter.round, 2 * EPISODES - 1);
    pram_thread_barrier_destroy(barrier);
}

/* The team is told of more CPUs than threads, as where other jobs keep all but one of them busy. */
Test(habits, threads_with_a_wide_mask_notice_that_they_share_a_cpu)
{
    open_barrier(MOST_THREADS);
    pretends_wide_mask = true;
    meet(1, 1);
    cr_assert(barrier->team.barrier.counting.policy.has_cpu_each);
    expect_each_counted_on_its_cpu();
    for (unsigned i = 0; i < MOST_THREADS; i++)
        cr_assert_not(barrier->slots[i].waiter.disseminates);
    pram_thread_barrier_destroy(barrier);
}

static void *pass_unnumbered(void *unused)
{
    pram_thread_barrier_wait_unnumbered(barrier);
    return unused;
}

Test(habits, a_newcomer_does_not_overtake_a_thread_that_queues_for_a_slot)
{
    cr_assert_eq(pram_thread_barrier_create(1, &barrier, NULL), PRAM_OK);
    pram_thread_barrier_wait_unnumbered(barrier);
    barrier->slots->visits++; /* as if its thread had yet to leave */
    pthread_t queuing;
    cr_assert_eq(pthread_create(&queuing, NULL, pass_unnumbered, NULL), 0);
    while (barrier->tickets_taken == 0)
        usleep(100);
    barrier->slots->visits++;
    pram_thread_barrier_wait_unnumbered(barrier);
    cr_assert_eq(barrier->slots->visits, 8, "four entries and four exits");
    pthread_join(queuing, NULL);
    pram_thread_barrier_destroy(barrier);
}

static void *come_late(void *unused)
{
    os_confine_to_cpus(&cpus[1], 1);
    for (unsigned episode = 0; episode < 6; episode++) {
        usleep(LATE_US);
        pram_thread_barrier_wait(barrier, 1);
    }
    return unused;
}

static uint64_t own_cpu_us(void)
{
    struct timespec used;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
    return (uint64_t)used.tv_sec * 1000000 + (uint64_t)used.tv_nsec / 1000;
}

/* A disturbance adds to the CPU time of some waits, so the test takes the least. */
Test(habits, a_thread_sleeps_through_most_of_a_long_wait)
{
    open_barrier(2);
    pthread_t late;
    cr_assert_eq(pthread_create(&late, NULL, come_late, NULL), 0);
    os_confine_to_cpus(cpus, 1);
    uint64_t least_us = UINT64_MAX;
    for (unsigned episode = 0; episode < 6; episode++) {
        const uint64_t before = own_cpu_us();
        pram_thread_barrier_wait(barrier, 0);
        least_us = episode < 2 ? least_us : min_u64(least_us, own_cpu_us() - before);
    }
    pthread_join(late, NULL);
    cr_assert_lt(least_us, LATE_US / 5);
    pram_thread_barrier_destroy(barrier);
}
