/* Feeds the account with made-up windows. No clock is read, so every share is known exactly. */
#include "fixtures.h"

#include "commands/profile/account.h"

#include <math.h>

TestSuite(account, .timeout = 60);

#define WINDOW 0.008
#define EXACT 0.005

/* A thread's parts of a window. What they leave is sleep that nothing explains. */
static struct thread_window spend(struct thread_window parts)
{
    return (struct thread_window){WINDOW,
                                  WINDOW * parts.running,
                                  WINDOW * parts.queued,
                                  WINDOW * parts.barrier,
                                  WINDOW * parts.lock,
                                  WINDOW * parts.idle,
                                  WINDOW * parts.spinnable,
                                  WINDOW * parts.stalled};
}

static struct account open_with(size_t cpus, size_t threads)
{
    struct account account;
    account_open(&account, cpus);
    for (size_t i = 0; i < threads; i++)
        LIST_ADD(account.threads, (struct account_thread){0});
    return account;
}

/* Returns the weights of the last window. */
static struct wait_weights play(struct account *account, int windows, struct thread_window first,
                                struct thread_window others)
{
    struct wait_weights weights = {0};
    while (windows-- > 0) {
        FOR_EACH (thread, account->threads)
            thread->window = spend(thread == account->threads.each ? first : others);
        weights = account_add(account, WINDOW);
    }
    return weights;
}

static void expect_shares(struct account *account, double stolen, struct shares wanted)
{
    account_finish(account, stolen);
    const struct shares found = account_shares(account);
#define EXPECT(part)                                                                               \
    cr_expect_float_eq(found.part, wanted.part, EXACT, #part " is %g, not %g", found.part,         \
                       wanted.part)
    EXPECT(work);
    EXPECT(serial);
    EXPECT(imbalance);
    EXPECT(locks);
    EXPECT(queued);
    EXPECT(idle);
    EXPECT(unexplained);
    account_close(account);
}

#define PARTS(...) ((struct thread_window){__VA_ARGS__})
#define RUNS PARTS(.running = 1)
#define IDLES PARTS(.idle = 1)

Test(account, a_sleeping_pool_leaves_the_time_serial)
{
    for (size_t cpus = 2; cpus <= 256; cpus *= 2) {
        struct account account = open_with(cpus, cpus);
        play(&account, 80, RUNS, IDLES);
        play(&account, 20, RUNS, RUNS);
        cr_expect_float_eq(account.at_once[1], 80 * WINDOW, 1e-9);
        cr_expect_float_eq(account.at_once[cpus], 20 * WINDOW, 1e-9);
        expect_shares(&account, 0, (struct shares){.work = 0.2, .serial = 0.8});
    }
}

Test(account, a_pool_that_spins_between_regions_is_not_working)
{
    struct account account = open_with(4, 4);
    play(&account, 50, RUNS, PARTS(.running = 1, .idle = 1, .spinnable = 1));
    expect_shares(&account, 0, (struct shares){.serial = 1});
}

Test(account, serial_parts_shorter_than_a_window_are_found)
{
    struct account account = open_with(8, 8);
    play(&account, 100, RUNS, PARTS(.running = 0.4, .idle = 0.6));
    expect_shares(&account, 0, (struct shares){.work = 0.4, .serial = 0.6});
}

Test(account, waiting_at_a_barrier_is_the_same_asleep_or_spinning)
{
    for (int spins = 0; spins < 2; spins++) {
        struct account account = open_with(4, 4);
        play(&account, 100, PARTS(.running = 1, .barrier = 1e-6),
             PARTS(.running = spins ? 1 : 0.2, .barrier = 0.8));
        expect_shares(&account, 0, (struct shares){.work = 0.4, .imbalance = 0.6});
    }
}

Test(account, threads_that_take_turns_at_a_lock_are_not_working)
{
    struct account account = open_with(4, 4);
    const struct thread_window turns = {.running = 0.25, .lock = 0.75};
    cr_expect_float_eq(play(&account, 100, turns, turns).blocked, 1, EXACT);
    expect_shares(&account, 0, (struct shares){.work = 0.25, .locks = 0.75});
}

Test(account, a_wait_costs_nothing_while_other_threads_fill_the_cpus)
{
    struct account account = open_with(2, 8);
    const struct thread_window crowded = {.running = 0.25, .queued = 0.25, .lock = 0.5};
    cr_expect_float_eq(play(&account, 100, crowded, crowded).blocked, 0, EXACT);
    expect_shares(&account, 0, (struct shares){.work = 1});
}

Test(account, a_small_team_on_a_large_machine_is_not_called_idle)
{
    struct account account = open_with(256, 4);
    play(&account, 100, RUNS, RUNS);
    cr_expect_eq(account_lanes(&account), 4);
    expect_shares(&account, 0, (struct shares){.work = 1});
}

Test(account, threads_that_share_one_of_two_cpus_queue)
{
    struct account account = open_with(2, 2);
    const struct thread_window sharing = {.running = 0.5, .queued = 0.5};
    play(&account, 100, sharing, sharing);
    expect_shares(&account, 0, (struct shares){.work = 0.5, .queued = 0.5});
}

Test(account, sleep_is_unexplained_unless_the_hypervisor_took_that_time)
{
    for (int was_stolen = 0; was_stolen < 2; was_stolen++) {
        struct account account = open_with(2, 2);
        play(&account, 100, PARTS(.running = 1, .barrier = 1e-6),
             PARTS(.running = 0.4, .barrier = 1e-6));
        expect_shares(&account, was_stolen * 60 * WINDOW,
                      (struct shares){.work = 0.7,
                                      .queued = 0.3 * was_stolen,
                                      .unexplained = 0.3 * !was_stolen});
    }
}

Test(account, threads_that_each_wait_for_input_are_not_serial)
{
    struct account account = open_with(2, 2);
    play(&account, 100, PARTS(.running = 0.4), PARTS(.running = 0.4));
    expect_shares(&account, 0, (struct shares){.work = 0.4, .unexplained = 0.6});
}

Test(account, a_spinner_that_yields_its_cpu_is_still_waiting)
{
    struct account account = open_with(2, 2);
    play(&account, 100, RUNS, PARTS(.queued = 1, .idle = 1, .spinnable = 1));
    expect_shares(&account, 0, (struct shares){.serial = 1});
}

Test(account, running_time_that_the_kernel_reports_late_finds_its_place)
{
    struct account account = open_with(2, 2);
    for (int i = 0; i < 200; i++) {
        const struct thread_window late = {.running = i % 2 ? 0.5 : 1.5};
        play(&account, 1, late, late);
    }
    expect_shares(&account, 0, (struct shares){.work = 1});
}

static double draw_part(unsigned *seed, double *left)
{
    const double part = rand_r(seed) % 3 ? *left * (rand_r(seed) % 101) / 100 : 0;
    *left -= part;
    return part;
}

static struct thread_window draw_window(unsigned *seed)
{
    struct thread_window parts = {0};
    double by_kernel = 1.2;
    parts.running = draw_part(seed, &by_kernel);
    parts.queued = draw_part(seed, &by_kernel);
    double in_waits = 1;
    parts.barrier = draw_part(seed, &in_waits);
    parts.lock = draw_part(seed, &in_waits);
    parts.idle = draw_part(seed, &in_waits);
    return rand_r(seed) % 5 ? spend(parts) : (struct thread_window){0};
}

Test(account, any_history_adds_up_to_the_whole)
{
    for (unsigned first_seed = 1; first_seed <= 500; first_seed++) {
        unsigned seed = first_seed;
        const size_t cpus = 1 + (size_t)rand_r(&seed) % 12;
        struct account account = open_with(cpus, 1 + (size_t)rand_r(&seed) % 12);
        for (int windows = 1 + rand_r(&seed) % 300; windows > 0; windows--) {
            FOR_EACH (thread, account.threads)
                thread->window = draw_window(&seed);
            account_add(&account, WINDOW);
        }
        account_finish(&account, WINDOW * (rand_r(&seed) % 10));
        const struct shares found = account_shares(&account);
        const double parts[] = {found.work,   found.serial, found.imbalance,  found.locks,
                                found.queued, found.idle,   found.unexplained};
        double sum = 0;
        for (size_t i = 0; i < COUNT_OF(parts); i++) {
            cr_assert(parts[i] >= -1e-9, "seed %u: share %zu is %g", first_seed, i, parts[i]);
            sum += parts[i];
        }
        cr_assert_float_eq(sum, 1, 1e-6, "seed %u: the shares add up to %g", first_seed, sum);
        double elapsed = 0;
        for (size_t count = 0; count <= cpus; count++)
            elapsed += account.at_once[count];
        cr_assert_float_eq(elapsed, account.elapsed, 1e-9, "seed %u", first_seed);
        account_close(&account);
    }
}
