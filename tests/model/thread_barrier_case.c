/* The public barrier, with and without numbers. */
#include "model.h"

#include "thread_barrier/create.h"
#include "thread_barrier/thread_barrier.h"

enum {
    MOST_THREADS = 3,
    MOST_EPISODES = 5
};

static struct scene {
    pram_thread_barrier *barrier;
    unsigned threads;
    unsigned episodes;
    bool has_numbers;
    int arrived[MOST_EPISODES][MOST_THREADS];
    int chosen[MOST_EPISODES];
    _Atomic unsigned waits_begun;
    _Atomic unsigned times_chosen;
    _Atomic unsigned times_refused;
} scene;

/* One thread destroys the barrier as soon as its own last wait has returned. */
static void *act(void *argument)
{
    const unsigned thread = (unsigned)(uintptr_t)argument;
    for (unsigned episode = 0; episode < scene.episodes; episode++) {
        scene.arrived[episode][thread] = 1;
        const int result = scene.has_numbers ? pram_thread_barrier_wait(scene.barrier, thread)
                                             : pram_thread_barrier_wait_unnumbered(scene.barrier);
        model_expect(result >= 0, "no wait refused");
        if (result)
            scene.chosen[episode]++;
        for (unsigned other = 0; other < scene.threads; other++)
            model_expect(scene.arrived[episode][other], "nobody let through early");
    }
    if (thread == 0)
        pram_thread_barrier_destroy(scene.barrier);
    return NULL;
}

static void act_until_destroyed(void)
{
    pthread_t handles[MOST_THREADS];
    for (unsigned i = 0; i < scene.threads; i++)
        pthread_create(&handles[i], NULL, act, (void *)(uintptr_t)i);
    for (unsigned i = 0; i < scene.threads; i++)
        pthread_join(handles[i], NULL);
    for (unsigned episode = 0; episode < scene.episodes; episode++)
        model_expect(scene.chosen[episode] == 1, "one thread chosen in each episode");
}

void check_thread_barrier(void)
{
    const unsigned threads = 1 + model_choose(MOST_THREADS);
    scene = (struct scene){
        .threads = threads, .episodes = 1 + model_choose(MOST_EPISODES), .has_numbers = true};
    model_set_cpus(1 + model_choose(3), model_choose(2));
    if (model_choose(2))
        model_let_masks_change();
    model_expect(thread_barrier_create(threads, model_choose(4), &scene.barrier, NULL) == PRAM_OK,
                 "a barrier");
    act_until_destroyed();
}

/* As the preloaded library makes it. `arrivals` stands for glibc's count, which starts at 0. */
static pram_thread_barrier *make_drop_in(unsigned threads, const _Atomic uint32_t *arrivals)
{
    return thread_barrier_make(threads, SHAPE_AUTOMATIC, (struct surroundings){0},
                               (struct bypass){arrivals, 0},
                               (struct allocator){arena_map_bytes, arena_unmap_bytes});
}

/* The drop-in's path: the others are still leaving unnumbered waits when one destroys it. */
void check_destroying_unnumbered(void)
{
    static _Atomic uint32_t no_arrivals;
    scene = (struct scene){.threads = 2 + model_choose(MOST_THREADS - 1),
                           .episodes = 1 + model_choose(MOST_EPISODES)};
    model_set_cpus(1 + model_choose(3), model_choose(2));
    model_let_masks_change();
    scene.barrier = make_drop_in(scene.threads, &no_arrivals);
    act_until_destroyed();
}

/* The counts are relaxed, so that only the barrier orders a slot's threads. */
static void *take_turns(void *unused)
{
    const unsigned waits = scene.threads * scene.episodes;
    while (atomic_fetch_add_explicit(&scene.waits_begun, 1, memory_order_relaxed) < waits) {
        const int result = pram_thread_barrier_wait_unnumbered(scene.barrier);
        if (result != 0)
            atomic_fetch_add_explicit(result > 0 ? &scene.times_chosen : &scene.times_refused, 1,
                                      memory_order_relaxed);
    }
    return unused;
}

/* As many threads as the barrier's count, or more, share its waits. */
void check_unnumbered_waits(void)
{
    const unsigned count = 1 + model_choose(MOST_THREADS);
    const unsigned threads = count + model_choose(MODEL_MOST_THREADS - count + 1);
    scene = (struct scene){.threads = count, .episodes = 1 + model_choose(MOST_EPISODES)};
    model_set_cpus(1 + model_choose(3), model_choose(2));
    model_let_masks_change();
    model_expect(pram_thread_barrier_create(count, &scene.barrier, NULL) == PRAM_OK, "a barrier");
    scene.barrier->closing_ticket = model_choose(3);
    pthread_t handles[MODEL_MOST_THREADS];
    for (unsigned i = 0; i < threads; i++)
        pthread_create(&handles[i], NULL, take_turns, NULL);
    for (unsigned i = 0; i < threads; i++)
        pthread_join(handles[i], NULL);
    model_expect(scene.times_chosen * count + scene.times_refused == scene.episodes * count,
                 "each episode to have one thread chosen, or all refused");
    model_expect(!thread_barrier_is_in_use(scene.barrier), "no episode left open");
    pram_thread_barrier_destroy(scene.barrier);
}

/*
 * Stands in for glibc's barrier: a bare counter, at which the first thread arrives directly in one
 * episode. The others must all follow it there in that episode, and none may pass early.
 */
static struct detour {
    _Atomic uint32_t arrivals;
    unsigned first_episode;
} detour;

static void wait_at_the_detour(unsigned episode)
{
    const unsigned all = (episode - detour.first_episode + 1) * scene.threads;
    model_expect(episode >= detour.first_episode, "no escape from an episode that could end");
    atomic_fetch_add(&detour.arrivals, 1);
    while (atomic_load(&detour.arrivals) < all)
        os_yield();
}

static void *wait_or_bypass(void *argument)
{
    const unsigned thread = (unsigned)(uintptr_t)argument;
    for (unsigned episode = 0; episode < scene.episodes; episode++) {
        scene.arrived[episode][thread] = 1;
        if ((thread == 0 && episode >= detour.first_episode) ||
            pram_thread_barrier_wait_unnumbered(scene.barrier) < 0)
            wait_at_the_detour(episode);
        for (unsigned other = 0; other < scene.threads; other++)
            model_expect(scene.arrived[episode][other], "nobody let through early");
    }
    return NULL;
}

void check_bypassed_waits(void)
{
    const unsigned threads = 2 + model_choose(MOST_THREADS - 1);
    scene = (struct scene){.threads = threads, .episodes = 1 + model_choose(MOST_EPISODES)};
    detour = (struct detour){.first_episode = model_choose(scene.episodes)};
    model_set_cpus(1 + model_choose(3), model_choose(2));
    model_let_masks_change();
    scene.barrier = make_drop_in(threads, &detour.arrivals);
    pthread_t handles[MOST_THREADS];
    for (unsigned i = 0; i < threads; i++)
        pthread_create(&handles[i], NULL, wait_or_bypass, (void *)(uintptr_t)i);
    for (unsigned i = 0; i < threads; i++)
        pthread_join(handles[i], NULL);
    model_expect(!thread_barrier_is_in_use(scene.barrier), "no episode left open");
    pram_thread_barrier_destroy(scene.barrier);
}
