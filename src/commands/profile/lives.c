#include "commands/profile/lives.h"

#include <string.h>

enum {
    NO_RECORD = -1,
    FIRST_CHECK_NS = 2000000,
    CHECK_GROWTH = 4
};

/* One thread, which the watcher, the ledger or both know of. Its times are on the monotonic clock.
 */
struct life {
    pid_t id;
    pid_t process;
    int row;
    int record;
    const struct watched_thread *watched; /* for the latest look; or NULL */
    bool is_over;
    bool is_first_in_row;
    uint64_t born_ns;
    uint64_t ended_ns; /* as its record says; else 0 */
    uint64_t counted_until_ns;
    struct thread_times times;
    struct thread_times counted;
    int cpu;
    uint64_t checked_running_ns; /* when it was last asked whether its process has the profiler */
    bool is_unprofiled;
};

void lives_open(struct lives *lives, struct ledger *ledger)
{
    lives->ledger = ledger;
    for (size_t i = 0; i < LEDGER_THREADS; i++)
        lives->row_of_record[i] = NO_ROW;
}

static int compare_ids(const void *left, const void *right)
{
    const pid_t a = ((const struct life *)left)->id;
    const pid_t b = ((const struct life *)right)->id;
    return (a > b) - (a < b);
}

static void sort(struct lives *lives)
{
    if (lives->each.count > 1)
        qsort(lives->each.each, lives->each.count, sizeof *lives->each.each, compare_ids);
}

/* Looks among the first `sorted` lives. */
static struct life *find(const struct lives *lives, size_t sorted, pid_t id)
{
    return sorted == 0 ? NULL
                       : bsearch(&(struct life){.id = id}, lives->each.each, sorted,
                                 sizeof *lives->each.each, compare_ids);
}

static struct life *add(struct lives *lives, pid_t id, pid_t process, uint64_t born_ns)
{
    LIST_ADD(lives->each,
             (struct life){id, process, NO_ROW, NO_RECORD, .born_ns = born_ns, .cpu = -1});
    return &lives->each.each[lives->each.count - 1];
}

static void read_watcher(struct lives *lives, const struct watcher *watcher)
{
    const size_t sorted = lives->each.count;
    FOR_EACH (life, lives->each) {
        life->watched = NULL;
        life->record = NO_RECORD;
    }
    FOR_EACH (thread, watcher->threads) {
        struct life *life = find(lives, sorted, thread->id);
        if (!life && thread->alive_ns && !thread->has_ended)
            life = add(lives, thread->id, thread->process, thread->born_ns);
        if (!life)
            continue;
        life->watched = thread;
        life->times.running_ns = max_u64(life->times.running_ns, thread->total.running_ns);
        life->times.queued_ns = thread->total.queued_ns;
        life->cpu = thread->cpu;
    }
    if (lives->each.count > sorted)
        sort(lives);
}

/* A thread that is killed, or whose process ends, cannot say so in its record. */
static bool is_gone(struct watcher *watcher, const struct life *life, pid_t process, pid_t id)
{
    if (life && life->watched)
        return life->watched->has_ended || life->watched->is_zombie;
    if (watcher->is_blind)
        return false;
    const char state = procfs_status(&watcher->proc, process, id).state;
    return state == 0 || state == 'Z';
}

static void read_record(struct lives *lives, struct watcher *watcher, size_t sorted,
                        uint32_t number)
{
    struct ledger_thread *record = &lives->ledger->threads[number];
    const uint32_t state = record->state;
    lives->use_of_record[number] = UNUSED;
    if (state == RECORD_AWAITED && !watcher->is_blind &&
        !procfs_status(&watcher->proc, record->process, record->process).state)
        atomic_compare_exchange_strong(&record->state, &(uint32_t){RECORD_AWAITED}, RECORD_FREE);
    if (state != RECORD_LIVE && state != RECORD_ENDED)
        return;
    const uint64_t epoch_ns = lives->ledger->epoch_ns;
    struct life *life = find(lives, sorted, record->id);
    const bool is_finished =
        state == RECORD_ENDED || is_gone(watcher, life, record->process, record->id);
    if (!life)
        life = add(lives, record->id, record->process, epoch_ns + record->started_ns);
    if (life->row == NO_ROW)
        life->born_ns = min_u64(life->id == life->process ? life->born_ns : UINT64_MAX,
                                epoch_ns + record->started_ns);
    life->record = (int)number;
    lives->use_of_record[number] = is_finished ? FINISHED : IN_USE;
    lives->end_of_record_ns[number] = excess_u64(watcher->looked_ns, epoch_ns);
    /* A main thread's record ends only at an exec, which the thread itself outlives. */
    if (record->state == RECORD_ENDED) {
        lives->end_of_record_ns[number] =
            min_u64(record->ended_ns, lives->end_of_record_ns[number]);
        life->ended_ns = life->id == life->process ? 0 : epoch_ns + record->ended_ns;
        life->times.running_ns = max_u64(life->times.running_ns, record->running_ns);
        life->cpu = life->cpu < 0 ? record->last_cpu : life->cpu;
    }
}

static void read_records(struct lives *lives, struct watcher *watcher)
{
    const size_t sorted = lives->each.count;
    lives->record_count = (uint32_t)min_u64(lives->ledger->thread_count, LEDGER_THREADS);
    for (uint32_t number = 0; number < lives->record_count; number++)
        read_record(lives, watcher, sorted, number);
    if (lives->each.count > sorted)
        sort(lives);
}

/* The time up to which it has lived, as near as can be told. */
static uint64_t alive_until(struct lives *lives, struct life *life, const struct watcher *watcher)
{
    const struct watched_thread *watched = life->watched;
    life->is_over =
        watched ? watched->has_ended
                : life->record == NO_RECORD || lives->use_of_record[life->record] == FINISHED;
    if (life->ended_ns)
        return min_u64(life->ended_ns, watcher->looked_ns);
    if (watched && watched->is_zombie)
        return watched->alive_ns;
    return life->is_over ? watcher->looked_ns - watcher->window_ns / 2 : watcher->looked_ns;
}

static void assign_row(struct lives *lives, struct life *life, struct account *account)
{
    size_t row = 0;
    while (row < lives->rows.count && lives->rows.each[row].busy_until_ns > life->born_ns)
        row++;
    if (row == lives->rows.count) {
        const uint64_t after_ns = row > 0 ? lives->rows.each[row - 1].created_ns + 1 : 0;
        LIST_ADD(lives->rows, (struct row_facts){.created_ns = max_u64(life->born_ns, after_ns)});
        LIST_ADD(account->threads, (struct account_thread){0});
        life->is_first_in_row = true;
    }
    lives->rows.each[row].thread_count++;
    life->row = (int)row;
    life->counted_until_ns = life->born_ns;
}

/*
 * Only a thread that the profiler created is sure to have it, since a main thread may call exec.
 * For the others this reads the process's mappings, ever more rarely.
 */
static void check_for_profiler(const struct lives *lives, struct life *life,
                               struct watcher *watcher)
{
    const uint64_t due_ns = max_u64(FIRST_CHECK_NS, CHECK_GROWTH * life->checked_running_ns);
    if (life->is_over || life->times.running_ns < due_ns || life->ended_ns ||
        (life->record != NO_RECORD && life->id != life->process))
        return;
    life->checked_running_ns = life->times.running_ns;
    life->is_unprofiled =
        !lives->ledger || procfs_lacks_mapping(&watcher->proc, life->process, LEDGER_FILE_NAME);
}

static void note_facts(struct lives *lives, const struct life *life, double running)
{
    struct row_facts *row = &lives->rows.each[life->row];
    if (life->cpu >= 0 && life->cpu <= LIMIT_CPU_NUMBER && running > 0)
        cpu_mask_add(&row->cpus, (unsigned)life->cpu);
    if (life->watched && life->watched->name[0] && life->times.running_ns >= row->longest_run_ns) {
        row->longest_run_ns = life->times.running_ns;
        memcpy(row->name, life->watched->name, sizeof row->name);
    }
    row->unprofiled_seconds += life->is_unprofiled ? running : 0;
    if (!lives->ledger || life->record == NO_RECORD)
        return;
    row->has_had_record = true;
    lives->row_of_record[life->record] = life->row;
    if (life->is_first_in_row)
        row->created_ns = lives->ledger->epoch_ns + lives->ledger->threads[life->record].started_ns;
}

static void count_life(struct lives *lives, struct life *life, struct watcher *watcher,
                       struct account *account)
{
    const uint64_t until_ns = alive_until(lives, life, watcher);
    const uint64_t running_ns = life->times.running_ns - life->counted.running_ns;
    struct thread_window *window = &account->threads.each[life->row].window;
    window->alive += 1e-9 * (double)excess_u64(until_ns, life->counted_until_ns);
    window->running += 1e-9 * (double)running_ns;
    window->queued += 1e-9 * (double)excess_u64(life->times.queued_ns, life->counted.queued_ns);
    life->counted_until_ns = max_u64(life->counted_until_ns, until_ns);
    life->counted = life->times;
    lives->counted_running_ns += running_ns;
    check_for_profiler(lives, life, watcher);
    note_facts(lives, life, 1e-9 * (double)running_ns);
    if (lives->ledger && life->record != NO_RECORD) {
        const uint64_t stalled_ns = lives->ledger->threads[life->record].stalled_ns;
        window->stalled += 1e-9 * (double)excess_u64(stalled_ns, lives->stalled_ns[life->record]);
        lives->stalled_ns[life->record] = stalled_ns;
    }
}

static void note_end(struct lives *lives, struct life *life, const struct watcher *watcher)
{
    const uint64_t until_ns = alive_until(lives, life, watcher);
    lives->rows.each[life->row].busy_until_ns = life->is_over ? until_ns : UINT64_MAX;
}

void lives_update(struct lives *lives, struct watcher *watcher, struct account *account)
{
    read_watcher(lives, watcher);
    if (lives->ledger)
        read_records(lives, watcher);
    FOR_EACH (life, lives->each)
        if (life->row != NO_ROW)
            note_end(lives, life, watcher);
    size_t kept = 0;
    FOR_EACH (life, lives->each) {
        if (life->row == NO_ROW) {
            assign_row(lives, life, account);
            note_end(lives, life, watcher);
        }
        count_life(lives, life, watcher, account);
        if (!life->is_over)
            lives->each.each[kept++] = *life;
    }
    lives->each.count = kept;
    const uint64_t unseen_ns = excess_u64(watcher->all_running_ns, lives->counted_running_ns);
    lives->counted_running_ns += unseen_ns;
    account->unseen_backlog += 1e-9 * (double)unseen_ns;
    account->unseen_is_coarse = watcher->all_running_is_coarse;
}

void lives_free_records(struct lives *lives)
{
    for (uint32_t number = 0; number < lives->record_count; number++) {
        if (lives->use_of_record[number] != FINISHED)
            continue;
        lives->stalled_ns[number] = 0;
        lives->ledger->threads[number].state = RECORD_FREE;
    }
}

void lives_close(struct lives *lives)
{
    free(lives->each.each);
    free(lives->rows.each);
}
