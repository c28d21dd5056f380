#include "measure/episodes.h"

#include <math.h>
#include <time.h>

/* Thread 0 may be early or late in its first and last episode, so a batch needs this many. */
enum {
    FEWEST_EPISODES = 20,
    WORK_STEPS = 256,
    STACK_BYTES = 256 << 10
};

enum phase {
    WARMING,
    MEASURING,
    TAILING,
    ENDED
};

/* What a thread hands to its neighbour. Episodes use the two by turns, so that nothing races. */
struct handed_values {
    _Alignas(CACHE_LINE) _Atomic uint64_t even;
    _Alignas(CACHE_LINE) _Atomic uint64_t odd;
};

struct match {
    struct team team; /* first, so that a pointer to it is one to the match */
    const struct bench_case *measured;
    struct reading *reading;
    struct handed_values *values; /* by thread; NULL unless they exchange */
    struct spread spread;
    pthread_barrier_t all_exist;
    /* Thread 0's. The others read `batch` after the wait that follows its change. */
    _Alignas(CACHE_LINE) _Atomic uint64_t batch;
    _Atomic bool is_timed; /* that batch is the measured one */
    enum phase phase;
    double warmed_seconds;
    double window_seconds; /* of the measured batch and the waits around it */
    _Alignas(CACHE_LINE) _Atomic uint64_t cpu_ns; /* of all threads, in that window */
};

void *exercise_allocate(size_t bytes)
{
    char *memory = allocate(1, bytes + (size_t)2 * CACHE_LINE);
    return memory + CACHE_LINE - (uintptr_t)memory % CACHE_LINE;
}

uint64_t cpu_clock_ns(clockid_t clock)
{
    struct timespec used;
    clock_gettime(clock, &used);
    return (uint64_t)used.tv_sec * 1000000000 + (uint64_t)used.tv_nsec;
}

void reading_note_cpu(struct reading *reading, int cpu)
{
    if (cpu >= 0 && cpu <= LIMIT_CPU_NUMBER)
        reading->seen_on[cpu] = true;
}

/* Each step waits for the one before, so this takes about 1,000 cycles however it is compiled. */
static void work_privately(void)
{
    uint64_t value = 1;
    for (int i = 0; i < WORK_STEPS; i++) {
        __asm__ volatile("" : "+r"(value));
        value = value * value + 1;
    }
}

static _Atomic uint64_t *value_of(struct handed_values *values, uint64_t left)
{
    return left % 2 ? &values->odd : &values->even;
}

/*
 * One episode, with that many left after it in the batch. In an exchange, the thread writes a value
 * before it, and reads its neighbour's after it. The next value depends on that one.
 */
static inline void take_step(struct player *player, void (*step)(struct player *),
                             struct handed_values *values, uint64_t left, uint64_t *carried)
{
    if (LIKELY(!values)) {
        step(player);
        return;
    }
    const size_t neighbour = player->index + 1 == player->threads ? 0 : player->index + 1;
    atomic_store_explicit(value_of(&values[player->index], left), *carried + 1,
                          memory_order_relaxed);
    step(player);
    *carried = atomic_load_explicit(value_of(&values[neighbour], left), memory_order_relaxed);
}

static uint64_t plan_next_batch(struct match *match, uint64_t batch, double seconds)
{
    struct reading *reading = match->reading;
    double aim = match->measured->seconds;
    double fitting = aim * (double)batch / fmax(seconds, 1e-9);
    if (match->phase == WARMING) {
        match->warmed_seconds += seconds;
        if (match->warmed_seconds < aim / 3 || batch < 4)
            return 2 * batch;
        match->phase = MEASURING;
        /* One lucky batch must not make the measured one far too long. */
        double on_average = aim * 2 * (double)batch / match->warmed_seconds;
        return max_u64(FEWEST_EPISODES, (uint64_t)fmin(fitting, on_average));
    }
    if (match->phase++ == TAILING)
        return 0;
    unsigned legs = match->measured->exercise->legs;
    reading->seconds = seconds;
    reading->iterations = batch * (legs ? legs : 1);
    bool has_tail = !legs && !match->measured->exercise->step;
    return has_tail ? min_u64(MOST_TIMED_EPISODES, batch / 3) : 0;
}

static double lead_batch(struct match *match, struct player *player, uint64_t batch)
{
    const struct exercise *exercise = match->measured->exercise;
    void (*step)(struct player *) = exercise->step ? exercise->step : exercise->wait;
    struct reading *reading = match->reading;
    const uint64_t late_ns = episodes_lateness_ns(match->measured->situation);
    struct handed_values *values = match->values;
    uint64_t carried = 0;
    bool works = match->measured->situation == WITH_WORK;
    bool tailing = match->phase == TAILING;
    uint64_t episodes = reading->episodes;
    uint64_t start = os_now_ns();
    for (uint64_t i = 1, previous = start; i <= batch; i++) {
        for (uint64_t due = late_ns ? os_now_ns() + late_ns : 0; late_ns && os_now_ns() < due;) {
        }
        if (works)
            work_privately();
        take_step(player, i < batch ? step : exercise->wait, values, batch - i, &carried);
        atomic_store_explicit(&reading->episodes, episodes + i, memory_order_relaxed);
        if (tailing) {
            uint64_t now = os_now_ns();
            reading->episode_seconds[reading->timed_episodes++] = (float)(now - previous) * 1e-9F;
            previous = now;
        }
    }
    return (double)(os_now_ns() - start) * 1e-9;
}

static void follow_batch(const struct match *match, struct player *player, uint64_t batch)
{
    const struct exercise *exercise = match->measured->exercise;
    void (*step)(struct player *) = exercise->step ? exercise->step : exercise->wait;
    const bool works = match->measured->situation == WITH_WORK;
    struct handed_values *values = match->values;
    uint64_t carried = 0;
    while (batch-- > 0) {
        if (works)
            work_privately();
        take_step(player, batch > 0 ? step : exercise->wait, values, batch, &carried);
    }
}

/*
 * The process's CPU clock lags by up to a tick for each running thread, which is longer than a
 * batch. So each thread reads its own. A wait at each end keeps those system calls out of the timed
 * part.
 */
static void play_batch(struct match *match, struct player *player, uint64_t batch)
{
    const bool is_timed = match->is_timed;
    const uint64_t cpu_ns = is_timed ? cpu_clock_ns(CLOCK_THREAD_CPUTIME_ID) : 0;
    const uint64_t start_ns = is_timed ? os_now_ns() : 0;
    if (is_timed)
        match->measured->exercise->wait(player);
    double seconds = 0;
    if (player->index == 0)
        seconds = lead_batch(match, player, batch);
    else
        follow_batch(match, player, batch);
    if (is_timed) {
        match->measured->exercise->wait(player);
        match->cpu_ns += cpu_clock_ns(CLOCK_THREAD_CPUTIME_ID) - cpu_ns;
    }
    if (player->index != 0)
        return;
    if (is_timed)
        match->window_seconds = (double)(os_now_ns() - start_ns) * 1e-9;
    match->reading->episodes++;
    match->batch = plan_next_batch(match, batch, seconds);
    match->is_timed = match->phase == MEASURING;
}

static void play(struct team *team, size_t index, void *handle)
{
    struct match *match = (struct match *)team;
    const struct exercise *exercise = match->measured->exercise;
    _Alignas(CACHE_LINE) struct player player = {team->shared,  handle,          index,
                                                 team->threads, team->parameter, {0}};
    /* Peers that only spin would slow the creation of the other threads. */
    pthread_barrier_wait(&match->all_exist);
    spread_join(&match->spread);
    if (exercise->join)
        exercise->join(&player);
    if (index == 0)
        match->reading->started_ns = os_now_ns();
    for (;;) {
        exercise->wait(&player);
        uint64_t batch = match->batch;
        if (batch == 0)
            break;
        play_batch(match, &player, batch);
    }
    reading_note_cpu(match->reading, os_current_cpu());
    if (index == 0)
        match->reading->started_ns = 0;
}

static void play_in_pool(void *team, size_t member)
{
    ((struct team *)team)->play(team, member, NULL);
}

pram_status team_launch(struct team *team, pram_error *error)
{
    struct thread_pool *pool = exercise_allocate(sizeof *pool);
    if (!thread_pool_init(pool, team->threads))
        return OUT_OF_MEMORY(error, "the threads' state");
    pram_status status = thread_pool_start(pool, STACK_BYTES, team->placement, error);
    if (status == PRAM_OK)
        thread_pool_run(pool, play_in_pool, team);
    else
        os_explain_shortage(error);
    return status;
}

pram_status episodes_measure(const struct bench_case *measured, struct reading *reading)
{
    const struct exercise *exercise = measured->exercise;
    struct placement placement = case_placement(measured);
    struct match match = {
        .team = {measured->threads, &placement, measured->pin, measured->parameter, NULL, play},
        .measured = measured,
        .reading = reading,
        .batch = 1};
    if (measured->situation == WITH_EXCHANGE)
        match.values = exercise_allocate(measured->threads * sizeof *match.values);
    /* Every peer gets the wider futex table and the even start that our own barrier has. */
    os_futex_expect_sleepers(measured->threads);
    if (!spread_init(&match.spread, &placement, measured->threads) ||
        pthread_barrier_init(&match.all_exist, NULL, (unsigned)measured->threads) != 0 ||
        (exercise->create && !(match.team.shared = exercise->create(&match.team))))
        return OUT_OF_MEMORY(&reading->error, exercise->name);
    pram_status status =
        (exercise->launch ? exercise->launch : team_launch)(&match.team, &reading->error);
    reading->cpu_seconds = (double)match.cpu_ns * 1e-9 * reading->seconds / match.window_seconds;
    if (status == PRAM_OK && exercise->destroy)
        exercise->destroy(match.team.shared);
    return status;
}
