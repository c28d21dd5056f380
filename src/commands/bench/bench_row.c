#include "commands/bench/bench_row.h"

#include "results/comparison.h"

#include <inttypes.h>
#include <math.h>

static const char *const run_type_names[] = {"", "iteration", "aggregate", NULL};
const char *const aggregate_names[] = {"", "mean", "median", "stddev", NULL};

static bool is_timed(const void *record)
{
    const struct bench_row *row = record;
    return row->run_type != RUN_BOUND || row->aggregate_name != NO_AGGREGATE;
}

static bool is_bound(const void *record)
{
    const struct bench_row *row = record;
    return !is_timed(row);
}

static bool is_repetition(const void *record)
{
    const struct bench_row *row = record;
    return row->run_type == RUN_ITERATION;
}

static bool is_median(const void *record)
{
    const struct bench_row *row = record;
    return row->aggregate_name == AGGREGATE_MEDIAN;
}

static bool may_be_cut_off(const void *record)
{
    const struct bench_row *row = record;
    return row->aggregate_name == NO_AGGREGATE || is_median(row);
}

static bool has_tail(const void *record)
{
    const struct bench_row *row = record;
    return row->episodes_timed > 0;
}

static bool has_rounds(const void *record)
{
    const struct bench_row *row = record;
    return row->labels.engine && is_timed(row);
}

static bool has_shares(const void *record)
{
    const struct bench_row *row = record;
    return has_rounds(row) && is_median(row);
}

static bool is_users_algorithm(const void *record)
{
    const struct bench_row *row = record;
    return row->labels.file.build_sha256;
}

static bool in_naming(const void *record)
{
    const struct bench_row *row = record;
    return row->labels.suite == SUITE_NAMING;
}

static bool in_barrier(const void *record)
{
    const struct bench_row *row = record;
    return row->labels.suite == SUITE_BARRIER;
}

static bool in_contention(const void *record)
{
    const struct bench_row *row = record;
    return row->labels.suite == SUITE_CONTENTION;
}

static bool in_cores(const void *record)
{
    const struct bench_row *row = record;
    return row->labels.suite == SUITE_CORES;
}

static bool has_barrier_tail(const void *record)
{
    const struct bench_row *row = record;
    return in_barrier(row) && has_tail(row);
}

static bool has_switches(const void *record)
{
    const struct bench_row *row = record;
    return in_naming(row) && row->baseline;
}

static bool has_overhead(const void *record)
{
    const struct bench_row *row = record;
    return in_contention(row) && row->baseline;
}

static bool has_standing(const void *record)
{
    const struct bench_row *row = record;
    return row->standing;
}

static bool has_cpu_time(const void *record)
{
    const struct bench_row *row = record;
    return in_barrier(row) && !row->cut_off && row->figures.cpu_time > 0;
}

static bool has_trials(const void *record)
{
    const struct bench_row *row = record;
    return row->trials > 0;
}

static bool counts_duplicates(const void *record)
{
    const struct bench_row *row = record;
    return has_trials(row) || (has_rounds(row) && is_repetition(row));
}

static bool gave_duplicates(const void *record)
{
    const struct bench_row *row = record;
    return has_trials(row) && row->duplicates > 0;
}

static bool has_work(const void *record)
{
    const struct bench_row *row = record;
    return is_median(row) && row->labels.situation == WITH_WORK && row->labels.role != ROLE_LIMIT &&
           isfinite(row->overhead);
}

static bool has_interval(const void *record)
{
    const struct bench_row *row = record;
    return row->cut_off || row->repetitions > 1;
}

void add_contender_name(struct buffer *into, const void *row)
{
    const struct labels *labels = &((const struct bench_row *)row)->labels;
    add_printable(into, labels->kind);
    buffer_print(into, "%s", is_same_text(labels->growth, "double") ? " double" : "");
    if (labels->workers)
        buffer_print(into, ", fibers on %" PRIu64, labels->workers);
}

static void show_time(struct buffer *cell, const void *record)
{
    const struct bench_row *row = record;
    buffer_print(cell, "%s", row->cut_off ? "cut off" : format_ns(row->figures.real_time).text);
}

static void show_interval(struct buffer *cell, const void *record)
{
    const struct bench_row *row = record;
    if (row->cut_off)
        buffer_print(cell, "over %s", format_ns(row->real_time_at_least).text);
    else
        buffer_print(cell, "[%s, %s]%s", format_ns(row->real_time_low).text,
                     format_ns(row->real_time_high).text, row->outliers ? " *" : "");
}

static void show_standing(struct buffer *cells, const void *record)
{
    const struct standing *standing = ((const struct bench_row *)record)->standing;
    buffer_print(cells, "%s\t%s", format_standing(standing).text,
                 standing_names[standing->verdict]);
}

static void show_duplicates(struct buffer *cell, const void *record)
{
    const struct bench_row *row = record;
    buffer_print(cell, "%.3g%%", 100 * (double)row->duplicates / (double)row->trials);
}

static void show_switches(struct buffer *cells, const void *record)
{
    const struct bench_row *row = record;
    double one_switch = row->baseline->figures.real_time / (double)row->labels.threads;
    buffer_print(cells, "%.2f", row->figures.operation_time / one_switch);
}

static void show_overhead(struct buffer *cells, const void *record)
{
    const struct bench_row *row = record;
    buffer_print(cells, "%s\t%.2f\t",
                 format_ns((row->baseline_ratio - 1) * row->baseline->figures.real_time).text,
                 row->baseline_ratio);
    add_contender_name(cells, row->baseline);
}

static struct number_text format_share(double share)
{
    struct number_text formatted;
    snprintf(formatted.text, sizeof formatted.text, "%.0f%%", 100 * share);
    return formatted;
}

#define LABEL(name) COLUMN_AS(#name, labels.name)
#define FIGURE(name) COLUMN_AS(#name, figures.name)
#define CELL(member) COLUMN_AS(NULL, member)

#define RECORD struct bench_row
DEFINE_COLUMNS(
    bench_row_columns,
    /* Each suite's table begins with its own words for the row. */
    {CELL(labels.threads), .applies = in_naming, .heading = "!>n"},
    {.applies = in_naming, .heading = "!algorithm", .show = add_contender_name},
    {CELL(labels.situation), .words = situation_names, .applies = in_barrier, .heading = "!case"},
    {CELL(labels.threads), .applies = in_barrier, .heading = "!>threads"},
    {CELL(labels.kind), .applies = in_barrier, .heading = "!barrier"},
    {CELL(labels.threads), .applies = in_contention, .heading = "!>threads"},
    {CELL(labels.kind), .applies = in_contention, .heading = "!pattern"},
    {LABEL(cpu_a), .applies = in_cores, .is_json_only = true, .heading = "!>CPU"},
    {LABEL(cpu_b), .applies = in_cores, .is_json_only = true, .heading = "!>to CPU"},
    {CELL(labels.pin), .is_optional = true, .heading = "!pin"},
    {.heading = ">median", .show = show_time},
    {.applies = has_interval, .heading = "+interval", .show = show_interval},
    {.applies = has_standing, .heading = ">ratio\t+verdict", .show = show_standing},
    {.applies = gave_duplicates, .heading = ">duplicates", .show = show_duplicates},
    {CELL(figures.cpu_time), .applies = has_cpu_time, .heading = "~>CPU time", .format = format_ns},

    {COLUMN(name), .applies = is_timed, .is_json_only = true}, {COLUMN(run_name)},
    {COLUMN(run_type), .words = run_type_names, .is_optional = true, .is_json_only = true},
    {COLUMN(iterations), .applies = is_timed, .is_json_only = true},
    {COLUMN(aggregate_name), .words = aggregate_names, .is_optional = true, .is_json_only = true},
    {COLUMN(aggregate_unit), .is_optional = true, .is_json_only = true},
    {LABEL(suite), .words = suite_names}, {LABEL(kind)}, {LABEL(threads)}, {LABEL(cpus)},
    {LABEL(role), .words = role_names, .is_optional = true, .is_json_only = true},
    {COLUMN_AS("case", labels.situation), .words = situation_names, .applies = in_barrier,
     .is_json_only = true},
    {LABEL(engine), .is_optional = true, .is_json_only = true},
    {LABEL(growth), .is_optional = true, .is_json_only = true},
    {LABEL(workers), .is_optional = true, .is_json_only = true}, FILE_COLUMNS(labels.file),
    {COLUMN(repetitions)}, {COLUMN(time_unit), .before = "ns"},
    {FIGURE(real_time), .applies = is_timed, .is_required = true},
    {COLUMN(real_time_low), .applies = is_median}, {COLUMN(real_time_high), .applies = is_median},
    {COLUMN(confidence), .applies = is_median, .is_json_only = true},
    {FIGURE(cpu_time), .applies = is_timed}, {COLUMN(outliers), .applies = is_median},
    {COLUMN(repetition_index), .applies = is_repetition, .is_json_only = true},
    {COLUMN(outlier), .applies = is_repetition, .is_json_only = true},
    {COLUMN(cut_off), .applies = may_be_cut_off}, {COLUMN(episode_p50), .applies = has_tail},
    {COLUMN(episode_p99), .applies = has_tail},
    {COLUMN(episode_max), .applies = has_tail, .is_json_only = true},
    {COLUMN(episodes_timed), .is_optional = true, .is_json_only = true},
    {FIGURE(rounds), .applies = has_rounds, .heading = "~>rounds", .format = format_count},
    {FIGURE(operations), .applies = has_rounds},
    {FIGURE(round_time), .applies = has_rounds, .heading = "+>a round", .format = format_ns},
    {FIGURE(operation_time), .applies = has_rounds, .heading = "~>an op", .format = format_ns},
    {.applies = has_switches, .heading = "+>switches", .show = show_switches},
    {COLUMN(waiting_share), .applies = has_shares, .heading = "~>waiting", .format = format_share},
    {FIGURE(access_share), .applies = has_rounds, .heading = "+>access", .format = format_share},
    {FIGURE(private_share), .applies = has_rounds, .heading = "+>rest", .format = format_share},
    {LABEL(shares), .is_optional = true, .heading = "they share"},
    {COLUMN(seen_on_cpus), .applies = is_median},
    {COLUMN(real_time_at_least), .applies = is_bound, .is_required = true},
    {LABEL(pin), .is_optional = true}, {COLUMN(trials), .is_optional = true},
    {COLUMN(duplicates), .applies = counts_duplicates},
    {COLUMN(overhead), .applies = has_work, .is_optional = true, .heading = "~>overhead",
     .format = format_ns},
    {COLUMN(place), .is_optional = true, .is_json_only = true},
    {COLUMN(turn), .applies = is_repetition, .is_json_only = true},

    {CELL(episode_p99), .applies = has_barrier_tail, .heading = "~>p99", .format = format_ns},
    {.applies = has_overhead, .heading = "~>extra\t>ratio\t+to", .show = show_overhead});
#undef RECORD
