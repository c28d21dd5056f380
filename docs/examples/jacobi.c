/*
 * Heat spreads through a plate, by Jacobi's method on two threads. The rows are split unevenly on
 * purpose, for `anonpram profile` to find. Give the first thread's share in percent to mend that.
 */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    SIZE = 300,
    SWEEPS = 4000
};

static double plates[2][SIZE][SIZE];
static pthread_barrier_t swept;

static void *sweep(void *argument)
{
    const int *rows = argument; /* the first, and the one after the last */
    for (int turn = 0; turn < SWEEPS; turn++) {
        double(*old)[SIZE] = plates[turn % 2];
        double(*new)[SIZE] = plates[1 - turn % 2];
        for (int i = rows[0]; i < rows[1]; i++)
            for (int j = 1; j < SIZE - 1; j++)
                new[i][j] = (old[i - 1][j] + old[i + 1][j] + old[i][j - 1] + old[i][j + 1]) / 4;
        pthread_barrier_wait(&swept);
    }
    return NULL;
}

int main(int count, char **words)
{
    const long percent = count > 1 ? strtol(words[1], NULL, 10) : 10;
    if (percent < 0 || percent > 100) {
        fputs("usage: jacobi [PERCENT]\n", stderr);
        return 2;
    }
    int limits[] = {1, 1 + (int)percent * (SIZE - 2) / 100, SIZE - 1};
    for (int i = 0; i < SIZE; i++)
        for (int j = 0; j < SIZE; j++)
            plates[0][i][j] = plates[1][i][j] = i == 0 ? 100 : 20;
    pthread_barrier_init(&swept, NULL, 2);
    pthread_t threads[2];
    for (int i = 0; i < 2; i++)
        if (pthread_create(&threads[i], NULL, sweep, &limits[i]) != 0)
            return 1;
    for (int i = 0; i < 2; i++)
        pthread_join(threads[i], NULL);
    printf("the centre is at %.3f degrees\n", plates[0][SIZE / 2][SIZE / 2]);
    return 0;
}
