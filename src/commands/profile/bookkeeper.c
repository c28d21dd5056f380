#include "commands/profile/bookkeeper.h"

#include <math.h>

/* What a cell held at the last look. */
struct cell_reading {
    uint64_t waited_ns; /* with its open wait */
    uint64_t count;
    uint64_t cost_ns;
    uint64_t single_ns;
};

/* A cell's time in the latest window. */
struct growth {
    uint32_t site;
    int row;
    double seconds;
};

typedef LIST_OF(struct growth) growth_list;

struct bookkeeper *bookkeeper_open(struct ledger *ledger, const struct cpu_mask *cpus)
{
    struct bookkeeper *books = allocate(1, sizeof *books);
    books->cpus = *cpus;
    lives_open(&books->lives, ledger);
    account_open(&books->account, max_u64(1, cpu_mask_list(cpus, NULL)));
    return books;
}

static double grow(uint64_t *reading_ns, uint64_t total_ns)
{
    const uint64_t grown_ns = excess_u64(total_ns, *reading_ns);
    *reading_ns += grown_ns;
    return 1e-9 * (double)grown_ns;
}

/* A record will serve other threads, so its cells' votes are cast while their rows are known. */
static void cast_vote(struct bookkeeper *books, struct ledger_cell *cell, uint32_t site)
{
    const struct lives *lives = &books->lives;
    const struct vote vote = cell->cause;
    if (vote.lead_ns == 0)
        return;
    const bool is_barrier = kind_is_barrier(ledger_site_kind(lives->ledger, site));
    const uint32_t choice = is_barrier
                                ? (uint32_t)lives->row_of_record[vote.choice % LEDGER_THREADS]
                                : vote.choice % LEDGER_SITES;
    vote_add(&books->sites[site].cause, choice, vote.lead_ns);
    cell->cause.lead_ns = 0;
}

static void read_cell(struct bookkeeper *books, uint32_t number, growth_list *growths)
{
    const struct lives *lives = &books->lives;
    struct ledger_cell *cell = &lives->ledger->cells[number];
    const uint32_t key = cell->key;
    const uint32_t record = key % LEDGER_THREADS;
    const uint32_t site = key / LEDGER_THREADS % LEDGER_SITES;
    if (site == NO_SITE || record >= lives->record_count || lives->use_of_record[record] == UNUSED)
        return;
    const int row = lives->row_of_record[record];
    if (row == NO_ROW)
        return;
    uint64_t waited_ns = cell->waited_ns;
    atomic_thread_fence(memory_order_acquire);
    const uint64_t open = lives->ledger->threads[record].open_wait;
    if (open && open_wait_cell(open) == number)
        waited_ns += excess_u64(lives->end_of_record_ns[record], open_wait_since_ns(open));
    struct cell_reading *reading = &books->cells.each[number];
    const double seconds = grow(&reading->waited_ns, waited_ns);
    if (seconds > 0)
        LIST_ADD(*growths, (struct growth){site, row, seconds});
    if (kind_is_barrier(ledger_site_kind(lives->ledger, site))) {
        struct row_tally *tally = &books->rows.each[row];
        const uint64_t count = cell->count;
        tally->barrier_waits += excess_u64(count, reading->count);
        reading->count = count;
        tally->cost += grow(&reading->cost_ns, cell->cost_ns);
        tally->single += grow(&reading->single_ns, cell->single_ns);
    }
    if (lives->use_of_record[record] == FINISHED) {
        cell->waited_ns = reading->waited_ns;
        cast_vote(books, cell, site);
    }
}

static growth_list read_cells(struct bookkeeper *books)
{
    const struct ledger *ledger = books->lives.ledger;
    growth_list growths = {0};
    const uint32_t count =
        ledger ? (uint32_t)min_u64(ledger->cell_count + UINT64_C(1), LEDGER_CELLS) : 0;
    while (books->cells.count < count)
        LIST_ADD(books->cells, (struct cell_reading){0});
    for (uint32_t number = 1; number < count; number++)
        read_cell(books, number, &growths);
    FOR_EACH (growth, growths) {
        struct thread_window *window = &books->account.threads.each[growth->row].window;
        const enum site_kind kind = ledger_site_kind(ledger, growth->site);
        window->barrier += kind_is_barrier(kind) ? growth->seconds : 0;
        window->lock += kind_is_lock(kind) ? growth->seconds : 0;
        window->idle += kind_is_idle(kind) ? growth->seconds : 0;
        window->spinnable += kind_is_openmps(kind) ? growth->seconds : 0;
    }
    return growths;
}

/* The part of its life for which a worker has been active, and 0 for a helper. */
static double diligence_of(const struct account_thread *thread)
{
    return thread->is_worker && thread->total.alive > 0 ? thread->active / thread->total.alive : 0;
}

/* Of the threads that stand idle, those that usually work are missed most. */
static void charge_waits(struct bookkeeper *books, growth_list growths, struct wait_weights weights)
{
    double idle = 0;
    double missed = 0;
    FOR_EACH (growth, growths) {
        const struct account_thread *thread = &books->account.threads.each[growth->row];
        if (kind_is_idle(ledger_site_kind(books->lives.ledger, growth->site)) &&
            thread->is_worker) {
            idle += growth->seconds;
            missed += growth->seconds * diligence_of(thread);
        }
    }
    FOR_EACH (growth, growths) {
        const enum site_kind kind = ledger_site_kind(books->lives.ledger, growth->site);
        const double diligence = diligence_of(&books->account.threads.each[growth->row]);
        struct site_tally *site = &books->sites[growth->site];
        site->waited += growth->seconds;
        if (kind_is_barrier(kind) || kind_is_lock(kind))
            site->charged += weights.blocked * growth->seconds;
        else if (kind_is_idle(kind) && missed > 0)
            site->charged += fmin(1, weights.idle * diligence * idle / missed) * growth->seconds;
    }
}

/* For each row, how long its open stretch has lasted. */
static double *read_open_stretches(struct bookkeeper *books)
{
    const struct lives *lives = &books->lives;
    double *lasted = allocate(books->rows.count, sizeof *lasted);
    /* A main thread takes its record only at its first landmark. */
    for (size_t row = 0; row < books->rows.count; row++)
        lasted[row] = lives->rows.each[row].has_had_record ? 0 : INFINITY;
    for (uint32_t number = 0; number < lives->record_count; number++) {
        const struct ledger_thread *record = &lives->ledger->threads[number];
        const int row = lives->row_of_record[number];
        if (lives->use_of_record[number] == UNUSED || row == NO_ROW)
            continue;
        const uint64_t began_ns = record->stretch_began_ns;
        if (began_ns)
            lasted[row] = 1e-9 * (double)excess_u64(lives->end_of_record_ns[number], began_ns);
        books->rows.each[row].stretch.after = record->stretch_after % LEDGER_SITES;
    }
    return lasted;
}

/* A row's serial time goes to the stretches that it has just finished, by their lengths. */
static void charge_stretches(struct bookkeeper *books, growth_list growths)
{
    const struct ledger *ledger = books->lives.ledger;
    double *open = read_open_stretches(books);
    double *finished = allocate(books->rows.count, sizeof *finished);
    double *rates = allocate(books->rows.count, sizeof *rates);
    FOR_EACH (growth, growths)
        if (ledger_site_kind(ledger, growth->site) == SITE_STRETCH)
            finished[growth->row] += growth->seconds;
    for (size_t row = 0; row < books->rows.count; row++) {
        double *unplaced = &books->rows.each[row].stretch.serial;
        const double now = books->account.threads.each[row].serial_now;
        const double kept =
            finished[row] > 0 ? fmin(now, open[row]) : fmin(*unplaced + now, open[row]);
        rates[row] = finished[row] > 0 ? fmin(1, (*unplaced + now - kept) / finished[row]) : 0;
        *unplaced = kept;
    }
    FOR_EACH (growth, growths) {
        if (ledger_site_kind(ledger, growth->site) != SITE_STRETCH)
            continue;
        struct site_tally *site = &books->sites[growth->site];
        const double serial = rates[growth->row] * growth->seconds;
        site->charged += serial;
        vote_add(&site->runner, (uint32_t)growth->row, (uint64_t)(1e9 * serial));
    }
    free(open);
    free(finished);
    free(rates);
}

static void end_stretch(struct bookkeeper *books, int row)
{
    struct open_stretch *stretch = &books->rows.each[row].stretch;
    struct site_tally *site = &books->sites[stretch->after];
    site->serial_to_end += stretch->serial;
    vote_add(&site->runner_to_end, (uint32_t)row, (uint64_t)(1e9 * stretch->serial));
    stretch->serial = 0;
}

static void end_finished_stretches(struct bookkeeper *books)
{
    const struct lives *lives = &books->lives;
    for (uint32_t number = 0; number < lives->record_count; number++)
        if (lives->use_of_record[number] == FINISHED && lives->row_of_record[number] != NO_ROW)
            end_stretch(books, lives->row_of_record[number]);
}

static void read_machine(struct bookkeeper *books, const struct watcher *watcher)
{
    for (size_t cpu = 0; cpu < watcher->cpu_count; cpu++) {
        if (!(books->cpus.words[cpu / CPUS_IN_A_WORD] >> cpu % CPUS_IN_A_WORD & 1))
            continue;
        books->cpus_idle += 1e-9 * (double)watcher->cpu_window[cpu].idle_ns;
        books->cpus_stolen += 1e-9 * (double)watcher->cpu_window[cpu].stolen_ns;
    }
    books->is_blind = watcher->is_blind;
    books->has_queue_times = watcher->has_queue_times;
}

void bookkeeper_take_look(void *context, struct watcher *watcher)
{
    struct bookkeeper *books = context;
    read_machine(books, watcher);
    lives_update(&books->lives, watcher, &books->account);
    while (books->rows.count < books->account.threads.count)
        LIST_ADD(books->rows, (struct row_tally){0});
    const growth_list growths = read_cells(books);
    /* Without the kernel's word, a thread that is in no wait is taken to run. The profile says so.
     */
    FOR_EACH (thread, books->account.threads)
        if (watcher->is_blind)
            thread->window.running = fmax(0, thread->window.alive - thread->window.barrier -
                                                 thread->window.lock - thread->window.idle);
    charge_waits(books, growths, account_add(&books->account, 1e-9 * (double)watcher->window_ns));
    charge_stretches(books, growths);
    end_finished_stretches(books);
    lives_free_records(&books->lives);
    free(growths.each);
}

void bookkeeper_finish(struct bookkeeper *books)
{
    for (size_t row = 0; row < books->rows.count; row++)
        end_stretch(books, (int)row);
    account_finish(&books->account, books->cpus_stolen);
    for (uint32_t number = 1; number < books->cells.count; number++) {
        struct ledger_cell *cell = &books->lives.ledger->cells[number];
        cast_vote(books, cell, cell->key / LEDGER_THREADS % LEDGER_SITES);
    }
}

void bookkeeper_close(struct bookkeeper *books)
{
    lives_close(&books->lives);
    account_close(&books->account);
    free(books->rows.each);
    free(books->cells.each);
    free(books);
}
