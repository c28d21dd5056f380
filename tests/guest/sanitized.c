/*
 * sanitized CASE ENGINE N: a user's program, to be built with a sanitizer. The case "sound" has no
 * fault, though some of its runs fail. Each other case has one, which a sanitizer must report.
 */
#include <anonpram/anonpram.h>
#include <limits.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define NOINLINE __attribute__((noinline))

enum {
    MOST = 10000,
    ROW = 24
};

static const char greeting[] = "a global with a red zone";
static char *rows[MOST];
static pram_machine *machine;
static uint64_t n;
static int counted;

static void require(bool holds, const char *what)
{
    if (holds)
        return;
    fprintf(stderr, "wrong: %s\n", what);
    exit(3);
}

/* NOLINTBEGIN: the faults are the point */

/* It waits at a depth that it draws, so that the fibers' red zones lie in different places. */
static NOINLINE uint64_t wait_in_frames(pram_processor *self, uint64_t levels, const char *failure)
{
    /* The first pointer may stay in a register, and the second may lie on a fake stack. */
    char *held = malloc(ROW);
    char *stored = malloc(ROW);
    __asm__ volatile("" : : "r"(held), "r"(&stored) : "memory"); /* or both are optimised away */
    char letters[ROW + 1];
    const char letter = (char)('a' + pram_random(self, 25));
    memset(letters, letter, sizeof letters);
    letters[ROW] = '\0';
    pram_write(self, (1 + pram_random(self, 999)) << 32, 1);
    pram_read(self, 0);
    if (levels > 0)
        wait_in_frames(self, levels - 1, failure);
    else if (failure && pram_random(self, 1))
        pram_fail(self, failure);
    require(strspn(letters, (char[]){letter, '\0'}) == ROW, "a frame's contents");
    free(stored);
    free(held);
    return 0;
}

static uint64_t wait_deeply(pram_processor *self, const void *failure)
{
    pram_reserve(self, greeting, UINT64_C(1) << 50);
    return wait_in_frames(self, 2 + pram_random(self, 40), failure);
}

/* Memory that one processor fills is read, and freed, by another in a later round. */
static uint64_t hand_over(pram_processor *self, const void *own_row)
{
    const uint64_t index = (uint64_t)((char *const *)own_row - rows);
    rows[index] = strdup(greeting);
    pram_write(self, 0, 1);
    pram_read(self, 0);
    require(strcmp(rows[n - 1 - index], greeting) == 0, "another's row");
    free(rows[n - 1 - index]);
    return 0;
}

static NOINLINE uint64_t dive(pram_processor *self, const void *above)
{
    volatile char room[4000];
    room[0] = 1;
    return pram_random(self, 0) ? 0 : dive(self, (const void *)room) + (above != NULL);
}

static uint64_t misbehave(pram_processor *self, const void *fault)
{
    volatile char on_stack[ROW];
    volatile char *volatile stack_bytes = on_stack;
    volatile char *volatile heap_bytes = malloc(ROW);
    const int one = 1 + (int)pram_read(self, 0);
    wait_in_frames(self, pram_random(self, 3), NULL);
    stack_bytes[strcmp(fault, "stack") == 0 ? ROW : 0] = 1;
    heap_bytes[strcmp(fault, "heap") == 0 ? ROW : 0] = 1;
    if (strcmp(fault, "leak") != 0)
        free((void *)heap_bytes);
    heap_bytes = NULL;
    volatile int sum = strcmp(fault, "sum") == 0 ? INT_MAX : 0;
    sum += one;
    return (uint64_t)sum;
}

/*
 * ThreadSanitizer can miss two accesses that come at the same instant. So threads take turns, under
 * a lock whose relaxed operations order nothing.
 */
static void count_without_order(void)
{
    static atomic_bool is_taken;
    while (atomic_exchange_explicit(&is_taken, true, memory_order_relaxed))
        continue;
    counted++;
    atomic_store_explicit(&is_taken, false, memory_order_relaxed);
}

/* However late a thread wakes in the round, the two increments are unordered. */
static uint64_t race(pram_processor *self, const void *unused)
{
    (void)unused;
    pram_pause(self, 5);
    pram_read(self, 0);
    count_without_order();
    pram_pause(self, 5);
    return pram_read(self, 0) + (uint64_t)counted;
}

/* NOLINTEND */

static void expect(pram_status status, pram_program program, const void *argument,
                   pram_run_options options)
{
    pram_error error = {"no failure"};
    options.size = sizeof options;
    require(pram_machine_run(machine, program, argument, &options, NULL, NULL, &error) == status,
            error.message);
}

static void run_soundly(pram_engine engine)
{
    FILE *nowhere = fopen("/dev/null", "w");
    expect(PRAM_OK, wait_deeply, NULL, (pram_run_options){0});
    expect(PRAM_ERROR_PROGRAM, wait_deeply, "on purpose", (pram_run_options){0});
    expect(PRAM_ERROR_ROUND_LIMIT, wait_deeply, NULL, (pram_run_options){.max_rounds = 9});
    if (engine == PRAM_ENGINE_FIBERS)
        expect(PRAM_ERROR_PROGRAM, dive, NULL, (pram_run_options){0});
    expect(PRAM_OK, hand_over, rows, (pram_run_options){.argument_stride = sizeof *rows});
    expect(PRAM_OK, wait_deeply, NULL, (pram_run_options){.check = true, .seed = 1});
    expect(PRAM_ERROR_PROGRAM, wait_deeply, "on purpose", (pram_run_options){.check = true});
    expect(PRAM_OK, wait_deeply, NULL,
           (pram_run_options){.explain = nowhere, .max_events = 200, .shows_last = true});
    fclose(nowhere);
}

static pram_thread_barrier *barrier;

static void *count_in_turns(void *number)
{
    const unsigned thread = number != NULL;
    for (unsigned episode = 0; episode < 20; episode++) {
        if (episode % 2 == thread)
            counted++;
        pram_thread_barrier_wait(barrier, thread);
    }
    return NULL;
}

static void meet_at_the_public_barrier(void)
{
    pthread_t other;
    require(pram_thread_barrier_create(2, &barrier, NULL) == PRAM_OK, "a barrier");
    require(pthread_create(&other, NULL, count_in_turns, &counted) == 0, "a thread");
    count_in_turns(NULL);
    pthread_join(other, NULL);
    pram_thread_barrier_destroy(barrier);
}

/* The machine is still there at the exit, as a global's may be. */
int main(int count, char **words)
{
    require(count == 4, "the number of arguments");
    const bool fibers = strcmp(words[2], "fibers") == 0;
    n = strtoull(words[3], NULL, 10);
    pram_machine_options options = {.size = sizeof options,
                                    .processors = n,
                                    .engine = fibers ? PRAM_ENGINE_FIBERS : PRAM_ENGINE_THREADS,
                                    .workers = fibers ? 2 : 0,
                                    .barrier = n < 10 ? PRAM_BARRIER_DISSEMINATION : 0};
    require(n <= MOST && pram_machine_create(&options, &machine, NULL) == PRAM_OK, "a machine");
    if (strcmp(words[1], "sound") == 0) {
        run_soundly(options.engine);
        meet_at_the_public_barrier();
    } else {
        expect(PRAM_OK, strcmp(words[1], "race") == 0 ? race : misbehave, words[1],
               (pram_run_options){0});
    }
    return 0;
}
