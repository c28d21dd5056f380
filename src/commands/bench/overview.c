#include "commands/bench/overview.h"

#include "commands/bench/suite.h"

#include <inttypes.h>
#include <string.h>

enum {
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

/* How its leader stands to the others. */
static const char *lead_of(const struct comparison *comparison)
{
    size_t ties = 0;
    FOR_EACH (row, comparison->rows)
        ties += row->standing.verdict == STANDING_TIE;
    if (!comparison->decided || comparison->rows.count < 2)
        return "undecided";
    return ties ? keep_text("ties with %zu other%s", ties, ties > 1 ? "s" : "")
                : keep_text("%s times as fast",
                            format_standing(&comparison->rows.each[1].standing).text);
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
    buffer_print(&cells, "!>n\tfastest\t>time\tagainst the next\tduplicates\n");
    FOR_EACH (leader, leaders) {
        const struct bench_row *row = *leader;
        buffer_print(&cells, "%" PRIu64 "\t", row->labels.threads);
        add_contender_name(&cells, row);
        buffer_print(&cells, "\t%s\t%s\t%s\n", format_ns(row->figures.real_time).text,
                     lead_of(row->comparison), row->duplicates ? "SOME" : "none");
    }
    add_cells(into, &cells, style);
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
    buffer_print(&cells, "!>threads\t>barrier\tamong barriers\t>own registers\t>one register\n");
    FOR_EACH (each, ours) {
        const struct bench_row *row = *each;
        const struct comparison *comparison = row->comparison;
        const enum standing_verdict verdict =
            comparison ? row->standing->verdict : STANDING_UNDECIDED;
        buffer_print(&cells, "%" PRIu64 "\t%s\t", row->labels.threads,
                     format_ns(row->figures.real_time).text);
        if (verdict == STANDING_SLOWER)
            add_printable(&cells, keep_text("%s times %.16s", format_standing(row->standing).text,
                                            comparison->rows.each->label));
        else if (comparison)
            buffer_print(&cells, "%s",
                         verdict == STANDING_TIE                              ? "ties for fastest"
                         : verdict == STANDING_FASTEST && comparison->decided ? "fastest"
                                                                              : "undecided");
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
        add_line(into, "--pin %.20s: to CPUs %s, in that order.", context->pin, order);
    else
        add_line(into, "--pin none: nowhere, so they were free to move.");
    if (widest)
        add_line(into, "They were seen on CPUs %.20s of %s.", widest->seen_on_cpus,
                 context->topology.summary ? context->topology.summary : "this machine");
}

void overview_add(struct buffer *into, const struct bench_result *result, bench_rows summaries,
                  struct style style)
{
    add_naming(into, result, summaries, style);
    add_barrier(into, result, summaries, style);
    add_pinning(into, result, summaries);
}
