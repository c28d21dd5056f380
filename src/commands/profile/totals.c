#include "commands/profile/totals.h"

#include "commands/profile/source_lines.h"

#include <math.h>
#include <string.h>

#define LEAST_SHOWN_SHARE 0.005

static const char *const kind_names[SITE_KINDS] = {"pthread",      "omp-barrier", "omp-loop",
                                                   "omp-sections", "omp-single",  "omp-region"};

struct ledger *profiled_ledger;

struct reader {
    const struct ledger *ledger;
    size_t site_count;
    size_t record_count;
    int numbers[LEDGER_THREADS]; /* each record's thread in the profile, or -1 */
    const char *names[LEDGER_SITES];
    bool has_line[LEDGER_SITES];
};

static double seconds_of(uint64_t nanoseconds)
{
    return 1e-9 * (double)nanoseconds;
}

static struct profile_thread read_thread(const struct reader *reader,
                                         const struct ledger_thread *record)
{
    struct profile_thread thread = {
        .work_seconds = seconds_of(record->waits ? record->work_ns : record->busy_ns),
        .waits = record->waits,
        .cpu_seconds = seconds_of(record->cpu_ns)};
    for (size_t site = 0; record->waits && site < reader->site_count; site++) {
        thread.imbalance_seconds += seconds_of(record->cells[site].imbalance_ns);
        thread.barrier_seconds += seconds_of(record->cells[site].barrier_ns);
    }
    unsigned cpus[LIMIT_CPU_NUMBER + 1];
    for (unsigned i = 0, count = cpu_mask_list(&record->cpus, cpus); i < count; i++)
        LIST_ADD(thread.cpus, (int)cpus[i]);
    return thread;
}

/* Where there are barriers, a main thread that meets none has only serial time. */
static void read_threads(struct reader *reader, struct profile *profile)
{
    for (size_t i = 0; i < reader->record_count; i++) {
        const struct ledger_thread *record = &reader->ledger->threads[i];
        const bool has_worked =
            record->waits || (record->busy_ns && !(record->was_main && reader->site_count > 0));
        reader->numbers[i] = has_worked ? (int)profile->threads.count : -1;
        if (!has_worked)
            continue;
        struct profile_thread thread = read_thread(reader, record);
        thread.thread = profile->threads.count;
        profile->work_seconds += thread.work_seconds;
        profile->imbalance_seconds += thread.imbalance_seconds;
        profile->barrier_seconds += thread.barrier_seconds;
        LIST_ADD(profile->threads, thread);
    }
}

/* A compiler may copy one call to several places, and each copy has a site of its own. */
static bool is_same_line(const struct reader *reader, size_t a, size_t b)
{
    return reader->ledger->sites[a].kind == reader->ledger->sites[b].kind &&
           strcmp(reader->names[a], reader->names[b]) == 0;
}

/*
 * gcc gives the barrier that ends a static loop or a `single` the line of the code before it, so
 * different barriers can have one line. They are numbered in the order in which they were reached.
 */
static void number_openmp_barriers(struct reader *reader)
{
    for (size_t site = reader->site_count; site-- > 0;) {
        size_t earlier = 0;
        for (size_t other = 0; other < site; other++)
            earlier += is_same_line(reader, site, other);
        if (earlier && reader->ledger->sites[site].kind == SITE_OMP_BARRIER)
            reader->names[site] = keep_text("call %zu at %s", earlier + 1, reader->names[site]);
    }
}

static void name_sites(struct reader *reader)
{
    for (size_t i = 0; i < reader->site_count; i++) {
        const struct ledger_site *site = &reader->ledger->sites[i];
        if (i == LEDGER_SITES - 1)
            reader->names[i] = "all further barriers";
        else if (site->object >= LEDGER_OBJECTS)
            reader->names[i] = "code outside any known file";
        else
            reader->names[i] = source_line_name(
                keep_text("%.*s", PATH_MAX - 1, reader->ledger->objects[site->object]), site,
                &reader->has_line[i]);
    }
    source_lines_close();
    number_openmp_barriers(reader);
}

/* Adds up the sites of that one's line. It is the first of them. */
static struct profile_site read_line(const struct reader *reader, size_t first)
{
    const struct ledger *ledger = reader->ledger;
    struct profile_site line = {reader->names[first],
                                kind_names[ledger->sites[first].kind % SITE_KINDS],
                                .slowest_thread = -1};
    uint64_t *leads = allocate(reader->record_count, sizeof *leads);
    uint64_t *waits = allocate(reader->record_count, sizeof *waits);
    uint64_t ended = 0;
    for (size_t site = first; site < reader->site_count; site++) {
        for (size_t i = 0; is_same_line(reader, first, site) && i < reader->record_count; i++) {
            if (!ledger->threads[i].waits)
                continue;
            const struct ledger_cell *cell = &ledger->threads[i].cells[site];
            line.imbalance_seconds += seconds_of(cell->imbalance_ns);
            line.barrier_seconds += seconds_of(cell->barrier_ns);
            waits[i] += cell->waits;
            ended += cell->times_slowest;
            leads[cell->culprit % reader->record_count] += cell->lead_ns;
        }
    }
    /* An episode has one slowest thread, but that may wait at another line of the same barrier. */
    line.episodes = ended;
    size_t slowest = reader->record_count;
    uint64_t all_leads = 0;
    for (size_t i = 0; i < reader->record_count; i++) {
        line.episodes = max_u64(line.episodes, waits[i]);
        all_leads += leads[i];
        if ((waits[i] || leads[i]) &&
            (slowest == reader->record_count || leads[i] > leads[slowest]))
            slowest = i;
    }
    if (slowest < reader->record_count) {
        const double lead = 2 * seconds_of(leads[slowest]) - seconds_of(all_leads);
        line.slowest_thread = reader->numbers[slowest];
        line.slowest_lead =
            lead > 0 && line.slowest_thread >= 0 ? fmin(1, lead / line.imbalance_seconds) : 0;
    }
    free(leads);
    free(waits);
    return line;
}

static const char *slowest_of(const struct profile *profile, const struct profile_site *site)
{
    if (profile_share_of(profile, site->imbalance_seconds) < LEAST_SHOWN_SHARE)
        return "none";
    return site->slowest_lead >= STEADY_LEAD ? keep_text("thread %d", site->slowest_thread)
                                             : "varies";
}

static int compare_costs(const void *left, const void *right)
{
    const struct profile_site *a = left;
    const struct profile_site *b = right;
    const double more =
        b->imbalance_seconds + b->barrier_seconds - a->imbalance_seconds - a->barrier_seconds;
    return (more > 0) - (more < 0);
}

bool totals_read(struct profile *profile, const struct program_outcome *outcome)
{
    const struct ledger *ledger = profiled_ledger;
    struct reader *reader = allocate(1, sizeof *reader);
    reader->ledger = ledger;
    reader->site_count = min_u64(ledger->site_count, LEDGER_SITES);
    reader->record_count = min_u64(ledger->thread_count, LEDGER_THREADS);
    read_threads(reader, profile);
    name_sites(reader);
    bool has_any_line = false;
    for (size_t site = 0; site < reader->site_count; site++) {
        size_t first = 0;
        while (!is_same_line(reader, first, site))
            first++;
        const struct profile_site line =
            first == site ? read_line(reader, site) : (struct profile_site){0};
        if (line.episodes > 0)
            LIST_ADD(profile->sites, line);
        has_any_line |= reader->has_line[site];
    }
    if (profile->sites.count > 1)
        qsort(profile->sites.each, profile->sites.count, sizeof *profile->sites.each,
              compare_costs);
    /* A program that was killed has left its last parallel part open. */
    const uint64_t open_ns =
        ledger->open_parts ? outcome->ended_ns - min_u64(outcome->ended_ns, ledger->opened_ns) : 0;
    profile->serial_seconds =
        ledger->processes ? fmax(0, profile->seconds - seconds_of(ledger->parallel_ns + open_ns))
                          : NAN;
    FOR_EACH (site, profile->sites)
        site->slowest = slowest_of(profile, site);
    free(reader);
    return has_any_line;
}
