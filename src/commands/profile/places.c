#include "commands/profile/places.h"

#include "commands/profile/site_names.h"

#include <math.h>
#include <string.h>

#define LEAST_NAMED_SHARE 0.005
#define LEAST_TELLING_SHARE 0.01
#define LEAST_SERIAL_PART 0.001 /* of the elapsed time */

static const char *const kind_names[SITE_KINDS] = {[SITE_PTHREAD] = "pthread",
                                                   [SITE_OMP_BARRIER] = "omp-barrier",
                                                   [SITE_OMP_LOOP] = "omp-loop",
                                                   [SITE_OMP_SECTIONS] = "omp-sections",
                                                   [SITE_OMP_SINGLE] = "omp-single",
                                                   [SITE_OMP_REGION] = "omp-region",
                                                   [SITE_MUTEX] = "mutex",
                                                   [SITE_RWLOCK] = "rwlock",
                                                   [SITE_OMP_CRITICAL] = "omp-critical",
                                                   [SITE_OMP_ORDERED] = "omp-ordered",
                                                   [SITE_OMP_LOCK] = "omp-lock",
                                                   [SITE_CONDITION] = "condition",
                                                   [SITE_SEMAPHORE] = "semaphore",
                                                   [SITE_JOIN] = "join",
                                                   [SITE_FUTEX] = "futex"};

/* The sums for the sites of one name and kind. It is kept under the first of them. */
struct place {
    double waited, charged, cost, single, late_start, waiters_work;
    uint64_t count;
    uint64_t times_latest;
    uint64_t most_by_one_thread;
    struct vote cause;
    uint32_t costliest_site;
    bool has_several_callers;
};

struct reader {
    const struct bookkeeper *books;
    const struct ledger *ledger;
    const int *numbers;
    struct profile *profile;
    bool is_wanted[LEDGER_SITES];
    struct site_name *names;
    uint32_t first_of_name[LEDGER_SITES];
    struct place places[LEDGER_SITES];
    struct naming_gaps gaps;
};

static bool is_long_enough(const struct reader *reader, double serial)
{
    return serial > LEAST_SERIAL_PART * reader->profile->seconds;
}

static void choose_sites_to_name(struct reader *reader)
{
    for (uint32_t number = NO_SITE + 1; number < LEDGER_SITES; number++) {
        const struct site_tally *tally = &reader->books->sites[number];
        const enum site_kind kind = ledger_site_kind(reader->ledger, number);
        reader->is_wanted[number] |=
            (kind_names[kind] && tally->waited > 0) || is_long_enough(reader, tally->serial_to_end);
        if (kind_names[kind] && !kind_is_barrier(kind))
            reader->is_wanted[tally->cause.choice % LEDGER_SITES] = true;
        if (kind == SITE_STRETCH && is_long_enough(reader, tally->charged)) {
            reader->is_wanted[reader->ledger->sites[number].after % LEDGER_SITES] = true;
            reader->is_wanted[reader->ledger->sites[number].before % LEDGER_SITES] = true;
        }
    }
}

static void group_by_name(struct reader *reader)
{
    for (uint32_t site = 0; site < LEDGER_SITES; site++) {
        uint32_t first = reader->names[site].text ? 0 : site;
        while (first < site &&
               !(is_same_text(reader->names[first].text, reader->names[site].text) &&
                 ledger_site_kind(reader->ledger, first) == ledger_site_kind(reader->ledger, site)))
            first++;
        reader->first_of_name[site] = first;
    }
}

static void add_up_sites(struct reader *reader)
{
    const struct site_tally *tallies = reader->books->sites;
    for (uint32_t site = NO_SITE + 1; site < LEDGER_SITES; site++) {
        if (!reader->names[site].text)
            continue;
        struct place *place = &reader->places[reader->first_of_name[site]];
        const struct vote cause = tallies[site].cause;
        const bool is_barrier = kind_is_barrier(ledger_site_kind(reader->ledger, site));
        place->waited += tallies[site].waited;
        place->charged += tallies[site].charged;
        vote_add(&place->cause,
                 is_barrier ? cause.choice : reader->first_of_name[cause.choice % LEDGER_SITES],
                 cause.lead_ns);
        const char *caller = reader->names[site].caller;
        const char *costliest_caller = reader->names[place->costliest_site].caller;
        place->has_several_callers |=
            caller && costliest_caller && !is_same_text(caller, costliest_caller);
        if (tallies[site].waited > tallies[place->costliest_site].waited)
            place->costliest_site = site;
    }
}

struct counted_cell {
    uint64_t key; /* its place and its record */
    uint64_t count;
};

static int compare_cells(const void *left, const void *right)
{
    return compare_keys(left, right, 1);
}

static void add_up_cells(struct reader *reader)
{
    const size_t count = reader->books->cells.count;
    struct counted_cell *counted = allocate(count, sizeof *counted);
    for (size_t number = 1; number < count; number++) {
        const struct ledger_cell *cell = &reader->ledger->cells[number];
        const uint32_t key = cell->key;
        const uint32_t first = reader->first_of_name[key / LEDGER_THREADS % LEDGER_SITES];
        struct place *place = &reader->places[first];
        place->cost += 1e-9 * (double)cell->cost_ns;
        place->single += 1e-9 * (double)cell->single_ns;
        place->late_start += 1e-9 * (double)cell->late_start_ns;
        place->waiters_work += 1e-9 * (double)cell->work_ns;
        place->count += cell->count;
        place->times_latest += cell->times_latest;
        counted[number] = (struct counted_cell){cell_key(key % LEDGER_THREADS, first), cell->count};
    }
    qsort(counted, count, sizeof *counted, compare_cells);
    for (size_t i = 1; i < count; i++) {
        counted[i].count += counted[i].key == counted[i - 1].key ? counted[i - 1].count : 0;
        struct place *place = &reader->places[counted[i].key / LEDGER_THREADS];
        place->most_by_one_thread = max_u64(place->most_by_one_thread, counted[i].count);
    }
    free(counted);
}

static void note_gaps(struct reader *reader, uint32_t site, double share)
{
    if (site < FIRST_NAMED_SITE || share < LEAST_TELLING_SHARE)
        return;
    reader->gaps.has_changed_file |= reader->names[site].is_from_changed_file;
    reader->gaps.lacks_lines |=
        !reader->names[site].has_line && !reader->names[site].is_from_changed_file;
}

static int thread_of_row(const struct reader *reader, uint32_t row)
{
    return row < reader->books->rows.count ? reader->numbers[row] : -1;
}

static void add_serial_part(struct reader *reader, struct serial_part part)
{
    if (!is_long_enough(reader, part.seconds) || (!part.after && !part.before))
        return;
    FOR_EACH (earlier, reader->profile->serial_parts) {
        if (is_same_text(earlier->after, part.after) &&
            is_same_text(earlier->before, part.before) && earlier->is_single == part.is_single) {
            earlier->thread = part.seconds > earlier->seconds ? part.thread : earlier->thread;
            earlier->seconds += part.seconds;
            return;
        }
    }
    LIST_ADD(reader->profile->serial_parts, part);
}

static void read_barrier(struct reader *reader, uint32_t site)
{
    const struct place *place = &reader->places[site];
    const struct profile *profile = reader->profile;
    const double waited = fmax(place->waited, place->cost + place->single);
    const double share = account_lane_share(&reader->books->account) * place->charged / waited;
    /* An episode has one latest thread, but that may wait at another line of the same barrier. */
    struct profile_site barrier = {reader->names[site].text,
                                   kind_names[ledger_site_kind(reader->ledger, site)],
                                   max_u64(place->times_latest, place->most_by_one_thread),
                                   waited - place->cost - place->single,
                                   place->cost,
                                   .slowest_thread = -1,
                                   .late_start_seconds = place->late_start,
                                   .waiters_work_seconds = place->waiters_work};
    barrier.imbalance_share = share * barrier.imbalance_seconds;
    barrier.barrier_share = share * barrier.barrier_seconds;
    if (place->cause.lead_ns > 0)
        barrier.slowest_thread = thread_of_row(reader, place->cause.choice);
    if (barrier.slowest_thread >= 0 && barrier.imbalance_seconds > 0)
        barrier.slowest_lead =
            fmin(1, 1e-9 * (double)place->cause.lead_ns / barrier.imbalance_seconds);
    barrier.slowest = barrier.imbalance_share < LEAST_NAMED_SHARE ? "none"
                      : barrier.slowest_lead < STEADY_LEAD
                          ? "varies"
                          : keep_text("thread %d", barrier.slowest_thread);
    LIST_ADD(reader->profile->sites, barrier);
    note_gaps(reader, site, 1);
    const double lanes = (double)profile->lanes;
    if (lanes > 1)
        add_serial_part(reader, (struct serial_part){NULL, barrier.name,
                                                     share * place->single * profile->seconds *
                                                         lanes / (lanes - 1),
                                                     -1, true});
}

static void read_wait(struct reader *reader, uint32_t site)
{
    const struct place *place = &reader->places[site];
    const enum site_kind kind = ledger_site_kind(reader->ledger, site);
    const struct profile_wait wait = {
        reader->names[site].text,
        kind_names[kind],
        max_u64(1, place->count),
        place->waited,
        place->cause.lead_ns > 0 ? reader->names[place->cause.choice].text : NULL,
        account_lane_share(&reader->books->account) * place->charged,
        reader->names[place->costliest_site].caller,
        kind_is_lock(kind),
        place->has_several_callers};
    LIST_ADD(reader->profile->waits, wait);
    note_gaps(reader, site, wait.share);
}

static int runner_of(const struct reader *reader, struct vote runner, double serial)
{
    return 1e-9 * (double)runner.lead_ns >= STEADY_LEAD * serial
               ? thread_of_row(reader, runner.choice)
               : -1;
}

static void read_stretches(struct reader *reader, uint32_t site)
{
    const struct site_tally *tally = &reader->books->sites[site];
    add_serial_part(
        reader,
        (struct serial_part){reader->names[site].text, NULL, tally->serial_to_end,
                             runner_of(reader, tally->runner_to_end, tally->serial_to_end), false});
    note_gaps(reader, site, tally->serial_to_end / reader->profile->seconds);
    if (site < FIRST_NAMED_SITE || ledger_site_kind(reader->ledger, site) != SITE_STRETCH)
        return;
    const uint32_t after = reader->ledger->sites[site].after % LEDGER_SITES;
    const uint32_t before = reader->ledger->sites[site].before % LEDGER_SITES;
    const bool is_region = before == END_OF_LONE_REGION;
    add_serial_part(
        reader, (struct serial_part){reader->names[after].text,
                                     reader->names[is_region ? after : before].text, tally->charged,
                                     runner_of(reader, tally->runner, tally->charged), is_region});
    note_gaps(reader, before, tally->charged / reader->profile->seconds);
}

static int compare_larger_first(double a, double b)
{
    return (a < b) - (a > b);
}

static int compare_barriers(const void *left, const void *right)
{
    const struct profile_site *a = left;
    const struct profile_site *b = right;
    const int by_share = compare_larger_first(a->imbalance_share + a->barrier_share,
                                              b->imbalance_share + b->barrier_share);
    return by_share ? by_share
                    : compare_larger_first(a->imbalance_seconds + a->barrier_seconds,
                                           b->imbalance_seconds + b->barrier_seconds);
}

/* An idle thread's wait is an effect of time that is lost elsewhere, so costly locks come first. */
static int compare_waits(const void *left, const void *right)
{
    const struct profile_wait *a = left;
    const struct profile_wait *b = right;
    int order = compare_larger_first(a->is_lock && a->share >= LEAST_TELLING_SHARE,
                                     b->is_lock && b->share >= LEAST_TELLING_SHARE);
    order = order ? order : compare_larger_first(a->share, b->share);
    order = order ? order : compare_larger_first(a->is_lock, b->is_lock);
    return order ? order : compare_larger_first(a->seconds, b->seconds);
}

static int compare_parts(const void *left, const void *right)
{
    return compare_larger_first(((const struct serial_part *)left)->seconds,
                                ((const struct serial_part *)right)->seconds);
}

#define SORT(list, compare)                                                                        \
    ((list).count > 1 ? qsort((list).each, (list).count, sizeof *(list).each, compare) : (void)0)

struct naming_gaps places_read(struct profile *profile, const struct bookkeeper *books,
                               const int *numbers)
{
    struct reader *reader = allocate(1, sizeof *reader);
    reader->books = books;
    reader->ledger = books->lives.ledger;
    reader->numbers = numbers;
    reader->profile = profile;
    choose_sites_to_name(reader);
    reader->names = site_names_find(reader->ledger, reader->is_wanted);
    group_by_name(reader);
    add_up_sites(reader);
    add_up_cells(reader);
    for (uint32_t site = NO_SITE + 1; site < LEDGER_SITES; site++) {
        const enum site_kind kind = ledger_site_kind(reader->ledger, site);
        if (kind_names[kind] && reader->places[site].waited > 0)
            (kind_is_barrier(kind) ? read_barrier : read_wait)(reader, site);
        read_stretches(reader, site);
    }
    SORT(profile->sites, compare_barriers);
    SORT(profile->waits, compare_waits);
    SORT(profile->serial_parts, compare_parts);
    const struct naming_gaps gaps = reader->gaps;
    free(reader->names);
    free(reader);
    return gaps;
}
