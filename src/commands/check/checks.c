#include "commands/check/checks.h"

#include "cli/document.h"
#include "commands/check/anonymity.h"
#include "results/kind.h"

#include <inttypes.h>

static const char *const flaw_names[] = {"none",           "identity", "sharing", "address",
                                         "illegal-access", "no-end",   "names",   "duplicates",
                                         "other",          "crash",    NULL};

static bool is_users_algorithm(const void *row)
{
    return ((const struct check_row *)row)->variant.file.build_sha256;
}

static bool has_a_run(const void *row)
{
    return ((const struct check_row *)row)->n > 0;
}

static bool has_a_rate(const void *row)
{
    return ((const struct check_row *)row)->fair_runs > 0;
}

#define RECORD struct check_row
#define RATE_COLUMN(key, member) COLUMN_AS(key, member), .applies = has_a_rate, .is_nullable = true
static DEFINE_COLUMNS(
    check_row_columns, {COLUMN_AS("algorithm", variant.algorithm), .is_required = true},
    {COLUMN_AS("beta", variant.beta)}, {COLUMN_AS("growth", variant.growth), .is_nullable = true},
    {COLUMN_AS("start_k", variant.start_k), .is_nullable = true},
    {COLUMN_AS("cell_budget", variant.cell_budget), .is_nullable = true},
    {COLUMN(broken), .is_required = true}, {COLUMN(flaw), .words = flaw_names},
    {COLUMN(n), .is_nullable = true}, {COLUMN(seed), .applies = has_a_run, .is_nullable = true},
    {COLUMN(what), .is_nullable = true}, {COLUMN(adversary), .is_nullable = true},
    {COLUMN(replay), .is_nullable = true}, {COLUMN(runs)}, {COLUMN(cut_off)},
    {COLUMN(sizes), .is_nullable = true}, {COLUMN(unfinished_sizes), .is_nullable = true},
    {RATE_COLUMN("duplicates_n", duplicates_n)}, {RATE_COLUMN("fair_runs", fair_runs)},
    {RATE_COLUMN("duplicates", duplicates)}, {RATE_COLUMN("duplicate_rate", duplicate_rate.rate)},
    {RATE_COLUMN("duplicate_rate_low", duplicate_rate.low)},
    {RATE_COLUMN("duplicate_rate_high", duplicate_rate.high)}, FILE_COLUMNS(variant.file),
    {COLUMN(anonymity_untested), .is_optional = true, .is_json_only = true});
#undef RECORD

#define RECORD struct checks
static DEFINE_COLUMNS(checks_columns, {COLUMN(schema)}, {COLUMN(complete)}, {COLUMN(seed)},
                      {COLUMN(budget)}, {COLUMN(replayed)},
                      {LIST_COLUMN(checks), .record = &check_row_columns, .is_required = true},
                      {COLUMN(context), .record = &context_columns, .is_optional = true});
#undef RECORD

size_t checks_count_broken(const struct checks *checks)
{
    size_t count = 0;
    FOR_EACH (row, checks->checks)
        count += row->broken;
    return count;
}

static const char *or_empty(const char *text)
{
    return text ? text : "";
}

static void add_counterexample(struct buffer *into, const struct check_row *row, bool replayed,
                               struct style style)
{
    add_line(into, " is BROKEN at n = %" PRIu64 "%s: %s", row->n,
             replayed ? "" : ", the least n found", or_empty(row->what));
    add_line(into, "%s", or_empty(row->adversary));
    if (replayed)
        return;
    add_line(into,
             "This replays it. Add --explain or --trace FILE for the rounds around the cause.");
    struct buffer command = {0};
    add_line(&command, "%s", or_empty(row->replay));
    if (style.is_document)
        document_add_drawing(into, command.text);
    else
        buffer_print(into, "    %s", command.text);
    buffer_free(&command);
}

static void add_pass(struct buffer *into, const struct check_row *row)
{
    add_line(into, " was not broken in %s runs, at n = %s.", format_count((double)row->runs).text,
             or_empty(row->sizes));
    if (row->cut_off)
        add_line(into, "Runs that grew too large were cut off: %s of them%s%s.",
                 format_count((double)row->cut_off).text,
                 row->unfinished_sizes ? ". None ended at n = " : "",
                 or_empty(row->unfinished_sizes));
    if (row->anonymity_untested)
        add_line(into, "Its anonymity was not tested: that needs threads, and an n of at most %d.",
                 LARGEST_N_ON_THREADS);
    if (row->duplicates)
        add_line(into,
                 "With fair draws it %s most often at n = %" PRIu64
                 ": in %s of %s runs, a rate of %.3g (95%%: %.3g to %.3g).",
                 erred_in_words(row->variant.file.has_judge), row->duplicates_n,
                 format_count((double)row->duplicates).text,
                 format_count((double)row->fair_runs).text, row->duplicate_rate.rate,
                 row->duplicate_rate.low, row->duplicate_rate.high);
    else if (row->fair_runs)
        add_line(into,
                 "With fair draws it %s. At n = %" PRIu64
                 ", in %s runs, their rate is 0 (95%%: 0 to %.2g).",
                 row->variant.file.has_judge ? "made no errors" : "gave no duplicate names",
                 row->duplicates_n, format_count((double)row->fair_runs).text,
                 row->duplicate_rate.high);
}

static void add_answer(struct buffer *into, const struct checks *checks)
{
    if (!checks->complete)
        add_line(into, "It stopped early: these are the checks that it finished.");
    add_line(into, "%zu broken, %zu not broken.", checks_count_broken(checks),
             checks->checks.count - checks_count_broken(checks));
}

static void add_text(struct buffer *into, const void *result, struct style style)
{
    const struct checks *checks = result;
    FOR_EACH (row, checks->checks) {
        add_variant_name(into, row);
        if (row->broken)
            add_counterexample(into, row, checks->replayed, style);
        else if (checks->replayed)
            add_line(into, " was not broken by this run%s. %s",
                     row->cut_off ? ", which grew too large and was cut off" : "",
                     or_empty(row->adversary));
        else
            add_pass(into, row);
        buffer_print(into, "\n");
    }
    bool has_compared = false;
    FOR_EACH (row, checks->checks)
        has_compared |= !row->broken && !row->anonymity_untested;
    if (!checks->replayed && checks_count_broken(checks) < checks->checks.count)
        add_line(into,
                 "It tried hostile and fair draws, hostile winners of Arbitrary writes, and gaps "
                 "between the reservations%s. A pass is no proof: most draws, winners and sizes "
                 "went untried.",
                 has_compared ? ", and compared runs on fibers and on threads" : "");
    if (!checks->replayed)
        add_line(into, "seed %" PRIu64 ", budget %s for each", checks->seed,
                 format_seconds(checks->budget).text);
    add_answer(into, checks);
}

static void add_csv(struct buffer *into, const void *result)
{
    const struct checks *checks = result;
    records_add_csv(into, &check_row_columns, checks->checks.each, checks->checks.count);
}

static bool is_empty(const void *result)
{
    return ((const struct checks *)result)->checks.count == 0;
}

const struct result_kind check_kind = {"check",
                                       "checks",
                                       &checks_columns,
                                       .add_text = add_text,
                                       .add_csv = add_csv,
                                       .add_answer = add_text,
                                       .is_empty = is_empty};
