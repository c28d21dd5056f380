/*
 * Two threads count primes. Each holds the counter's lock while it tests a number, on purpose, for
 * `anonpram profile` to find. With any argument, it takes the lock only to count.
 */
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static long primes;
static bool is_mended;

static bool is_prime(long odd)
{
    for (long divisor = 3; divisor * divisor <= odd; divisor += 2)
        if (odd % divisor == 0)
            return false;
    return true;
}

static void *count(void *first)
{
    for (long odd = *(const long *)first; odd < 1000000020000; odd += 4) {
        const bool was_prime = is_mended && is_prime(odd);
        pthread_mutex_lock(&lock);
        primes += is_mended ? was_prime : is_prime(odd);
        pthread_mutex_unlock(&lock);
    }
    return NULL;
}

int main(int word_count, char **words)
{
    (void)words;
    is_mended = word_count > 1;
    long firsts[] = {1000000000001, 1000000000003};
    pthread_t threads[2];
    for (int i = 0; i < 2; i++)
        if (pthread_create(&threads[i], NULL, count, &firsts[i]) != 0)
            return 1;
    for (int i = 0; i < 2; i++)
        pthread_join(threads[i], NULL);
    printf("%ld primes\n", primes);
    return 0;
}
