#include "commands/profile/profile_text.h"

#include "program/program_text.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#define LEAST_SHOWN_SHARE 0.005
#define LEAST_LISTED_SHARE 0.02

enum {
    PLACES_SHOWN = 3, /* in each table of barriers, waits and serial parts */
    THREADS_SHOWN = 4,
    SITES_SHOWN_WITHOUT_ACCOUNT = 5,
    THREADS_SHOWN_WITHOUT_ACCOUNT = 6,
    COUNTS_SHOWN = 4
};

/* A profile is being shown. */
struct view {
    struct buffer *into;
    const struct profile *profile;
    struct style style;
    struct buffer cells;
    size_t places_left_out;
    size_t threads_left_out;
};

static void add_cell(struct view *view, const char *text)
{
    buffer_print(&view->cells, "\t");
    add_printable(&view->cells, text ? text : "");
}

static void add_share_cell(struct view *view, double share)
{
    buffer_print(&view->cells, "\t%.0f%%", 100 * share);
}

static void begin_row(struct view *view, const char *text)
{
    buffer_print(&view->cells, "\n");
    add_printable(&view->cells, text);
}

static void end_table(struct view *view)
{
    buffer_print(&view->cells, "\n");
    buffer_print(view->into, "\n");
    table_render(view->into, view->cells.text, view->style);
    buffer_free(&view->cells);
}

static void add_shares(struct view *view)
{
    const struct shares *shares = &view->profile->shares;
    const bool has_account = profile_has_account(view->profile);
    const struct {
        const char *name;
        double share;
        const char *meaning;
        bool is_always_shown;
    } rows[] = {
        {"work", shares->work,
         has_account ? "running, in the parallel parts" : "threads running between barriers", true},
        {"imbalance", shares->imbalance,
         has_account ? "waiting at a barrier for a thread that comes later"
                     : "waiting for a thread that has more work",
         !has_account},
        {"barriers", shares->barriers,
         has_account ? "the barriers' own cost, waking up included"
                     : "the rest of each wait, waking up included",
         !has_account},
        {"locks", shares->locks, "waiting for a lock", false},
        {"serial", shares->serial,
         has_account ? "only one thread running" : "outside the parallel parts", true},
        {"queued", shares->queued, "ready to run, but without a CPU", false},
        {"idle", shares->idle, "waiting to be given work, or finished early", false},
        {"unexplained", shares->unexplained, "asleep, and the cause cannot be seen", false}};
    buffer_print(&view->cells, "!time\t>share\twhich is");
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        if (!rows[i].is_always_shown && !(rows[i].share >= LEAST_SHOWN_SHARE))
            continue;
        begin_row(view, rows[i].name);
        add_share_cell(view, rows[i].share);
        add_cell(view, rows[i].meaning);
    }
    end_table(view);
}

/* On a large machine, neighbouring counts are taken together. */
static void add_running_at_once(struct view *view)
{
    const struct profile *profile = view->profile;
    size_t end = profile->running_at_once.count;
    while (end > 1 &&
           !(profile->running_at_once.each[end - 1] >= LEAST_SHOWN_SHARE * profile->seconds))
        end--;
    struct buffer line = {0};
    for (size_t first = 0, width = 1; first < end; first += width) {
        width =
            first < 2 ? 1 : min_u64(end - first, (end - 2 + COUNTS_SHOWN - 2) / (COUNTS_SHOWN - 1));
        double seconds = 0;
        for (size_t count = first; count < first + width; count++)
            seconds += profile->running_at_once.each[count];
        if (!(seconds >= LEAST_SHOWN_SHARE * profile->seconds))
            continue;
        buffer_print(&line, "%s%zu", line.length ? ", " : "", first);
        if (width > 1)
            buffer_print(&line, " to %zu", first + width - 1);
        buffer_print(&line, " for %.0f%%", 100 * seconds / profile->seconds);
    }
    if (line.length > 0)
        add_line(view->into, "Threads running at once, on %" PRIu64 " CPU%s: %s.", profile->cpus,
                 profile->cpus == 1 ? "" : "s", line.text);
    buffer_free(&line);
}

/* Whether the next row of a table, which has `shown` rows so far, earns its line on the screen. */
static bool is_listed(struct view *view, size_t shown, double share)
{
    const bool is_worth_it = profile_has_account(view->profile)
                                 ? shown < PLACES_SHOWN && share >= LEAST_LISTED_SHARE
                                 : shown < SITES_SHOWN_WITHOUT_ACCOUNT;
    view->places_left_out += !is_worth_it && !view->style.lists_all;
    return is_worth_it || view->style.lists_all;
}

static void add_sites(struct view *view)
{
    size_t shown = 0;
    FOR_EACH (site, view->profile->sites) {
        if (shown > 0 && !is_listed(view, shown, site->imbalance_share + site->barrier_share))
            continue;
        if (shown++ == 0)
            buffer_print(&view->cells, "!barrier\tkind\t>episodes\t>imbalance\t>cost\tslowest");
        begin_row(view, site->name);
        add_cell(view, site->kind);
        add_cell(view, format_count((double)site->episodes).text);
        add_share_cell(view, site->imbalance_share);
        add_share_cell(view, site->barrier_share);
        add_cell(view, site->slowest);
    }
    if (shown > 0)
        end_table(view);
}

static void add_waits(struct view *view)
{
    size_t shown = 0;
    FOR_EACH (wait, view->profile->waits) {
        if (!is_listed(view, shown, wait->share))
            continue;
        if (shown++ == 0)
            buffer_print(&view->cells, "!wait\tkind\t>count\t>in all\t>cost\tended by");
        begin_row(view, wait->name);
        add_cell(view, wait->kind);
        add_cell(view, format_count((double)wait->count).text);
        add_cell(view, format_seconds(wait->seconds).text);
        add_share_cell(view, wait->share);
        add_cell(view, wait->ended_by ? wait->ended_by : "not seen");
    }
    if (shown > 0)
        end_table(view);
}

const char *serial_part_describe(const struct serial_part *part)
{
    if (part->is_single && part->after)
        return keep_text("in the one-thread region at %s", part->after);
    if (part->is_single && part->before)
        return keep_text("in the single that ends at %s", part->before);
    if (part->after && part->before)
        return strcmp(part->after, part->before) == 0
                   ? keep_text("between two passes of %s", part->after)
                   : keep_text("between %s and %s", part->after, part->before);
    if (part->after || part->before)
        return keep_text("%s %s", part->after ? "after" : "before",
                         part->after ? part->after : part->before);
    return "from its start to its end";
}

static void add_serial_parts(struct view *view)
{
    size_t shown = 0;
    FOR_EACH (part, view->profile->serial_parts) {
        const double share = part->seconds / view->profile->seconds;
        if (!is_listed(view, shown, share))
            continue;
        if (shown++ == 0)
            buffer_print(&view->cells, "!one thread ran alone\t>share\twhich");
        begin_row(view, serial_part_describe(part));
        add_share_cell(view, share);
        add_cell(view, part->thread < 0 ? "varies" : keep_text("thread %d", part->thread));
    }
    if (shown > 0)
        end_table(view);
}

static void add_time_cell(struct view *view, double seconds)
{
    add_cell(view, isnan(seconds) ? "not seen" : seconds > 0 ? format_seconds(seconds).text : "0");
}

static void add_cpus_cell(struct view *view, const struct profile_thread *thread)
{
    unsigned cpus[LIMIT_CPU_NUMBER + 1] = {0};
    const size_t count = min_u64(thread->cpus.count, COUNT_OF(cpus));
    for (size_t i = 0; i < count; i++)
        cpus[i] = (unsigned)thread->cpus.each[i];
    char listed[24];
    cpu_list_format(cpus, count, listed, sizeof listed);
    add_cell(view, count > 0 ? listed : "-");
}

/* Where all threads have one name, it says nothing. */
static bool have_different_names(const struct profile *profile)
{
    const char *seen = NULL;
    FOR_EACH (thread, profile->threads) {
        if (seen && thread->name && strcmp(seen, thread->name) != 0)
            return true;
        seen = thread->name ? thread->name : seen;
    }
    return false;
}

static void add_thread(struct view *view, const struct profile_thread *thread, bool with_name)
{
    const struct profile *profile = view->profile;
    begin_row(view, keep_text("%" PRIu64, thread->thread));
    add_cpus_cell(view, thread);
    if (profile_has_account(profile)) {
        add_time_cell(view, thread->running_seconds);
        add_time_cell(view, thread->queued_seconds);
        add_time_cell(view, thread->asleep_seconds);
    } else {
        add_time_cell(view, thread->work_seconds);
    }
    if (profile->sites.count > 0 || !profile_has_account(profile)) {
        const bool is_seen = thread->waits || profile_has_account(profile);
        add_time_cell(view, is_seen ? thread->imbalance_seconds : NAN);
        add_time_cell(view, is_seen ? thread->barrier_seconds : NAN);
    }
    if (profile->shares.locks >= LEAST_SHOWN_SHARE)
        add_time_cell(view, thread->lock_seconds);
    if (with_name)
        add_cell(view, thread->name);
}

/* Of many threads, it shows those that worked most, and the one of the team that worked least. */
static bool *choose_threads(const struct view *view)
{
    const struct profile *profile = view->profile;
    const size_t room =
        profile_has_account(profile) ? THREADS_SHOWN : THREADS_SHOWN_WITHOUT_ACCOUNT;
    bool *is_shown = allocate(profile->threads.count, sizeof *is_shown);
    const bool shows_all = view->style.lists_all || profile->threads.count <= room;
    const struct profile_thread *threads = profile->threads.each;
    size_t least = 0;
    for (size_t i = 0; i < profile->threads.count; i++) {
        is_shown[i] = shows_all;
        least =
            threads[i].waits && threads[i].work_seconds < threads[least].work_seconds ? i : least;
    }
    is_shown[least] = true;
    for (size_t chosen = 1; !shows_all && chosen < room; chosen++) {
        size_t most = SIZE_MAX;
        for (size_t i = 0; i < profile->threads.count; i++)
            if (!is_shown[i] &&
                (most == SIZE_MAX || threads[i].work_seconds > threads[most].work_seconds))
                most = i;
        is_shown[most] = true;
    }
    return is_shown;
}

static void add_threads(struct view *view)
{
    const struct profile *profile = view->profile;
    const bool has_account = profile_has_account(profile);
    const bool with_names = have_different_names(profile);
    buffer_print(&view->cells, "!>thread\t%s%s%s%s",
                 has_account ? "CPUs\t>running\t>queued\t>asleep" : "ran on CPUs\t>work",
                 profile->sites.count > 0 || !has_account ? "\t>imbalance\t>barriers" : "",
                 profile->shares.locks >= LEAST_SHOWN_SHARE ? "\t>locks" : "",
                 with_names ? "\tname" : "");
    bool *is_shown = choose_threads(view);
    for (size_t i = 0; i < profile->threads.count; i++) {
        if (is_shown[i])
            add_thread(view, &profile->threads.each[i], with_names);
        view->threads_left_out += !is_shown[i];
    }
    free(is_shown);
    end_table(view);
}

static void say_what_is_left_out(const struct view *view)
{
    const size_t threads = view->threads_left_out;
    const size_t places = view->places_left_out;
    if (threads + places > 0)
        add_line(view->into, "--all also lists %s%s%s.",
                 threads ? keep_text("%zu more thread%s", threads, threads == 1 ? "" : "s") : "",
                 threads && places ? " and " : "",
                 places ? keep_text("%zu more place%s in the code", places, places == 1 ? "" : "s")
                        : "");
}

void profile_add_answer(struct buffer *into, const void *result, struct style style)
{
    (void)style;
    const struct profile *profile = &((const struct profile_result *)result)->profile;
    FOR_EACH (note, profile->notes)
        add_line(into, "%s", *note);
    add_line(into, "%s", profile->advice ? profile->advice : "");
}

void profile_add_text(struct buffer *into, const void *result, struct style style)
{
    const struct profile_result *whole = result;
    const struct profile *profile = &whole->profile;
    struct view view = {into, profile, style, .places_left_out = 0};
    add_line(into, "%s took %s, and %s of CPU time.",
             program_words(profile->command.each, profile->command.count),
             format_seconds(profile->seconds).text, format_seconds(profile->cpu_seconds).text);
    add_running_at_once(&view);
    if (profile_has_account(profile) || profile->sites.count > 0)
        add_shares(&view);
    add_sites(&view);
    add_waits(&view);
    add_serial_parts(&view);
    if (profile->threads.count > 0)
        add_threads(&view);
    say_what_is_left_out(&view);
    buffer_print(into, "\n");
    if (style.is_document)
        context_add_machine(into, &whole->context);
    context_add_conditions(into, &whole->context);
    profile_add_answer(into, result, style);
}
