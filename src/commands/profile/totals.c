#include "commands/profile/totals.h"

#include <math.h>

struct ranked_row {
    bool meets_barriers;
    uint64_t created_ns;
    size_t row;
};

static int compare_ranks(const void *left, const void *right)
{
    const struct ranked_row *a = left;
    const struct ranked_row *b = right;
    return compare_keys((const uint64_t[]){!a->meets_barriers, a->created_ns, a->row},
                        (const uint64_t[]){!b->meets_barriers, b->created_ns, b->row}, 3);
}

static bool is_profiled(const struct bookkeeper *books, size_t row)
{
    const struct row_facts *facts = &books->lives.rows.each[row];
    return facts->has_had_record ||
           (books->lives.ledger && books->lives.ledger->processes > 0 &&
            facts->unprofiled_seconds <= books->account.threads.each[row].total.running / 2);
}

static struct profile_thread read_thread(const struct bookkeeper *books, size_t row)
{
    const struct account_thread *times = &books->account.threads.each[row];
    const struct thread_window *total = &times->total;
    const struct row_facts *facts = &books->lives.rows.each[row];
    const struct row_tally *tally = &books->rows.each[row];
    struct profile_thread thread = {
        .work_seconds = times->work,
        .imbalance_seconds = fmax(0, total->barrier - tally->cost - tally->single),
        .barrier_seconds = tally->cost,
        .waits = tally->barrier_waits,
        .cpu_seconds = total->running,
        .running_seconds = total->running,
        .queued_seconds = books->has_queue_times ? total->queued : NAN,
        .asleep_seconds = fmax(0, total->alive - total->running - total->queued),
        .lock_seconds = total->lock,
        .serial_seconds = times->serial,
        .name = facts->name[0] ? keep_text("%s", facts->name) : NULL,
        .count = facts->thread_count};
    if (!is_profiled(books, row))
        thread.imbalance_seconds = thread.barrier_seconds = thread.lock_seconds = NAN;
    if (books->is_blind)
        thread.cpu_seconds = thread.running_seconds = thread.queued_seconds =
            thread.asleep_seconds = NAN;
    unsigned cpus[LIMIT_CPU_NUMBER + 1];
    for (unsigned i = 0, count = cpu_mask_list(&facts->cpus, cpus); i < count; i++)
        LIST_ADD(thread.cpus, (int)cpus[i]);
    return thread;
}

/* Returns each row's thread in the profile. */
static int *read_threads(struct profile *profile, const struct bookkeeper *books)
{
    const size_t count = books->rows.count;
    struct ranked_row *ranked = allocate(count, sizeof *ranked);
    int *numbers = allocate(count, sizeof *numbers);
    for (size_t row = 0; row < count; row++)
        ranked[row] = (struct ranked_row){books->rows.each[row].barrier_waits > 0,
                                          books->lives.rows.each[row].created_ns, row};
    qsort(ranked, count, sizeof *ranked, compare_ranks);
    for (size_t number = 0; number < count; number++) {
        struct profile_thread thread = read_thread(books, ranked[number].row);
        thread.thread = number;
        numbers[ranked[number].row] = (int)number;
        profile->work_seconds += thread.work_seconds;
        if (!isnan(thread.lock_seconds)) {
            profile->imbalance_seconds += thread.imbalance_seconds;
            profile->barrier_seconds += thread.barrier_seconds;
            profile->lock_seconds += thread.lock_seconds;
        }
        LIST_ADD(profile->threads, thread);
    }
    free(ranked);
    return numbers;
}

static void read_running(struct profile *profile, const struct account *account)
{
    for (size_t count = 0; count <= account->cpus; count++)
        LIST_ADD(profile->running_at_once, account->at_once[count]);
    profile->step_seconds = account->step;
    for (size_t i = 0; i < TIMELINE_STEPS; i++) {
        const double length = fmin(account->step, account->elapsed - (double)i * account->step);
        if (length > account->step / 100)
            LIST_ADD(profile->running_by_step, round(100 * account->timeline[i] / length) / 100);
    }
}

/* While a team waits for an OpenMP single, one thread runs. Both are serial time. */
static void split_barrier_waits(struct profile *profile)
{
    struct shares *shares = &profile->shares;
    double single = 0;
    FOR_EACH (part, profile->serial_parts)
        single += part->is_single && !part->after ? part->seconds / profile->seconds : 0;
    FOR_EACH (site, profile->sites)
        shares->barriers += site->barrier_share;
    shares->barriers = fmin(shares->barriers, shares->imbalance);
    shares->imbalance -= shares->barriers;
    const double running = fmin(shares->work, single / (double)profile->lanes);
    const double waiting = fmin(shares->imbalance, single - single / (double)profile->lanes);
    shares->work -= running;
    shares->imbalance -= waiting;
    shares->serial += running + waiting;
}

static struct evidence weigh(const struct profile *profile, const struct bookkeeper *books)
{
    struct evidence evidence = {books, books->lives.ledger, .workers = 0};
    for (size_t row = 0; row < books->rows.count; row++) {
        const struct account_thread *thread = &books->account.threads.each[row];
        evidence.running += thread->total.running;
        evidence.queued += thread->total.queued;
        evidence.unprofiled += books->lives.rows.each[row].unprofiled_seconds;
        evidence.workers += thread->is_worker;
    }
    evidence.others_running =
        books->is_blind
            ? 0
            : fmax(0, (double)profile->cpus * profile->seconds - books->cpus_idle -
                          books->cpus_stolen - fmax(evidence.running, profile->cpu_seconds));
    return evidence;
}

struct evidence totals_read(struct profile *profile, const struct bookkeeper *books)
{
    const struct account *account = &books->account;
    profile->cpus = account->cpus;
    profile->lanes = account_lanes(account);
    profile->shares = account_shares(account);
    profile->step_seconds = NAN;
    if (!books->is_blind)
        read_running(profile, account);
    int *numbers = read_threads(profile, books);
    struct evidence evidence = weigh(profile, books);
    if (evidence.ledger)
        evidence.gaps = places_read(profile, books, numbers);
    free(numbers);
    split_barrier_waits(profile);
    profile->serial_seconds =
        profile->shares.serial * account->elapsed + account->serial_queued + account->serial_asleep;
    const bool has_any_wait = profile->sites.count + profile->waits.count > 0;
    if (!evidence.ledger || evidence.ledger->processes == 0 ||
        (!has_any_wait && evidence.unprofiled > evidence.running / 2)) {
        profile->imbalance_seconds = profile->barrier_seconds = profile->lock_seconds = NAN;
        profile->shares.imbalance = profile->shares.barriers = profile->shares.locks = NAN;
    }
    return evidence;
}
