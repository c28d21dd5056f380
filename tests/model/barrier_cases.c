/* The barrier alone. Each thread marks its rounds in plain memory, and reads all earlier marks. */
#include "model.h"

#include "barrier/barrier.h"

#include <string.h>

enum {
    MOST_WAITS = 5,
    CPUS = 24 /* under two packages and four caches, which makes a tree of three levels */
};

static struct scene {
    struct barrier barrier;
    _Atomic uint64_t last_round;
    uint64_t stop_round; /* in which the first thread lowers the last round */
    size_t threads;
    struct actor {
        int cpu;
        size_t waits;
        uint64_t rounds[MOST_WAITS];
        uint64_t attended[MOST_WAITS];
    } actors[MODEL_MOST_THREADS];
} scene;

static void expect_order(uint64_t round)
{
    for (const struct actor *other = scene.actors; other < scene.actors + scene.threads; other++)
        for (size_t i = 0; i < other->waits; i++)
            if (other->rounds[i] != round)
                model_expect(other->attended[i] == (other->rounds[i] < round),
                             "all earlier rounds over, and no later one begun");
}

static void *act(void *argument)
{
    struct actor *actor = argument;
    struct barrier_waiter waiter;
    barrier_join(&scene.barrier, &waiter, (size_t)(actor - scene.actors), actor->cpu);
    for (size_t i = 0; i < actor->waits; i++) {
        uint64_t round = actor->rounds[i];
        bool goes_on = barrier_wait(&scene.barrier, &waiter, round);
        model_expect(goes_on == (round <= scene.stop_round), "a stop after the last round only");
        if (!goes_on)
            return NULL;
        expect_order(round);
        actor->attended[i] = 1;
        if (actor == scene.actors && round == scene.stop_round)
            atomic_store_explicit(&scene.last_round, round, memory_order_relaxed);
    }
    barrier_leave(&scene.barrier, &waiter);
    return NULL;
}

/* Every thread lines up in round 1, as a machine's do. */
static void choose_rounds(struct actor *actor, size_t waits, unsigned kinds_of_distance)
{
    static const uint64_t distances[] = {1, NEAR_ROUNDS, 2, 1, 1, 1, NEAR_ROUNDS - 1, 40};
    actor->waits = waits;
    actor->rounds[0] = 1;
    for (size_t i = 1; i < waits; i++)
        actor->rounds[i] = actor->rounds[i - 1] + distances[model_choose(kinds_of_distance)];
}

static void play(enum barrier_shape shape, size_t cpu_count, bool are_shared, bool counts_widely)
{
    struct barrier_cpu cpus[CPUS];
    for (unsigned cpu = 0; cpu < cpu_count; cpu++)
        cpus[cpu] = (struct barrier_cpu){{{cpu / 12, 0, cpu / 6, cpu, cpu}}, are_shared};
    atomic_init(&scene.last_round, UINT64_MAX - 1);
    model_expect(
        barrier_init(&scene.barrier,
                     &(struct barrier_plan){
                         scene.threads, shape, cpus, cpu_count, 0, &scene.last_round, {0}}),
        "memory");
    for (size_t i = 0; counts_widely && i < scene.barrier.counting.tree.node_count; i++)
        scene.barrier.counting.tree.nodes[i].count_bits = COUNT_BITS;
    barrier_reset(&scene.barrier);
    pthread_t handles[MODEL_MOST_THREADS];
    const size_t threads = scene.threads;
    for (size_t i = 0; i < threads; i++)
        pthread_create(&handles[i], NULL, act, &scene.actors[i]);
    for (size_t i = 0; i < threads; i++)
        pthread_join(handles[i], NULL);
    barrier_destroy(&scene.barrier);
}

void check_barrier(void)
{
    scene = (struct scene){.threads = model_choose(2) ? 4 : 2 + model_choose(2)};
    unsigned cpu_count = model_choose(2) ? CPUS : 1 + model_choose(3);
    bool are_pinned = model_choose(2);
    model_set_cpus(cpu_count, model_choose(2));
    for (size_t i = 0; i < scene.threads; i++) {
        scene.actors[i].cpu = are_pinned ? (int)model_choose(cpu_count) : -1;
        choose_rounds(&scene.actors[i], model_choose(2) ? MOST_WAITS : 1 + model_choose(MOST_WAITS),
                      model_choose(2) ? 1 : 8);
    }
    const struct actor *first = scene.actors;
    scene.stop_round =
        model_choose(4) ? UINT64_MAX : first->rounds[model_choose((unsigned)first->waits)];
    enum barrier_shape shape = model_choose(4);
    bool are_shared = cpu_count < scene.threads || model_choose(4) == 0;
    play(shape, cpu_count, are_shared, model_choose(2));
}
