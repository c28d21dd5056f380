/* Threads reserve in a run that has inherited an earlier one's list. */
#include "model.h"

#include "memory/directory.h"

#include <pthread.h>
#include <string.h>

enum {
    MOST_THREADS = 3,
    MOST_RESERVATIONS = 3
};

struct reserver {
    size_t index;
    unsigned length;
    uint64_t counts[MOST_RESERVATIONS];
    bool was_told_of_a_difference;
};

static struct directory directory;

static void *reserve(void *argument)
{
    struct reserver *own = argument;
    uint64_t first = 0;
    for (unsigned i = 0; i < own->length && !own->was_told_of_a_difference; i++) {
        const struct reservation *other =
            directory_note(&directory, own->index, i, first, own->counts[i], "Bin");
        model_expect(!other || other->count != own->counts[i], "only a true difference reported");
        own->was_told_of_a_difference = other;
        first += own->counts[i];
    }
    return NULL;
}

static bool differ(const struct reserver *a, const struct reserver *b)
{
    return memcmp(a->counts, b->counts, min_u64(a->length, b->length) * sizeof *a->counts) != 0;
}

static struct reserver draw_reserver(size_t index)
{
    struct reserver drawn = {.index = index, .length = model_choose(MOST_RESERVATIONS + 1)};
    for (size_t at = 0; at < MOST_RESERVATIONS; at++)
        drawn.counts[at] = model_choose(3) ? 1 : 2;
    return drawn;
}

static void check_run(size_t threads)
{
    static struct reserver reservers[MOST_THREADS];
    pthread_t handles[MOST_THREADS];
    directory_begin_run(&directory, true);
    for (size_t i = 0; i < threads; i++) {
        reservers[i] = draw_reserver(i);
        directory_join(&directory, i);
    }
    for (size_t i = 0; i < threads; i++)
        pthread_create(&handles[i], NULL, reserve, &reservers[i]);
    bool any_differ = false;
    bool was_reported = false;
    size_t longest = 0;
    for (size_t i = 0; i < threads; i++) {
        pthread_join(handles[i], NULL);
        was_reported |= reservers[i].was_told_of_a_difference;
        longest = max_u64(longest, reservers[i].length);
        for (size_t earlier = 0; earlier < i; earlier++)
            any_differ |= differ(&reservers[i], &reservers[earlier]);
    }
    model_expect(was_reported == any_differ, "a report exactly if some threads differ");
    model_expect(any_differ || directory_list(&directory).count == longest,
                 "a list of this run's reservations alone");
}

void check_directory(void)
{
    const size_t threads = 2 + model_choose(MOST_THREADS - 1);
    model_set_cpus(2, false);
    model_expect(directory_init(&directory, threads), "a directory");
    directory_begin_run(&directory, false);
    struct reserver earlier = draw_reserver(0);
    reserve(&earlier);
    check_run(threads);
    directory_destroy(&directory);
}
