#include "commands/bench/overview.h"

#include "commands/bench/pinning_text.h"
#include "commands/bench/suite.h"
#include "results/answer.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum {
    SCREEN_WIDTH = 80,
    MOST_NAMING_SIZES = 4,
    MOST_BARRIER_SIZES = 4,
    MOST_SPLIT_SIZES = 3
};

#define FRAGILE_RATIO 2 /* beside a busy process, to the leader there */

typedef LIST_OF(const struct bench_row *) row_pointers;

bool overview_applies(bench_rows summaries)
{
    bool has_naming = false;
    bool has_barriers = false;
    FOR_EACH (row, summaries) {
        has_naming |= row->labels.suite == &naming_suite;
        has_barriers |= row->labels.suite == &barrier_suite;
    }
    return has_naming && has_barriers;
}

/* Of the call's first pinning, and with no other circumstance. */
static bool is_plain(const struct bench_result *result, const struct bench_row *row,
                     const struct suite *suite)
{
    return row->labels.suite == suite && row->labels.situation == BALANCED && !row->cut_off &&
           (!row->labels.pin || strcmp(row->labels.pin, result->context.pin) == 0);
}

/*
 * Keeps at most that many, at even steps from the first to the last, and the one that fills the
 * CPUs.
 */
static void thin_out(row_pointers *rows, size_t most, uint64_t cpus)
{
    if (rows->count <= most)
        return;
    const struct bench_row *full = NULL;
    FOR_EACH (row, *rows)
        full = (*row)->labels.threads == cpus ? *row : full;
    for (size_t i = 0; i < most; i++)
        rows->each[i] = rows->each[i * (rows->count - 1) / (most - 1)];
    rows->count = most;
    for (size_t i = most - 1; full && i-- > 1;) {
        if (rows->each[i]->labels.threads <= cpus && cpus < rows->each[i + 1]->labels.threads)
            rows->each[i] = full;
    }
}

static void add_cells(struct buffer *into, struct buffer *cells, struct style style)
{
    table_render(into, cells->text, style);
    buffer_free(cells);
}

static const struct bench_row *find_summary(const struct bench_result *result, const char *name)
{
    FOR_EACH (row, result->summaries)
        if (is_same_text(row->run_name, name))
            return row;
    return NULL;
}

/* The rows that lead in that suite's plain questions, at a few sizes. Free the list. */
static row_pointers find_leaders(const struct bench_result *result, const struct suite *suite,
                                 size_t most)
{
    row_pointers leaders = {0};
    FOR_EACH (row, result->summaries)
        if (is_plain(result, row, suite) && !row->labels.file.has_judge && row->standing &&
            row->standing->verdict == STANDING_FASTEST)
            LIST_ADD(leaders, row);
    thin_out(&leaders, most, result->context.num_cpus);
    return leaders;
}

static void add_notes(struct buffer *into, text_list notes)
{
    FOR_EACH (note, notes)
        add_line(into, "%s", *note);
    free(notes.each);
    buffer_print(into, "\n");
}

static void add_naming(struct buffer *into, const struct bench_result *result, struct style style)
{
    const row_pointers leaders = find_leaders(result, &naming_suite, MOST_NAMING_SIZES);
    if (leaders.count == 0)
        return;
    add_line(into, "Which algorithm names fastest here?");
    struct buffer cells = {0};
    text_list notes = {0};
    buffer_print(&cells, "!>n\tpick\t>time\tagainst the others\n");
    FOR_EACH (leader, leaders) {
        const struct comparison *comparison = (*leader)->comparison;
        const struct choice choice = choice_of(comparison);
        if (!choice.pick)
            continue;
        const uint64_t n = (*leader)->labels.threads;
        const bool is_beaten = choice.pick->standing.verdict == STANDING_SLOWER;
        buffer_print(&cells, "%" PRIu64 "\t", n);
        add_printable(&cells, choice.pick->label ? choice.pick->label : choice.pick->name);
        buffer_print(&cells, "\t%s\t%s\n", format_ns(choice.pick->time).text,
                     is_beaten ? "fastest of those that cannot err"
                               : answer_for_row(comparison, choice.pick));
        if (choice.leader != choice.pick || choice.leader->can_give_duplicates ||
            choice.leader->duplicate_rate > 0)
            LIST_ADD(notes, keep_text("At n = %" PRIu64 ", %s led, at %s. It can err, and %s.", n,
                                      choice.leader->label, format_ns(choice.leader->time).text,
                                      duplicates_of(choice.leader)));
    }
    add_cells(into, &cells, style);
    add_notes(into, notes);
    free(leaders.each);
}

/* Its row beside a busy process, at the nearest number of threads; or NULL. */
static const struct bench_row *find_when_busy(const struct bench_result *result,
                                              const struct bench_row *quiet)
{
    const struct bench_row *nearest = NULL;
    double least = INFINITY;
    FOR_EACH (row, result->summaries) {
        const double distance =
            fabs(log((double)row->labels.threads / (double)quiet->labels.threads));
        const bool is_as_crowded = (row->labels.threads > row->labels.cpus) ==
                                   (quiet->labels.threads > quiet->labels.cpus);
        if (row->labels.situation == BESIDE_BUSY && row->standing && is_as_crowded &&
            distance < least && is_same_text(row->labels.kind, quiet->labels.kind) &&
            is_same_text(row->labels.pin, quiet->labels.pin)) {
            nearest = row;
            least = distance;
        }
    }
    return nearest;
}

/* A barrier that never sleeps can win on a quiet machine, and collapse beside other work. */
static void note_fragility(text_list *notes, const struct bench_result *result,
                           const struct bench_row *leader)
{
    const struct bench_row *busy = find_when_busy(result, leader);
    const char *note = NULL;
    if (busy && busy->standing->ratio >= FRAGILE_RATIO)
        note =
            keep_text("Beside a busy process, %s is %s times slower than %s.", leader->labels.kind,
                      format_standing(busy->standing).text, busy->comparison->rows.each->label);
    else if (!busy && leader->labels.role != ROLE_OURS)
        note = keep_text("%s was not timed beside a busy process, where a spinner can collapse.",
                         leader->labels.kind);
    FOR_EACH (earlier, *notes)
        note = is_same_text(*earlier, note) ? NULL : note;
    if (note)
        LIST_ADD(*notes, note);
}

/* "ties", "1.31 times as long" or what is known of that */
static const char *ours_against(const struct comparison *comparison)
{
    FOR_EACH (row, comparison->rows) {
        const struct standing *standing = &row->standing;
        if (!is_same_text(row->label, "default") || standing->verdict == STANDING_FASTEST)
            continue;
        if (standing->verdict == STANDING_SLOWER)
            return keep_text("%s x", format_standing(standing).text);
        return standing->verdict == STANDING_TIE ? "ties"
               : isnan(standing->high)           ? "unclear"
                                       : keep_text("< %s x", format_ratio(standing->high).text);
    }
    return "";
}

static void add_barriers(struct buffer *into, const struct bench_result *result, struct style style)
{
    const row_pointers leaders = find_leaders(result, &barrier_suite, MOST_BARRIER_SIZES);
    if (leaders.count == 0)
        return;
    add_line(into, "Which barrier is fastest, for n threads?");
    struct buffer cells = {0};
    text_list notes = {0};
    buffer_print(&cells, "!>n\tpick\t>time\tagainst the others\t+>ours\n");
    FOR_EACH (leader, leaders) {
        const struct comparison *comparison = (*leader)->comparison;
        buffer_print(&cells, "%" PRIu64 "\t", (*leader)->labels.threads);
        add_printable(&cells, comparison_label(comparison, comparison->rows.each));
        buffer_print(&cells, "\t%s\t%s\t%s\n", format_ns((*leader)->figures.real_time).text,
                     answer_for_row(comparison, comparison->rows.each), ours_against(comparison));
        note_fragility(&notes, result, *leader);
    }
    add_cells(into, &cells, style);
    add_notes(into, notes);
    free(leaders.each);
}

/* What that pattern of contention adds to a round of the bare barrier. Empty if it was not run. */
static const char *extra_of(const struct bench_result *result, const struct bench_row *bare,
                            const char *kind)
{
    FOR_EACH (row, result->summaries) {
        if (row->baseline != bare || !is_same_text(row->labels.kind, kind))
            continue;
        const struct interval ratio = row->baseline_interval;
        const double time = bare->figures.real_time;
        if (isnan(ratio.low) || isnan(ratio.high))
            return "too few turns to tell";
        /* Where the writes seemed to save time, the interval gives no bound on their cost. */
        if (ratio.high <= 1)
            return "too small to measure";
        if (ratio.low <= 1)
            return keep_text("too small to measure: < %s", format_ns((ratio.high - 1) * time).text);
        return keep_text("about %s to %s", format_ns((ratio.low - 1) * time).text,
                         format_ns((ratio.high - 1) * time).text);
    }
    return "";
}

static void add_rounds(struct buffer *into, const struct bench_result *result, struct style style)
{
    row_pointers bare = {0};
    FOR_EACH (row, result->summaries)
        if (is_plain(result, row, &contention_suite) &&
            is_same_text(row->labels.kind, "bare-barrier"))
            LIST_ADD(bare, row);
    thin_out(&bare, MOST_BARRIER_SIZES, result->context.num_cpus);
    struct buffer cells = {0};
    buffer_print(&cells, "!>n\t>barrier\teach writing its own adds\tall writing one adds\n");
    FOR_EACH (row, bare)
        buffer_print(&cells, "%" PRIu64 "\t%s\t%s\t%s\n", (*row)->labels.threads,
                     format_ns((*row)->figures.real_time).text, extra_of(result, *row, "write-own"),
                     extra_of(result, *row, "write-one-random"));
    if (bare.count > 0)
        table_render(into, cells.text, style);
    buffer_free(&cells);
    free(bare.each);
}

static void add_splits(struct buffer *into, const struct bench_result *result, struct style style)
{
    const row_pointers leaders = find_leaders(result, &naming_suite, MOST_SPLIT_SIZES);
    struct buffer cells = {0};
    FOR_EACH (leader, leaders) {
        const struct bench_row *pick = find_summary(result, (*leader)->comparison->pick);
        if (!pick || !row_has_split(pick))
            continue;
        if (cells.length == 0)
            buffer_print(&cells, "!>n\t>in the pick's trial, the barrier\t>contention\n");
        buffer_print(&cells, "%" PRIu64 "\t%s\t%s\n", pick->labels.threads,
                     share_in_words(&pick->split, pick->split.barrier),
                     share_in_words(&pick->split, pick->split.contention));
    }
    if (cells.length > 0 && into->length > 0)
        buffer_print(into, "\n");
    if (cells.length > 0)
        add_cells(into, &cells, style);
    free(leaders.each);
}

static void add_costs(struct buffer *into, const struct bench_result *result, struct style style)
{
    struct buffer tables = {0};
    add_rounds(&tables, result, style);
    add_splits(&tables, result, style);
    if (tables.length > 0) {
        add_line(into, "What do our barrier and contention cost?");
        buffer_print(into, "%s\n", tables.text);
    }
    buffer_free(&tables);
}

static void add_pinning(struct buffer *into, const struct bench_result *result, struct style style)
{
    const struct context *context = &result->context;
    add_line(into, "Does pinning help here?");
    const size_t length = into->length;
    pinning_add_table(into, result, pinning_suite.name, style);
    text_list tallies = {0};
    if (into->length == length)
        pinning_add_tallies(&tallies, result, NULL);
    FOR_EACH (tally, tallies)
        add_line(into, "%s", *tally);
    free(tallies.each);
    if (into->length == length)
        add_line(into, "This call did not measure that. `bench pinning` does, given two CPUs.");
    unsigned cpus[LIMIT_CPU_NUMBER + 1] = {0};
    const size_t count = min_u64(context->placement.count, COUNT_OF(cpus));
    for (size_t i = 0; i < count; i++)
        cpus[i] = (unsigned)context->placement.each[i];
    char order[40];
    cpu_list_format(cpus, count, order, sizeof order);
    if (count > 0)
        add_line(into, "All else ran under --pin %s, on CPUs %s in that order.", context->pin,
                 order);
    else
        add_line(into, "All else ran under --pin none, free to move.");
}

static void add_piece(const char *piece, size_t length, void *into)
{
    buffer_add(into, piece, length);
}

/* It is what people paste, so it fits a screen even where it goes to a file. */
void overview_add(struct buffer *into, const struct bench_result *result, struct style style)
{
    struct buffer text = {0};
    style.width =
        style.is_document ? 0 : min_u64(style.width ? style.width : SCREEN_WIDTH, SCREEN_WIDTH);
    add_naming(&text, result, style);
    add_barriers(&text, result, style);
    add_costs(&text, result, style);
    add_pinning(&text, result, style);
    terminal_wrap(text.text, style.width, add_piece, into);
    buffer_free(&text);
}
