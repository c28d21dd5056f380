/* The advice for made-up profiles. */
#include "fixtures.h"

#include "commands/profile/advice.h"

TestSuite(advice, .timeout = 60);

static struct profile_site site = {"solve.c:10", "pthread", .slowest_thread = 1, .slowest_lead = 1};
static struct profile_wait lock = {"pool.c:31", "mutex", .is_lock = true};
static struct profile_thread threads[2] = {{0, .work_seconds = 0.2}, {1, .work_seconds = 1}};
static const char *words[] = {"./solve"};
static const struct circumstances quiet = {
    .running = 1.2, .workers = 2, .largest_team = 2, .usable_cpus = 2};

static double none_ran; /* seconds */

static struct profile advise(struct shares shares, struct circumstances around)
{
    site.imbalance_share = shares.imbalance;
    site.imbalance_seconds = 2 * shares.imbalance;
    site.barrier_share = shares.barriers;
    lock.share = shares.locks;
    struct profile profile = {.seconds = 1, .cpus = 2, .lanes = 2, .pin = "none", .shares = shares};
    profile.command.each = words;
    profile.sites.each = &site;
    profile.waits.each = &lock;
    profile.threads.each = threads;
    profile.command.count = profile.sites.count = profile.waits.count = 1;
    profile.threads.count = 2;
    profile.running_at_once.each = &none_ran;
    profile.running_at_once.count = 1;
    advice_add(&profile, &around);
    return profile;
}

static void expect_advice(struct profile profile, const char *cause, const char *phrase)
{
    cr_expect_str_eq(profile.cause ? profile.cause : "none", cause);
    cr_expect_not_null(strstr(profile.advice, phrase), "%s", profile.advice);
}

Test(advice, names_the_largest_cause_and_its_place)
{
    expect_advice(advise((struct shares){0.45, .imbalance = 0.35, .locks = 0.2}, quiet),
                  "imbalance", "before the barrier at solve.c:10. Thread 1");
    expect_advice(advise((struct shares){0.5, .imbalance = 0.2, .locks = 0.3}, quiet), "locks",
                  "the mutex at pool.c:31");
    expect_advice(advise((struct shares){0.5, .barriers = 0.5}, quiet), "barriers",
                  "anonpram bench program -- ./solve");
    expect_advice(advise((struct shares){0.2, .serial = 0.8}, quiet), "serial", "80%");
}

Test(advice, names_no_cause_that_is_small)
{
    expect_advice(advise((struct shares){0.6, 0.1, 0.1, 0.1, .locks = 0.1}, quiet), "none",
                  "No one cause");
}

Test(advice, says_that_sleep_has_a_cause_that_cannot_be_seen)
{
    expect_advice(advise((struct shares){0.3, .unexplained = 0.7}, quiet), "unexplained",
                  "cannot be seen");
}

Test(advice, hedges_imbalance_that_a_slower_cpu_could_explain)
{
    site.waiters_work_seconds = 0.6;
    expect_advice(advise((struct shares){0.8, .imbalance = 0.2}, quiet), "imbalance", "slower CPU");
    site.waiters_work_seconds = 0.1;
    cr_expect_null(strstr(advise((struct shares){0.55, .imbalance = 0.45}, quiet).advice, "CPU"));
}

Test(advice, blames_a_crowd_or_other_load_before_the_barrier)
{
    const struct shares shares = {0.3, .imbalance = 0.5, .queued = 0.2};
    struct circumstances around = quiet;
    around.others_running = 1;
    expect_advice(advise(shares, around), "imbalance", "Profile it again on a quiet machine");
    around = quiet;
    around.largest_team = 8;
    expect_advice(advise(shares, around), "imbalance", "8 threads shared 2 CPUs");
    cr_expect(advise(shares, around).is_unsure);
}

Test(advice, hedges_serial_time_while_a_hypervisor_takes_the_cpus)
{
    struct circumstances around = quiet;
    around.stolen = 0.6;
    expect_advice(advise((struct shares){0.4, .serial = 0.6}, around), "serial", "the hypervisor");
}

Test(advice, blames_a_lock_that_made_one_thread_finish_after_the_other)
{
    expect_advice(advise((struct shares){0.24, .serial = 0.52, .locks = 0.24}, quiet), "locks",
                  "pool.c:31");
}

Test(advice, threads_that_mostly_sleep_are_not_called_too_many)
{
    const struct shares shares = {.serial = 0.27, .queued = 0.64, .unexplained = 0.09};
    const struct circumstances around = {
        .running = 0.28, .queued = 0.56, .workers = 8, .usable_cpus = 2};
    expect_advice(advise(shares, around), "queued", "one thread for each CPU");
    none_ran = 0.72;
    expect_advice(advise(shares, around), "none", "No thread ran for 72%");
}
