#include "measure/episodes.h"

#include <math.h>
#include <time.h>

/* Thread 0 may be early or late in its first and last episode, so a batch needs this many. */
enum {
    FEWEST_EPISODES = 20,
    FEWEST_WHEN_VERY_LATE = 6, /* since thread 0 is then the last to arrive, every time */
    STACK_BYTES = 256 << 10
};

enum phase {
    WARMING,
    MEASURING,
    TAILING,
    ENDED
};

struct timed_team {
    struct team team; /* first, so that a pointer to it also points to the timed_team */
    const struct timed_row *measured;
    struct reading *reading;
    struct episode_loop loop;
    struct spread spread;
    pthread_barrier_t all_exist;
    _Atomic bool is_misplaced;
    /* Thread 0's. The others read `batch` after the wait that follows its change. */
    _Alignas(CACHE_LINE) _Atomic uint64_t batch;
    _Atomic bool is_timed; /* that batch is the measured one */
    enum phase phase;
    double warmed_seconds;
    double window_seconds; /* of the measured batch and the waits around it */
    _Alignas(CACHE_LINE) _Atomic uint64_t cpu_ns; /* of all threads, in that window */
};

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

static uint64_t plan_next_batch(struct timed_team *timed, uint64_t batch, double seconds)
{
    struct reading *reading = timed->reading;
    double aim = timed->measured->seconds;
    double fitting = aim * (double)batch / fmax(seconds, 1e-9);
    const bool is_very_late = timed->measured->situation == ONE_VERY_LATE;
    if (timed->phase == WARMING) {
        timed->warmed_seconds += seconds;
        if (timed->warmed_seconds < aim / 3 || batch < (is_very_late ? 2 : 4))
            return 2 * batch;
        timed->phase = MEASURING;
        /* One lucky batch must not make the measured one far too long. */
        double on_average = aim * 2 * (double)batch / timed->warmed_seconds;
        return max_u64(is_very_late ? FEWEST_WHEN_VERY_LATE : FEWEST_EPISODES,
                       (uint64_t)fmin(fitting, on_average));
    }
    if (timed->phase++ == TAILING)
        return 0;
    unsigned legs = timed->measured->workload->legs;
    reading->seconds = seconds;
    reading->iterations = batch * (legs ? legs : 1);
    bool has_tail = !legs && !timed->measured->workload->step && !timed->measured->skips_tail;
    return has_tail ? min_u64(MOST_TIMED_EPISODES, batch / 3) : 0;
}

/*
 * The process's CPU clock lags by up to a tick for each running thread, which is longer than a
 * batch. So each thread reads its own. A wait at each end keeps those system calls out of the timed
 * part.
 */
static void run_batch(struct timed_team *timed, struct member *member, uint64_t batch)
{
    const bool is_timed = timed->is_timed;
    const uint64_t cpu_ns = is_timed ? cpu_clock_ns(CLOCK_THREAD_CPUTIME_ID) : 0;
    const uint64_t start_ns = is_timed ? os_now_ns() : 0;
    if (is_timed)
        timed->measured->workload->wait(member);
    const bool is_tail = member->index == 0 && timed->phase == TAILING;
    const double seconds = episode_loop_run(&timed->loop, member, batch, is_tail);
    if (is_timed) {
        timed->measured->workload->wait(member);
        timed->cpu_ns += cpu_clock_ns(CLOCK_THREAD_CPUTIME_ID) - cpu_ns;
    }
    if (member->index != 0)
        return;
    if (is_timed)
        timed->window_seconds = (double)(os_now_ns() - start_ns) * 1e-9;
    timed->reading->episodes++;
    timed->batch = plan_next_batch(timed, batch, seconds);
    timed->is_timed = timed->phase == MEASURING;
}

static void take_part(struct team *team, size_t index, void *handle)
{
    struct timed_team *timed = (struct timed_team *)team;
    const struct workload *workload = timed->measured->workload;
    _Alignas(CACHE_LINE) struct member member = {team->shared,  handle,          index,
                                                 team->threads, team->parameter, {0}};
    /* Peers that only spin would slow the creation of the other threads. */
    pthread_barrier_wait(&timed->all_exist);
    spread_join(&timed->spread);
    if (workload->join)
        workload->join(&member);
    if (index == 0)
        timed->reading->started_ns = os_now_ns();
    for (;;) {
        workload->wait(&member);
        uint64_t batch = timed->batch;
        if (batch == 0)
            break;
        run_batch(timed, &member, batch);
    }
    reading_note_cpu(timed->reading, os_current_cpu());
    if (index == 0)
        timed->reading->started_ns = 0;
    pram_error how;
    if (!placement_holds(team->placement, index, pthread_self(), &how) &&
        !atomic_exchange(&timed->is_misplaced, true))
        timed->reading->disturbance = how;
}

static void take_part_in_pool(void *team, size_t index)
{
    ((struct team *)team)->take_part(team, index, NULL);
}

pram_status team_launch(struct team *team, pram_error *error)
{
    struct thread_pool *pool = workload_allocate(sizeof *pool);
    if (!thread_pool_init(pool, team->threads))
        return OUT_OF_MEMORY(error, "the threads' state");
    pram_status status = thread_pool_start(pool, STACK_BYTES, team->placement, error);
    if (status == PRAM_OK)
        thread_pool_run(pool, take_part_in_pool, team);
    else
        os_explain_shortage(error);
    return status;
}

pram_status episodes_measure(const struct timed_row *measured, struct reading *reading)
{
    const struct workload *workload = measured->workload;
    struct placement placement = row_placement(measured);
    struct timed_team timed = {.team = {measured->threads, &placement, measured->pin,
                                        measured->parameter, NULL, take_part},
                               .measured = measured,
                               .reading = reading,
                               .loop = episode_loop_for(measured, reading),
                               .batch = 1};
    /* Every peer gets the wider futex table and the even start that our own barrier has. */
    os_futex_expect_sleepers(measured->threads);
    if (!spread_init(&timed.spread, &placement, measured->threads) ||
        pthread_barrier_init(&timed.all_exist, NULL, (unsigned)measured->threads) != 0 ||
        (workload->create && !(timed.team.shared = workload->create(&timed.team))))
        return OUT_OF_MEMORY(&reading->error, workload->name);
    pram_status status =
        (workload->launch ? workload->launch : team_launch)(&timed.team, &reading->error);
    reading->cpu_seconds = (double)timed.cpu_ns * 1e-9 * reading->seconds / timed.window_seconds;
    if (status == PRAM_OK && workload->destroy)
        workload->destroy(timed.team.shared);
    return status;
}
