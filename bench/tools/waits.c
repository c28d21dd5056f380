/*
 * waits THREADS EPISODES WORK [uneven]: a POSIX program that does WORK steps of arithmetic between
 * barriers, or with `uneven` from none to twice as many. It prints the seconds that this took.
 */
#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static pthread_barrier_t barrier;
static uint64_t episodes;
static uint64_t work;
static bool is_uneven;

static uint64_t step(uint64_t value)
{
    return value * UINT64_C(6364136223846793005) + 1;
}

static void *take_part(void *seed)
{
    uint64_t dice = (uintptr_t)seed;
    uint64_t value = dice;
    for (uint64_t episode = 0; episode < episodes; episode++) {
        dice = step(dice);
        for (uint64_t left = is_uneven ? (dice >> 33) % (2 * work + 1) : work; left > 0; left--)
            value = step(value ^ value >> 7);
        pthread_barrier_wait(&barrier);
    }
    return (void *)(uintptr_t)value;
}

static double seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

int main(int argc, char **argv)
{
    const unsigned threads = argc > 3 ? (unsigned)strtoul(argv[1], NULL, 10) : 0;
    if (threads == 0 || pthread_barrier_init(&barrier, NULL, threads) != 0) {
        fputs("usage: waits THREADS EPISODES WORK [uneven]\n", stderr);
        return 2;
    }
    episodes = strtoull(argv[2], NULL, 10);
    work = strtoull(argv[3], NULL, 10);
    is_uneven = argc > 4;
    pthread_t *handles = calloc(threads, sizeof *handles);
    const double began = seconds();
    for (uintptr_t i = 0; i < threads; i++) {
        if (!handles || pthread_create(&handles[i], NULL, take_part, (void *)(i + 1)) != 0) {
            fputs("waits: cannot start that many threads\n", stderr);
            exit(1);
        }
    }
    for (unsigned i = 0; i < threads; i++)
        pthread_join(handles[i], NULL);
    printf("%.6f\n", seconds() - began);
    free(handles);
    return 0;
}
