#include "commands/profile/profile_result.h"

#include "program/program_text.h"
#include "results/kind.h"

#include <inttypes.h>
#include <math.h>

enum {
    SITES_SHOWN = 5,
    THREADS_SHOWN = 6
};

#define RECORD struct profile_site
static DEFINE_COLUMNS(site_columns, {COLUMN(name), .is_required = true},
                      {COLUMN(kind), .is_required = true}, {COLUMN(episodes)},
                      {COLUMN(imbalance_seconds), .is_required = true},
                      {COLUMN(barrier_seconds), .is_required = true},
                      {COLUMN(slowest_thread), .is_nullable = true}, {COLUMN(slowest_lead)},
                      {COLUMN(slowest)});
#undef RECORD

#define RECORD struct profile_thread
static DEFINE_COLUMNS(thread_columns, {COLUMN(thread)}, {LIST_COLUMN(cpus)},
                      {COLUMN(work_seconds), .is_required = true},
                      {COLUMN(imbalance_seconds), .is_required = true},
                      {COLUMN(barrier_seconds), .is_required = true}, {COLUMN(waits)},
                      {COLUMN(cpu_seconds)});
#undef RECORD

#define RECORD struct profile
static DEFINE_COLUMNS(profile_columns, {LIST_COLUMN(command), .is_required = true},
                      {COLUMN(exit_status)}, {COLUMN(seconds), .is_required = true},
                      {COLUMN(work_seconds), .is_required = true},
                      {COLUMN(imbalance_seconds), .is_required = true},
                      {COLUMN(barrier_seconds), .is_required = true},
                      {COLUMN(serial_seconds), .is_nullable = true},
                      {LIST_COLUMN(sites), .record = &site_columns},
                      {LIST_COLUMN(threads), .record = &thread_columns}, {COLUMN(cpu_seconds)},
                      {COLUMN(pin)}, {COLUMN(barrier), .is_nullable = true},
                      {COLUMN_AS("unsure", is_unsure)}, {LIST_COLUMN(notes)}, {COLUMN(advice)});
#undef RECORD

#define RECORD struct profile_result
static DEFINE_COLUMNS(result_columns, ENVELOPE_COLUMNS,
                      {COLUMN(profile), .record = &profile_columns, .is_required = true});
#undef RECORD

static double serial_share(const struct profile *profile)
{
    return profile->seconds > 0 ? fmin(1, fmax(0, profile->serial_seconds / profile->seconds)) : 0;
}

double profile_share_of(const struct profile *profile, double thread_seconds)
{
    const double all =
        profile->work_seconds + profile->imbalance_seconds + profile->barrier_seconds;
    return all > 0 ? (1 - serial_share(profile)) * thread_seconds / all : 0;
}

struct shares profile_shares(const struct profile *profile)
{
    return (struct shares){profile_share_of(profile, profile->work_seconds),
                           profile_share_of(profile, profile->imbalance_seconds),
                           profile_share_of(profile, profile->barrier_seconds),
                           serial_share(profile)};
}

static void add_table(struct buffer *into, struct buffer *cells, struct style style)
{
    buffer_print(into, "\n");
    table_render(into, cells->text, style);
    buffer_free(cells);
}

static void add_shares(struct buffer *into, const struct profile *profile, struct style style)
{
    const struct shares shares = profile_shares(profile);
    struct buffer cells = {0};
    buffer_print(&cells,
                 "!time\t>share\twhich is\n"
                 "work\t%.0f%%\tthreads running between barriers\n"
                 "imbalance\t%.0f%%\twaiting for a thread that has more work\n"
                 "barriers\t%.0f%%\tthe rest of each wait, waking up included\n"
                 "serial\t%.0f%%\toutside the parallel parts\n",
                 100 * shares.work, 100 * shares.imbalance, 100 * shares.barrier,
                 100 * shares.serial);
    add_table(into, &cells, style);
}

static void add_sites(struct buffer *into, const struct profile *profile, struct style style)
{
    const size_t shown =
        style.lists_all ? profile->sites.count : min_u64(profile->sites.count, SITES_SHOWN);
    struct buffer cells = {0};
    buffer_print(&cells, "!barrier\tkind\t>episodes\t>imbalance\t>cost\tslowest\n");
    for (const struct profile_site *site = profile->sites.each; site < profile->sites.each + shown;
         site++) {
        add_printable(&cells, site->name);
        buffer_print(&cells, "\t");
        add_printable(&cells, site->kind);
        buffer_print(&cells, "\t%s\t%.0f%%\t%.0f%%\t", format_count((double)site->episodes).text,
                     100 * profile_share_of(profile, site->imbalance_seconds),
                     100 * profile_share_of(profile, site->barrier_seconds));
        add_printable(&cells, site->slowest);
        buffer_print(&cells, "\n");
    }
    add_table(into, &cells, style);
    if (shown < profile->sites.count)
        add_line(into, "These are the costliest of %zu: --all lists the rest.",
                 profile->sites.count);
}

static const char *waiting_of(const struct profile_thread *thread, double seconds)
{
    return !thread->waits ? "not seen"
           : seconds > 0  ? keep_text("%s", format_seconds(seconds).text)
                          : "0";
}

static void add_thread(struct buffer *cells, const struct profile_thread *thread)
{
    unsigned cpus[LIMIT_CPU_NUMBER + 1] = {0};
    const size_t count = min_u64(thread->cpus.count, COUNT_OF(cpus));
    for (size_t i = 0; i < count; i++)
        cpus[i] = (unsigned)thread->cpus.each[i];
    char listed[24];
    cpu_list_format(cpus, count, listed, sizeof listed);
    buffer_print(cells, "%" PRIu64 "\t%s\t%s\t%s\t%s\n", thread->thread, listed,
                 format_seconds(thread->work_seconds).text,
                 waiting_of(thread, thread->imbalance_seconds),
                 waiting_of(thread, thread->barrier_seconds));
}

/* Of many threads, it shows the first few, and those that worked most and least. */
static void add_threads(struct buffer *into, const struct profile *profile, struct style style)
{
    const struct profile_thread *most = profile->threads.each;
    const struct profile_thread *least = most;
    FOR_EACH (thread, profile->threads) {
        most = thread->work_seconds > most->work_seconds ? thread : most;
        least = thread->work_seconds < least->work_seconds ? thread : least;
    }
    const bool shows_all = style.lists_all || profile->threads.count <= THREADS_SHOWN;
    struct buffer cells = {0};
    size_t shown = 0;
    buffer_print(&cells, "!>thread\tran on CPUs\t>work\t>imbalance\t>barriers\n");
    FOR_EACH (thread, profile->threads) {
        if (shows_all || thread - profile->threads.each < THREADS_SHOWN - 2 || thread == most ||
            thread == least) {
            add_thread(&cells, thread);
            shown++;
        }
    }
    add_table(into, &cells, style);
    if (shown < profile->threads.count)
        add_line(into, "%zu more lie between those that worked most and least: --all lists them.",
                 profile->threads.count - shown);
}

static void add_answer(struct buffer *into, const void *result, struct style style)
{
    (void)style;
    const struct profile *profile = &((const struct profile_result *)result)->profile;
    FOR_EACH (note, profile->notes)
        add_line(into, "%s", *note);
    add_line(into, "%s", profile->advice ? profile->advice : "");
}

static void add_text(struct buffer *into, const void *record, struct style style)
{
    const struct profile_result *result = record;
    const struct profile *profile = &result->profile;
    add_line(into, "%s took %s, and %s of CPU time.",
             program_words(profile->command.each, profile->command.count),
             format_seconds(profile->seconds).text, format_seconds(profile->cpu_seconds).text);
    if (profile->sites.count > 0) {
        add_shares(into, profile, style);
        add_sites(into, profile, style);
    }
    if (profile->threads.count > 0)
        add_threads(into, profile, style);
    buffer_print(into, "\n");
    if (style.is_markdown)
        context_add_machine(into, &result->context);
    context_add_conditions(into, &result->context);
    add_answer(into, result, style);
}

static void add_csv(struct buffer *into, const void *result)
{
    const struct profile *profile = &((const struct profile_result *)result)->profile;
    records_add_csv(into, &site_columns, profile->sites.each, profile->sites.count);
}

const struct result_kind profile_kind = {"profile",          .columns = &result_columns,
                                         .has_report = true, .add_text = add_text,
                                         .add_csv = add_csv, .add_answer = add_answer};
