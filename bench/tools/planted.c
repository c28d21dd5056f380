/*
 * A program whose faults are known, for the tests and the benchmark of `anonpram profile`. Built
 * with -fopenmp it uses OpenMP, and otherwise pthreads.
 *
 *     planted THREADS EPISODES WORK_US EXTRA_US SERIAL_MS
 *
 * Each episode has two barriers. Before the first, every thread works for WORK_US. Before the
 * second, it does so again, and the last thread works for EXTRA_US more. The main thread first
 * works alone for SERIAL_MS. It prints the nanoseconds that one wait and its work took.
 */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum {
    MOST_THREADS = 4096,
    STACK_BYTES = 128 << 10
};

static long threads, episodes, work_us, extra_us;

static long long now_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000000000LL + now.tv_nsec;
}

static void work(long microseconds)
{
    for (long long end = microseconds ? now_ns() + 1000 * microseconds : 0;
         end && now_ns() < end;) {
    }
}

#ifdef _OPENMP
int omp_get_thread_num(void);

static void run_team(void)
{
#pragma omp parallel num_threads(threads)
    for (long i = 0; i < episodes; i++) {
        work(work_us);
#pragma omp barrier
        work(work_us + (omp_get_thread_num() == threads - 1) * extra_us);
#pragma omp barrier /* the uneven one */
    }
}
#else
static pthread_barrier_t barrier;
static pthread_t team[MOST_THREADS];

static void *take_part(void *own_extra_us)
{
    for (long i = 0; i < episodes; i++) {
        work(work_us);
        pthread_barrier_wait(&barrier);
        work(work_us + *(const long *)own_extra_us);
        pthread_barrier_wait(&barrier); /* the uneven one */
    }
    return NULL;
}

static void run_team(void)
{
    static long none;
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    pthread_barrier_init(&barrier, NULL, (unsigned)threads);
    for (long i = 0; i < threads; i++)
        if (pthread_create(&team[i], &attributes, take_part,
                           i == threads - 1 ? &extra_us : &none) != 0)
            exit(1);
    for (long i = 0; i < threads; i++)
        pthread_join(team[i], NULL);
}
#endif

int main(int count, char **words)
{
    long serial_ms = 0;
    long *const settings[] = {&threads, &episodes, &work_us, &extra_us, &serial_ms};
    for (int i = 1; i < count && i < 6; i++)
        *settings[i - 1] = strtol(words[i], NULL, 10);
    if (count != 6 || threads < 1 || threads > MOST_THREADS || episodes < 1) {
        fputs("usage: planted THREADS EPISODES WORK_US EXTRA_US SERIAL_MS\n", stderr);
        return 2;
    }
    work(1000 * serial_ms);
    const long long start = now_ns();
    run_team();
    printf("%.1f\n", (double)(now_ns() - start) / 2 / (double)episodes);
    return 0;
}
