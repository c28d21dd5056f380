#include "commands/bench/overview.h"

#include "commands/bench/suite.h"
#include "results/answer.h"

#include <inttypes.h>
#include <string.h>

enum {
    SCREEN_WIDTH = 80,
    MOST_NAMING_SIZES = 6,
    MOST_BARRIER_SIZES = 4
};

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

static void add_naming(struct buffer *into, const struct bench_result *result, bench_rows summaries,
                       struct style style)
{
    row_pointers leaders = {0};
    FOR_EACH (row, summaries)
        if (is_plain(result, row, &naming_suite) && row->standing &&
            row->standing->verdict == STANDING_FASTEST)
            LIST_ADD(leaders, row);
    if (leaders.count == 0)
        return;
    thin_out(&leaders, MOST_NAMING_SIZES, result->context.num_cpus);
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
    FOR_EACH (note, notes)
        add_line(into, "%s", *note);
    free(notes.each);
    buffer_print(into, "\n");
    free(leaders.each);
}

/* What that pattern of contention adds to a round, or nothing. */
static const char *extra_of(const struct bench_result *result, bench_rows summaries,
                            uint64_t threads, const char *kind)
{
    FOR_EACH (row, summaries) {
        if (is_plain(result, row, &contention_suite) && row->labels.threads == threads &&
            row->baseline && strcmp(row->labels.kind, kind) == 0) {
            double extra = (row->baseline_ratio - 1) * row->baseline->figures.real_time;
            return keep_text("%s%s", extra < 0 ? "" : "+", format_ns(extra).text);
        }
    }
    return "";
}

static void add_barrier(struct buffer *into, const struct bench_result *result,
                        bench_rows summaries, struct style style)
{
    row_pointers ours = {0};
    FOR_EACH (row, summaries)
        if (is_plain(result, row, &barrier_suite) && row->labels.role == ROLE_OURS)
            LIST_ADD(ours, row);
    if (ours.count == 0)
        return;
    thin_out(&ours, MOST_BARRIER_SIZES, result->context.num_cpus);
    add_line(into, "What does our barrier cost, and what is added if every thread writes?");
    struct buffer cells = {0};
    buffer_print(&cells, "!>threads\t>barrier\tamong barriers\t~>own register\t+>one register\n");
    FOR_EACH (each, ours) {
        const struct bench_row *row = *each;
        buffer_print(&cells, "%" PRIu64 "\t%s\t", row->labels.threads,
                     format_ns(row->figures.real_time).text);
        for (size_t i = 0; row->comparison && i < row->comparison->rows.count; i++)
            if (&row->comparison->rows.each[i].standing == row->standing)
                add_printable(&cells,
                              answer_for_row(row->comparison, &row->comparison->rows.each[i]));
        buffer_print(&cells, "\t%s\t%s\n",
                     extra_of(result, summaries, row->labels.threads, "write-own"),
                     extra_of(result, summaries, row->labels.threads, "write-one-random"));
    }
    add_cells(into, &cells, style);
    buffer_print(into, "\n");
    free(ours.each);
}

static void add_pinning(struct buffer *into, const struct bench_result *result,
                        bench_rows summaries)
{
    const struct context *context = &result->context;
    const struct bench_row *widest = NULL;
    FOR_EACH (row, summaries)
        if (is_plain(result, row, &barrier_suite) &&
            (!widest || row->labels.threads > widest->labels.threads))
            widest = row;
    unsigned cpus[LIMIT_CPU_NUMBER + 1] = {0};
    const size_t count = min_u64(context->placement.count, COUNT_OF(cpus));
    for (size_t i = 0; i < count; i++)
        cpus[i] = (unsigned)context->placement.each[i];
    char order[40];
    cpu_list_format(cpus, count, order, sizeof order);
    add_line(into, "Where were the threads pinned?");
    if (count > 0)
        add_line(into, "--pin %s: to CPUs %s, in that order.", context->pin, order);
    else
        add_line(into, "--pin none: nowhere, so they were free to move.");
    if (widest)
        add_line(into, "They were seen on CPUs %s of %s.", widest->seen_on_cpus,
                 context->topology.summary ? context->topology.summary : "this machine");
}

static void add_piece(const char *piece, size_t length, void *into)
{
    buffer_add(into, piece, length);
}

/* It is what people paste, so it fits a screen even where it goes to a file. */
void overview_add(struct buffer *into, const struct bench_result *result, bench_rows summaries,
                  struct style style)
{
    struct buffer text = {0};
    style.width =
        style.is_markdown ? 0 : min_u64(style.width ? style.width : SCREEN_WIDTH, SCREEN_WIDTH);
    add_naming(&text, result, summaries, style);
    add_barrier(&text, result, summaries, style);
    add_pinning(&text, result, summaries);
    terminal_wrap(text.text, style.width, add_piece, into);
    buffer_free(&text);
}
