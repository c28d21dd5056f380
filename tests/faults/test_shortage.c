/* Fails each of the library's allocations and thread starts in turn, by the linker's --wrap. */
#include "fixtures.h"

#include "os/arena.h"

#include <dirent.h>
#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <sys/mman.h>

TestSuite(shortage, .timeout = 300);

static _Atomic long until_failure = -1;
static _Atomic long held; /* bytes mapped, plus threads not joined */

static bool fails_now(void)
{
    return until_failure-- == 0;
}

#define WRAP(type, name, ...)                                                                      \
    type __real_##name(__VA_ARGS__);                                                               \
    type __wrap_##name(__VA_ARGS__);                                                               \
    type __wrap_##name(__VA_ARGS__)

WRAP(void *, calloc, size_t count, size_t size)
{
    return fails_now() ? NULL : __real_calloc(count, size);
}

WRAP(void *, os_pages_map, size_t bytes)
{
    if (fails_now())
        return NULL;
    held += (long)bytes;
    return __real_os_pages_map(bytes);
}

WRAP(void, os_pages_unmap, void *pages, size_t bytes)
{
    held -= pages ? (long)bytes : 0;
    __real_os_pages_unmap(pages, bytes);
}

WRAP(bool, arena_map, struct arena *arena)
{
    if (fails_now())
        return false;
    held += (long)arena->taken;
    return __real_arena_map(arena);
}

WRAP(void, arena_unmap_bytes, void *pages, size_t bytes)
{
    held -= pages ? (long)bytes : 0;
    __real_arena_unmap_bytes(pages, bytes);
}

WRAP(int, pthread_create, pthread_t *thread, const pthread_attr_t *attributes,
     void *(*body)(void *), void *argument)
{
    if (fails_now())
        return EAGAIN;
    held++;
    return __real_pthread_create(thread, attributes, body, argument);
}

WRAP(int, pthread_join, pthread_t thread, void **result)
{
    held--;
    return __real_pthread_join(thread, result);
}

static unsigned quota_readings;

WRAP(double, os_cpu_quota, void)
{
    quota_readings++;
    return __real_os_cpu_quota();
}

static void ignore_progress(const pram_progress *progress, void *context)
{
    (void)progress, (void)context;
}

/* It needs the sparse table, so registers are allocated in mid-run. */
static const pram_naming_options sparse = {.algorithm = "common-unbounded-mc", .start_k = 16};

Test(shortage, each_failure_is_reported_leaks_nothing_and_leaves_the_machine_usable)
{
    FOR_EACH_SHAPE (shape) {
        pram_machine_options options = shapes[shape];
        options.size = sizeof options;
        options.processors = 3;
        options.on_progress = ignore_progress;
        long failures = 0;
        for (bool failed = true; failed; failures += shape && failures > 24 ? 9 : 1) {
            pram_machine *machine;
            struct outcome run = {0};
            until_failure = failures;
            run.status = pram_machine_create(&options, &machine, &run.error);
            if (machine)
                run = name_on(machine, sparse, (pram_run_options){0});
            failed = until_failure < 0;
            until_failure = -1;
            cr_assert_eq(run.status, failed ? PRAM_ERROR_RESOURCES : PRAM_OK, "failure %ld: %s",
                         failures, run.error.message);
            cr_assert(!failed || strstr(run.error.message, "memory") ||
                      strstr(run.error.message, "thread"));
            if (machine)
                cr_assert_eq(name_on(machine, sparse, (pram_run_options){0}).status, PRAM_OK);
            pram_machine_destroy(machine);
            cr_assert_eq(held, 0, "failure %ld leaks", failures);
        }
        cr_assert_lt(12, failures);
    }
}

Test(shortage, small_thread_barriers_map_no_pages_and_share_a_reading_of_the_quota)
{
    for (unsigned i = 0; i < 1000; i++) {
        pram_thread_barrier *barrier;
        cr_assert_eq(pram_thread_barrier_create(1 + i % 16, &barrier, NULL), PRAM_OK);
        cr_assert_eq(held, 0);
        pram_thread_barrier_destroy(barrier);
    }
    cr_assert(quota_readings > 0 && quota_readings < 100);
}

Test(shortage, a_thread_barrier_with_no_memory_for_its_plan_still_works)
{
    long failures = 0;
    for (bool failed = true; failed; failures++) {
        pram_thread_barrier *barrier;
        cr_assert_eq(pram_thread_barrier_create(1, &barrier, NULL), PRAM_OK);
        until_failure = failures;
        for (unsigned episode = 0; episode < 3; episode++)
            cr_assert_eq(pram_thread_barrier_wait(barrier, 0), 1);
        failed = until_failure < 0;
        until_failure = -1;
        pram_thread_barrier_destroy(barrier);
        cr_assert_eq(held, 0, "failure %ld leaks", failures);
    }
    cr_assert_eq(failures, 3,
                 "a plan maps its lists and then its barrier, and the last try succeeds");
}

static int count_threads(void)
{
    DIR *tasks = opendir("/proc/self/task");
    cr_assert_not_null(tasks);
    int count = 0;
    while (readdir(tasks))
        count++;
    closedir(tasks);
    return count;
}

static uint64_t grow_the_table(pram_processor *self, const void *argument)
{
    (void)argument;
    for (uint64_t i = 1; i < 20000; i++)
        pram_write(self, i << 32, i);
    return 0;
}

/* Its worker threads abort the process when they cannot start, so none may be needed. */
Test(shortage, liburcu_starts_no_thread_of_its_own)
{
    int before = count_threads();
    pram_machine *machine = make_machine(0, 2);
    cr_assert_eq(run_on(machine, grow_the_table, NULL, (pram_run_options){0}).status, PRAM_OK);
    cr_assert_eq(count_threads(), before + 2);
    pram_machine_destroy(machine);
}
