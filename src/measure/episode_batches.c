/* A host of workloads. Thread 0 chooses each batch, and tells the others at a gate. */
#include "measure/batches.h"
#include "measure/episodes.h"

#include <math.h>

enum {
    NO_BATCH = -1,
    WARMING_SHARE = 8, /* a batch of so many episodes is preceded by one untimed */
    LEAST_WARMING = 2
};

struct hosted_row {
    struct episode_loop loop;
    void *shared;
    double window_seconds; /* over which the CPU time was taken */
    _Alignas(CACHE_LINE) _Atomic uint64_t cpu_ns;
};

struct hosted_team {
    struct team team; /* first, so that a pointer to it also points to the hosted_team */
    struct batch_host *host;
    const struct subprocess *self;
    struct hosted_row *rows;
    struct spread spread;
    pram_thread_barrier *gate;
    pthread_barrier_t bed; /* where the threads sleep between orders */
    _Atomic size_t sleepers;
    _Atomic bool is_misplaced;
    /* Thread 0 sets these before the gate. */
    _Alignas(CACHE_LINE) int next_row;
    uint64_t next_size;
    bool is_next_timed;
};

/* Every thread runs the batch that thread 0 has chosen. Thread 0 gets its seconds. */
static double run_batch(struct hosted_team *hosted, struct member *members)
{
    struct hosted_row *row = &hosted->rows[hosted->next_row];
    struct member *member = &members[hosted->next_row];
    const uint64_t size = hosted->next_size;
    if (!hosted->is_next_timed)
        return episode_loop_run(&row->loop, member, size, false);
    const uint64_t cpu_ns = cpu_clock_ns(CLOCK_THREAD_CPUTIME_ID);
    const uint64_t start_ns = os_now_ns();
    episode_loop_run(&row->loop, member, LEAST_WARMING + size / WARMING_SHARE, false);
    const double seconds = episode_loop_run(&row->loop, member, size, false);
    /* This keeps the system calls below out of thread 0's last episode. */
    row->loop.measured->workload->wait(member);
    row->cpu_ns += cpu_clock_ns(CLOCK_THREAD_CPUTIME_ID) - cpu_ns;
    if (member->index == 0)
        row->window_seconds += (double)(os_now_ns() - start_ns) * 1e-9;
    return seconds;
}

static double lead_batch(struct hosted_team *hosted, struct member *members, size_t row,
                         uint64_t size, bool is_timed)
{
    hosted->next_row = (int)row;
    hosted->next_size = size;
    hosted->is_next_timed = is_timed;
    pram_thread_barrier_wait(hosted->gate, 0);
    const double seconds = run_batch(hosted, members);
    /* A row may be no barrier, so only the gate shows that all have read the choice. */
    pram_thread_barrier_wait(hosted->gate, 0);
    return seconds;
}

static void note_place(struct hosted_team *hosted, size_t index)
{
    struct reading *reading = &hosted->host->common;
    reading_note_cpu(reading, os_current_cpu());
    pram_error how;
    if (!placement_holds(hosted->team.placement, index, pthread_self(), &how) &&
        !atomic_exchange(&hosted->is_misplaced, true))
        reading->disturbance = how;
}

static void follow(struct hosted_team *hosted, struct member *members, size_t index)
{
    for (;;) {
        pram_thread_barrier_wait(hosted->gate, (unsigned)index);
        if (hosted->next_row == NO_BATCH) {
            note_place(hosted, index);
            hosted->sleepers++;
            pthread_barrier_wait(&hosted->bed);
            continue;
        }
        run_batch(hosted, members);
        pram_thread_barrier_wait(hosted->gate, (unsigned)index);
    }
}

static void sleep_until_next_order(struct hosted_team *hosted)
{
    struct batch_host *host = hosted->host;
    hosted->next_row = NO_BATCH;
    pram_thread_barrier_wait(hosted->gate, 0);
    note_place(hosted, 0);
    while (hosted->sleepers < hosted->team.threads - 1)
        os_yield();
    hosted->sleepers = 0;
    for (size_t row = 0; row < host->row_count; row++) {
        struct batch_log *log = &host->logs[row];
        const double busy_cpus =
            1e-9 * (double)hosted->rows[row].cpu_ns / hosted->rows[row].window_seconds;
        log->cpu_seconds = 0;
        for (size_t i = 0; i < log->batch_count; i++)
            log->cpu_seconds += busy_cpus * log->batches[i].seconds;
    }
    host->common.started_ns = 0;
    batches_await_order(hosted->self);
    host->common.started_ns = os_now_ns();
    pthread_barrier_wait(&hosted->bed);
}

/* The quickest batch counts, since a disturbed one would make all later batches too short. */
static void warm_up(struct hosted_team *hosted, struct member *members, size_t row)
{
    const double aim = batch_aim_seconds(&hosted->host->rows[row]);
    double least = INFINITY;
    double spent = 0;
    for (uint64_t size = 2; size <= 4 || spent < aim; size *= 2) {
        const double seconds = lead_batch(hosted, members, row, size, false);
        least = size > 2 ? fmin(least, seconds / (double)size) : least;
        spent += seconds;
    }
    hosted->host->logs[row].iteration_seconds = least;
}

static void lead(struct hosted_team *hosted, struct member *members)
{
    struct batch_host *host = hosted->host;
    host->common.started_ns = os_now_ns();
    for (size_t row = 0; row < host->row_count; row++)
        warm_up(hosted, members, row);
    for (;;) {
        sleep_until_next_order(hosted);
        for (size_t i = 0; i < host->order_length; i++) {
            struct batch_log *log = &host->logs[host->order[i]];
            const double seconds =
                lead_batch(hosted, members, host->order[i], log->batch_size, true);
            log->batches[log->batch_count++] = (struct batch){seconds, (double)log->batch_size};
        }
    }
}

static void take_part(struct team *team, size_t index, void *handle)
{
    struct hosted_team *hosted = (struct hosted_team *)team;
    const struct batch_host *host = hosted->host;
    _Alignas(CACHE_LINE) struct member members[MOST_SIDE_BY_SIDE];
    /* Peers that only spin would slow the creation of the other threads. */
    pthread_barrier_wait(&hosted->bed);
    spread_join(&hosted->spread);
    for (size_t row = 0; row < host->row_count; row++) {
        members[row] = (struct member){hosted->rows[row].shared,  handle, index, team->threads,
                                       host->rows[row].parameter, {0}};
        if (host->rows[row].workload->join)
            host->rows[row].workload->join(&members[row]);
    }
    if (index == 0)
        lead(hosted, members);
    else
        follow(hosted, members, index);
}

pram_status episode_batches_serve(struct batch_host *host, const struct subprocess *self)
{
    const struct timed_row *first = host->rows;
    const struct placement placement = row_placement(first);
    pram_error *error = &host->common.error;
    struct hosted_team hosted = {
        {first->threads, &placement, first->pin, first->parameter, NULL, take_part},
        host,
        self,
        .rows = workload_allocate(host->row_count * sizeof *hosted.rows)};
    os_futex_expect_sleepers(first->threads);
    if (!spread_init(&hosted.spread, &placement, first->threads) ||
        pthread_barrier_init(&hosted.bed, NULL, (unsigned)first->threads) != 0 ||
        pram_thread_barrier_create((unsigned)first->threads, &hosted.gate, error) != PRAM_OK)
        return OUT_OF_MEMORY(error, "the threads' state");
    for (size_t row = 0; row < host->row_count; row++) {
        const struct workload *workload = host->rows[row].workload;
        struct team team = hosted.team;
        team.parameter = host->rows[row].parameter;
        hosted.rows[row].loop = episode_loop_for(&host->rows[row], &host->common);
        if (workload->create && !(hosted.rows[row].shared = workload->create(&team)))
            return OUT_OF_MEMORY(error, workload->name);
    }
    hosted.team.shared = hosted.rows->shared;
    return (first->workload->launch ? first->workload->launch : team_launch)(&hosted.team, error);
}
