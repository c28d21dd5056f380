/*
 * posix-contract CASE EPISODES: a plain POSIX program, which knows nothing of anonpram. Each case
 * first passes that many episodes, so it can be tried before and after libc hands a barrier over.
 */
#include <dlfcn.h>
#include <errno.h>
#include <glob.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#define EXPECT(condition) ((condition) ? (void)0 : give_up(#condition, __LINE__))

enum {
    MOST_THREADS = 16,
    MANY_BARRIERS = 5000
};

static pthread_barrier_t *barrier;
static unsigned episodes;
static unsigned count;
static size_t signal_frame_bytes;
static _Atomic unsigned begun, serial, ended;

static void give_up(const char *condition, int line)
{
    fprintf(stderr, "line %d: expected %s\n", line, condition);
    _exit(1);
}

static void make(unsigned threads, int sharing)
{
    pthread_barrierattr_t attributes;
    pthread_barrierattr_init(&attributes);
    pthread_barrierattr_setpshared(&attributes, sharing);
    barrier =
        mmap(NULL, sizeof *barrier, PROT_READ | PROT_WRITE,
             MAP_ANONYMOUS | (sharing == PTHREAD_PROCESS_SHARED ? MAP_SHARED : MAP_PRIVATE), -1, 0);
    EXPECT(pthread_barrier_init(barrier, &attributes, count = threads) == 0);
    begun = serial = ended = 0;
}

static bool pass(pthread_barrier_t *at)
{
    errno = EDOM;
    const int result = pthread_barrier_wait(at);
    EXPECT(errno == EDOM && (result == 0 || result == PTHREAD_BARRIER_SERIAL_THREAD));
    serial += result != 0;
    return result != 0;
}

/* The threads have the least stack that POSIX allows, unless a handler needs more. */
static void start(pthread_t *thread, void *(*body)(void *))
{
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, (size_t)PTHREAD_STACK_MIN + signal_frame_bytes);
    EXPECT(pthread_create(thread, &attributes, body, NULL) == 0);
}

static void run(unsigned threads, void *(*body)(void *))
{
    pthread_t handles[MOST_THREADS];
    for (unsigned i = 0; i < threads; i++)
        start(&handles[i], body);
    for (unsigned i = 0; i < threads; i++)
        pthread_join(handles[i], NULL);
}

static void *share_the_waits(void *unused)
{
    while (begun++ < count * episodes) {
        pass(barrier);
        const unsigned returned = ++ended;
        EXPECT(returned <= begun / count * count);
    }
    return unused;
}

static void warm_up(unsigned threads)
{
    run(threads, share_the_waits);
    EXPECT(serial == episodes);
    begun = serial = ended = 0;
}

static void more_threads_than_the_count(void)
{
    for (unsigned threads = 1; threads <= 5; threads++) {
        make(threads, PTHREAD_PROCESS_PRIVATE);
        warm_up(threads);
        warm_up(threads + 1);
        for (unsigned i = 0; i < 4; i++) /* enough for libc to get the barrier back */
            warm_up(MOST_THREADS);
        EXPECT(pthread_barrier_destroy(barrier) == 0);
    }
}

static void *unmap_if_serial(void *unused)
{
    if (pass(barrier))
        EXPECT(pthread_barrier_destroy(barrier) == 0 && munmap(barrier, sizeof *barrier) == 0);
    return unused;
}

static void freed_at_once(void)
{
    for (unsigned i = 0; i < 60; i++) {
        make(2 + i % 4, PTHREAD_PROCESS_PRIVATE);
        warm_up(count);
        run(count, unmap_if_serial);
        EXPECT(serial == 1);
    }
}

static void counts(void)
{
    pthread_barrier_t own;
    EXPECT(pthread_barrier_init(&own, NULL, 0) == EINVAL);
    for (unsigned large = 65535; large < INT_MAX / 2; large = 2 * large + 1)
        EXPECT(pthread_barrier_init(&own, NULL, large) == 0 && pthread_barrier_destroy(&own) == 0);
    EXPECT(pthread_barrier_init(&own, NULL, 1) == 0);
    for (unsigned i = 0; i <= episodes; i++)
        EXPECT(pass(&own));
    EXPECT(pthread_barrier_destroy(&own) == 0);
}

static void *pass_once(void *unused)
{
    begun++;
    pass(barrier);
    ended++;
    return unused;
}

static void ignore(int signal)
{
    (void)signal;
}

static void signals_and_cancellation(void)
{
    sigaction(SIGUSR1, &(struct sigaction){.sa_handler = ignore}, NULL);
    for (unsigned threads = 2; threads <= 3; threads++) {
        make(threads, PTHREAD_PROCESS_PRIVATE);
        warm_up(threads);
        pthread_t waiters[2];
        for (unsigned i = 0; i < threads - 1; i++)
            start(&waiters[i], pass_once);
        while (begun < threads - 1)
            usleep(100);
        pthread_cancel(waiters[0]);
        for (unsigned i = 0; i < 20; i++, usleep(500))
            pthread_kill(waiters[0], SIGUSR1);
        EXPECT(ended == 0);
        pass(barrier);
        for (unsigned i = 0; i < threads - 1; i++)
            pthread_join(waiters[i], NULL);
        EXPECT(ended == threads - 1 && serial == 1);
    }
}

static bool child_succeeded(pid_t child)
{
    int status;
    return waitpid(child, &status, 0) == child && status == 0;
}

static void shared_between_processes(void)
{
    make(2, PTHREAD_PROCESS_SHARED);
    const pid_t child = fork();
    for (unsigned i = 0; i <= episodes; i++)
        pass(barrier);
    if (child == 0)
        _exit(0);
    EXPECT(child_succeeded(child) && pthread_barrier_destroy(barrier) == 0);
}

/* The other threads may not have left the barrier when it is copied. */
static void used_after_a_fork(void)
{
    for (unsigned i = 0; i < 10; i++) {
        make(3, PTHREAD_PROCESS_PRIVATE);
        warm_up(3);
        pthread_t others[2];
        start(&others[0], pass_once);
        start(&others[1], pass_once);
        while (begun < 2)
            usleep(100);
        pass(barrier);
        const pid_t child = fork();
        if (child == 0) {
            alarm(20);
            begun = serial = ended = 0;
            warm_up(3);
            _exit(0);
        }
        pthread_join(others[0], NULL);
        pthread_join(others[1], NULL);
        EXPECT(child_succeeded(child));
    }
}

static bool restarts_after_fork;
static pthread_t restarted;

/* As a pool of threads would, in a handler that may have been registered before any other. */
static void restart_a_thread(void)
{
    if (!restarts_after_fork)
        return;
    alarm(20);
    start(&restarted, pass_once);
    usleep(10000);
}

static void register_early(void)
{
    pthread_atfork(NULL, NULL, restart_a_thread);
}

static void (*const before_all_constructors)(void)
    __attribute__((section(".preinit_array"), used)) = register_early;

static void used_in_a_fork_handler(void)
{
    make(2, PTHREAD_PROCESS_PRIVATE);
    warm_up(2);
    restarts_after_fork = true;
    const pid_t child = fork();
    if (child == 0) {
        pass(barrier);
        _exit(pthread_join(restarted, NULL));
    }
    EXPECT(child_succeeded(child));
}

static int (*wait_in_glibc)(pthread_barrier_t *);
static _Atomic unsigned direct_callers;

/*
 * The first threads to come call glibc directly, and are late, so the others are already waiting.
 */
static void *pass_directly_or_not(void *unused)
{
    const bool is_direct = direct_callers++ < 1 + count / 4;
    if (is_direct)
        usleep(2000);
    for (unsigned episode = 1; episode <= 50; episode++) {
        begun++;
        if (is_direct)
            serial += wait_in_glibc(barrier) != 0;
        else
            pass(barrier);
        EXPECT(begun >= episode * count);
    }
    return unused;
}

static void some_call_glibc_directly(void)
{
    *(void **)&wait_in_glibc = dlsym(dlopen("libc.so.6", RTLD_NOW), "pthread_barrier_wait");
    for (unsigned threads = 2; threads <= 6; threads++) {
        make(threads, PTHREAD_PROCESS_PRIVATE);
        warm_up(threads);
        direct_callers = 0;
        run(threads, pass_directly_or_not);
        EXPECT(serial == 50 && pthread_barrier_destroy(barrier) == 0);
    }
}

static void initialised_again_by_glibc(void)
{
    int (*init_in_glibc)(pthread_barrier_t *, const pthread_barrierattr_t *, unsigned);
    *(void **)&init_in_glibc = dlsym(dlopen("libc.so.6", RTLD_NOW), "pthread_barrier_init");
    make(2, PTHREAD_PROCESS_PRIVATE);
    warm_up(2);
    EXPECT(init_in_glibc(barrier, NULL, count = 3) == 0);
    warm_up(3);

    make(2, PTHREAD_PROCESS_SHARED);
    pthread_barrierattr_t shared;
    pthread_barrierattr_init(&shared);
    pthread_barrierattr_setpshared(&shared, PTHREAD_PROCESS_SHARED);
    EXPECT(pthread_barrier_init(barrier, NULL, 2) == 0 && init_in_glibc(barrier, &shared, 2) == 0);
    const pid_t child = fork();
    alarm(20);
    for (unsigned i = 0; i <= episodes; i++)
        pass(barrier);
    if (child == 0)
        _exit(0);
    EXPECT(child_succeeded(child));
}

/* As realloc would move it. The second thread is late enough for the first to look for a bypass. */
static void moved_while_idle(void)
{
    make(2, PTHREAD_PROCESS_PRIVATE);
    warm_up(2);
    static pthread_barrier_t moved;
    memcpy(&moved, barrier, sizeof moved); /* NOLINT(cert-fio38-c,misc-non-copyable-objects) */
    EXPECT(munmap(barrier, sizeof *barrier) == 0);
    barrier = &moved;
    pthread_t early;
    start(&early, pass_once);
    usleep(30000);
    pass(barrier);
    pthread_join(early, NULL);
    EXPECT(serial == 1);
}

/* A thread that sleeps after it has begun its wait has arrived. */
static bool all_others_sleep(void)
{
    glob_t tasks;
    size_t awake = 0;
    EXPECT(glob("/proc/self/task/*/stat", 0, NULL, &tasks) == 0);
    for (size_t i = 0; i < tasks.gl_pathc; i++) {
        char text[128] = "";
        FILE *status = fopen(tasks.gl_pathv[i], "r");
        awake += status && fgets(text, sizeof text, status) && !strstr(text, ") S ");
        if (status)
            fclose(status);
    }
    globfree(&tasks);
    return awake == 1;
}

/* Every fourth turn is on another CPU, which makes a barrier for pinned threads plan anew. */
static void move_between_cpus(unsigned turn)
{
    static cpu_set_t allowed;
    if (CPU_COUNT(&allowed) == 0)
        sched_getaffinity(0, sizeof allowed, &allowed);
    int skipped = turn % 4 == 3 && CPU_COUNT(&allowed) > 1;
    int cpu = 0;
    while (cpu < CPU_SETSIZE - 1 && (!CPU_ISSET(cpu, &allowed) || skipped-- > 0))
        cpu++;
    cpu_set_t one = {0};
    CPU_SET(cpu, &one);
    sched_setaffinity(0, sizeof one, &one);
}

static pthread_barrier_t in_handler;

static void meet_in_handler(int signal)
{
    (void)signal;
    pthread_barrier_wait(&in_handler);
}

/*
 * As a collector that stops a thread does. The handler interrupts one wait with another, and stays
 * there until the main thread has passed the first barrier without the interrupted thread's help.
 */
static void used_in_a_signal_handler(void)
{
    sigaction(SIGUSR1, &(struct sigaction){.sa_handler = meet_in_handler}, NULL);
    signal_frame_bytes = 32 << 10;
    alarm(60);
    move_between_cpus(0);
    EXPECT(pthread_barrier_init(&in_handler, NULL, 2) == 0);
    for (unsigned threads = 2; threads <= 5; threads++) {
        make(threads, PTHREAD_PROCESS_PRIVATE);
        warm_up(threads);
        for (unsigned i = 0; i < 12; i++) {
            pthread_t waiters[4];
            begun = ended = 0;
            for (unsigned other = 0; other < threads - 1; other++)
                start(&waiters[other], pass_once);
            while (begun < threads - 1 || !all_others_sleep())
                usleep(300);
            pthread_kill(waiters[0], SIGUSR1);
            move_between_cpus(i);
            pass(barrier);
            while (ended < threads - 2)
                usleep(100);
            pthread_barrier_wait(&in_handler);
            for (unsigned other = 0; other < threads - 1; other++)
                pthread_join(waiters[other], NULL);
            move_between_cpus(0);
        }
    }
}

static long resident_bytes(void)
{
    char text[128] = "";
    FILE *statm = fopen("/proc/self/statm", "r");
    EXPECT(statm && fgets(text, sizeof text, statm) && fclose(statm) == 0);
    return strtol(strchr(text, ' '), NULL, 10) * sysconf(_SC_PAGESIZE);
}

/* Prints the pages of memory that each takes. */
static void many_barriers(void)
{
    static pthread_barrier_t barriers[MANY_BARRIERS];
    const long before = resident_bytes();
    for (pthread_barrier_t *each = barriers; each < barriers + MANY_BARRIERS; each++) {
        EXPECT(pthread_barrier_init(each, NULL, 1) == 0);
        for (unsigned i = 0; i < episodes; i++)
            pass(each);
    }
    printf("%.1f\n", (double)(resident_bytes() - before) / MANY_BARRIERS / (double)getpagesize());
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        void (*run)(void);
    } cases[] = {{"more-threads", more_threads_than_the_count},
                 {"freed-at-once", freed_at_once},
                 {"counts", counts},
                 {"signals", signals_and_cancellation},
                 {"shared", shared_between_processes},
                 {"fork", used_after_a_fork},
                 {"fork-handler", used_in_a_fork_handler},
                 {"direct", some_call_glibc_directly},
                 {"direct-init", initialised_again_by_glibc},
                 {"moved", moved_while_idle},
                 {"handler", used_in_a_signal_handler},
                 {"many", many_barriers}};
    EXPECT(argc == 3);
    episodes = (unsigned)strtoul(argv[2], NULL, 10);
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        if (strcmp(argv[1], cases[i].name) == 0) {
            cases[i].run();
            return 0;
        }
    }
    return 2;
}
