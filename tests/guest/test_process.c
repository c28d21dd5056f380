/* What a processor inherits from its thread, and what a forked child inherits from its parent. */
#include "fixtures.h"
#include "system_calls.h"

#include "os/os.h"

#include <errno.h>
#include <fenv.h>
#include <locale.h>
#include <sys/wait.h>

TestSuite(process, .timeout = 120);

static bool is_blocked(int number)
{
    sigset_t blocked;
    pthread_sigmask(SIG_BLOCK, NULL, &blocked);
    return sigismember(&blocked, number);
}

static bool rounds_up(void)
{
    volatile double one = 1;
    return one + 0x1p-80 > 1;
}

/* Returns whether it began with the defaults, and kept its own settings across its waits. */
static uint64_t change_own_state(pram_processor *self, const void *unused)
{
    (void)unused;
    bool right = fegetround() == FE_TONEAREST && !rounds_up() && errno == 0;
    int own = (int)pram_random(self, 2);
    fesetround(own ? FE_UPWARD : FE_DOWNWARD);
    errno = own;
    for (int i = 0; i < 20; i++) {
        pram_write(self, 0, 1);
        pram_pause(self, (uint64_t)own);
        pram_read(self, 0);
        right &= fegetround() == (own ? FE_UPWARD : FE_DOWNWARD) && rounds_up() == (own > 0) &&
                 errno == own;
    }
    return right;
}

Test(process, the_rounding_mode_and_errno_are_each_processors_own)
{
    fesetround(FE_TOWARDZERO);
    FOR_EACH_SHAPE (shape) {
        pram_machine *machine = make_machine(shape, 9);
        for (uint64_t seed = 0; seed < 3; seed++) {
            struct outcome run =
                run_on(machine, change_own_state, NULL, (pram_run_options){.seed = seed});
            for (size_t i = 0; i < 9; i++)
                cr_assert_eq(run.outputs[i], 1, "shape %zu", shape);
        }
        pram_machine_destroy(machine);
    }
    cr_assert_eq(fegetround(), FE_TOWARDZERO);
}

static uint64_t change_threads_state(pram_processor *self, const void *locale)
{
    bool right = uselocale((locale_t)0) == LC_GLOBAL_LOCALE && is_blocked(SIGINT);
    pram_pause(self, 3);
    pram_read(self, 0);
    sigset_t none;
    sigemptyset(&none);
    pthread_sigmask(SIG_SETMASK, &none, NULL);
    uselocale(*(const locale_t *)locale);
    return right;
}

Test(process, the_signal_mask_and_locale_do_not_outlast_a_run)
{
    locale_t locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    FOR_EACH_SHAPE (shape) {
        pram_machine *machine = make_machine(shape, 3);
        for (int run = 0; run < 2; run++)
            cr_assert(
                run_on(machine, change_threads_state, &locale, (pram_run_options){0}).outputs[0]);
        pram_machine_destroy(machine);
    }
    freelocale(locale);
}

static uint64_t grow_the_table_until_stopped(pram_processor *self, const void *unused)
{
    (void)unused;
    for (uint64_t i = 1;; i++)
        pram_write(self, (i % 20000) << 32, pram_read(self, 0));
    return 0;
}

struct canceller {
    pram_machine *machine;
    int calls;
};

static void cancel_at_third_call(const pram_progress *progress, void *context)
{
    (void)progress;
    struct canceller *canceller = context;
    if (++canceller->calls == 3)
        pram_machine_cancel(canceller->machine);
}

/* The new machine's threads reuse the stacks of the parent's, and need memory to be reclaimed. */
static bool behaves_in_a_child(pram_machine *inherited, size_t shape)
{
    struct outcome refused = name_on(inherited, (pram_naming_options){0}, (pram_run_options){0});
    pram_machine_destroy(inherited);
    struct canceller canceller = {0};
    pram_machine_options options = shapes[shape];
    options.size = sizeof options;
    options.processors = 3;
    options.on_progress = cancel_at_third_call;
    options.progress_context = &canceller;
    bool right = refused.status == PRAM_ERROR_ARGUMENT && strstr(refused.error.message, "fork") &&
                 pram_machine_create(&options, &canceller.machine, NULL) == PRAM_OK &&
                 pram_machine_run(canceller.machine, grow_the_table_until_stopped, NULL, NULL, NULL,
                                  NULL, NULL) == PRAM_ERROR_CANCELLED;
    pram_machine_destroy(canceller.machine);
    return right;
}

Test(process, a_forked_child_is_refused_its_parents_machine_and_can_make_its_own)
{
    for (size_t shape = 0; shape < COUNT_OF(shapes); shape += FIRST_FIBER_SHAPE) {
        pram_machine *machine = make_machine(shape, 4);
        name_on(machine, (pram_naming_options){0}, (pram_run_options){0});
        pid_t child = fork();
        if (child == 0) {
            alarm(30);
            _exit(!behaves_in_a_child(machine, shape));
        }
        int status;
        cr_assert(waitpid(child, &status, 0) == child && status == 0, "status %x", status);
        cr_assert_eq(name_on(machine, (pram_naming_options){0}, (pram_run_options){0}).status,
                     PRAM_OK);
        pram_machine_destroy(machine);
    }
}

static _Atomic uint64_t yields;

static void count_yield(int number)
{
    (void)number;
    yields++;
}

static uint64_t take_turns(pram_processor *self, const void *cpu)
{
    if (cpu)
        os_confine_to_cpus(cpu, 1);
    for (int i = 0; i < 300; i++)
        pram_write(self, 0, pram_read(self, 0));
    return 0;
}

/* Two unpinned threads may find themselves on one CPU, though each could have its own. */
Test(process, waiters_sleep_where_a_yield_gives_up_nothing)
{
    signal(SIGSYS, count_yield);
    cr_assert(divert_system_call(SYS_sched_yield, SECCOMP_RET_TRAP));
    unsigned cpu = (unsigned)os_current_cpu();
    os_yield();
    cr_assert_eq(yields, 1, "the library's yields are not being counted");
    static const size_t cases[][2] = {{0, 2}, {0, 16}, {1, 16}, {2, 16}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        pram_machine *machine = make_machine(cases[i][0], cases[i][1]);
        yields = 0;
        struct outcome run = run_on(machine, take_turns, i ? NULL : &cpu, (pram_run_options){0});
        cr_assert_eq(run.status, PRAM_OK);
        cr_assert(yields < 30 * (run.result.reads + run.result.writes), "case %zu: %" PRIu64, i,
                  (uint64_t)yields);
        pram_machine_destroy(machine);
    }
}
