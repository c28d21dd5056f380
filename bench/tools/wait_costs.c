/*
 * Prints the nanoseconds that one call takes, to be run with and without `anonpram profile`. No
 * call here ever sleeps, so what the profiler adds stands out from the noise. Build it with
 * -fopenmp.
 *
 *     wait_costs mutex|condition|barrier|omp-critical|omp-barrier
 */
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

enum {
    CALLS = 500000
};

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

static void lock_free_mutex(void)
{
    for (long i = 0; i < CALLS; i++) {
        pthread_mutex_lock(&mutex);
        pthread_mutex_unlock(&mutex);
    }
}

/* libc refuses this deadline at once, but the profiler has timed a wait by then. */
static void wait_for_condition(void)
{
    static pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
    pthread_mutex_lock(&mutex);
    for (long i = 0; i < CALLS; i++)
        pthread_cond_timedwait(&condition, &mutex, &(struct timespec){.tv_nsec = -1});
    pthread_mutex_unlock(&mutex);
}

static void pass_barrier_alone(void)
{
    pthread_barrier_t barrier;
    pthread_barrier_init(&barrier, NULL, 1);
    for (long i = 0; i < CALLS; i++)
        pthread_barrier_wait(&barrier);
    pthread_barrier_destroy(&barrier);
}

static void enter_critical_section(void)
{
    static volatile long entries;
    for (long i = 0; i < CALLS; i++) {
#pragma omp critical
        entries = entries + 1;
    }
}

static void pass_openmps_barrier(void)
{
#pragma omp parallel num_threads(2)
    for (long i = 0; i < CALLS; i++) {
#pragma omp barrier
    }
}

static double now_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return 1e9 * (double)now.tv_sec + (double)now.tv_nsec;
}

static void *do_nothing(void *unused)
{
    return unused;
}

int main(int count, char **words)
{
    static const struct {
        const char *name;
        void (*call)(void);
    } kinds[] = {{"mutex", lock_free_mutex},
                 {"condition", wait_for_condition},
                 {"barrier", pass_barrier_alone},
                 {"omp-critical", enter_critical_section},
                 {"omp-barrier", pass_openmps_barrier}};
    /* Until a second thread has been started, glibc locks a mutex with no atomic instruction. */
    pthread_t second;
    if (pthread_create(&second, NULL, do_nothing, NULL) == 0)
        pthread_join(second, NULL);
    for (size_t i = 0; count == 2 && i < sizeof kinds / sizeof *kinds; i++) {
        if (strcmp(words[1], kinds[i].name) != 0)
            continue;
        const double began_ns = now_ns();
        kinds[i].call();
        printf("%.1f\n", (now_ns() - began_ns) / CALLS);
        return 0;
    }
    fputs("usage: wait_costs mutex|condition|barrier|omp-critical|omp-barrier\n", stderr);
    return 2;
}
