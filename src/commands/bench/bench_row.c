#include "commands/bench/bench_row.h"

#include "results/comparison.h"

#include <fnmatch.h>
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

bool row_has_tail(const void *record)
{
    const struct bench_row *row = record;
    return row->episodes_timed > 0;
}

bool row_has_rounds(const void *record)
{
    const struct bench_row *row = record;
    return row->labels.engine && is_timed(row);
}

bool row_has_shares(const void *record)
{
    const struct bench_row *row = record;
    return row_has_rounds(row) && is_median(row) && !isnan(row->waiting_share);
}

bool row_has_split(const void *record)
{
    const struct bench_row *row = record;
    return row->split.readings > 0;
}

bool row_has_scaling(const void *record)
{
    const struct bench_row *row = record;
    return row->scaling.speedup > 0;
}

const char *share_in_words(const struct split *split, struct share share)
{
    if (split->readings < FEWEST_TURNS)
        return keep_text("about %.0f%%", 100 * share.median);
    /* The whole interval lay beyond what a share can be, and was cut back. */
    if (share.low >= share.high)
        return share.high > 0 ? "all of it" : "none seen";
    return keep_text("%.0f%% (%.0f to %.0f)", 100 * share.median, floor(100 * share.low),
                     ceil(100 * share.high));
}

static bool has_part_of_split(const void *record)
{
    const struct bench_row *row = record;
    return row_has_rounds(row) && !isnan(row->figures.access_share) &&
           (!is_median(row) || row_has_shares(row));
}

static bool is_users_algorithm(const void *record)
{
    const struct bench_row *row = record;
    return row->labels.file.build_sha256;
}

static bool is_of_a_barrier(const void *record)
{
    const struct bench_row *row = record;
    return row->labels.role != ROLE_NONE;
}

static bool is_of_a_cpu_pair(const void *record)
{
    const struct bench_row *row = record;
    return row->labels.shares;
}

static bool has_trials(const void *record)
{
    const struct bench_row *row = record;
    return row->trials > 0;
}

static bool counts_duplicates(const void *record)
{
    const struct bench_row *row = record;
    return has_trials(row) || (row_has_rounds(row) && is_repetition(row));
}

bool row_has_work(const void *record)
{
    const struct bench_row *row = record;
    return is_median(row) && row->labels.situation == WITH_WORK && row->labels.role != ROLE_LIMIT &&
           isfinite(row->overhead);
}

bool row_has_baseline(const void *record)
{
    const struct bench_row *row = record;
    return row->baseline;
}

static bool doubles(const void *record)
{
    return is_same_text(((const struct bench_row *)record)->labels.growth, "double");
}

void add_contender_name(struct buffer *into, const void *row)
{
    const struct labels *labels = &((const struct bench_row *)row)->labels;
    add_printable(into, labels->kind);
    /* A saved row names its growth only if that is double. */
    const bool adds =
        labels->engine && labels->kind && fnmatch("*-unbounded-mc", labels->kind, 0) == 0;
    if (labels->growth || adds)
        buffer_print(into, " %s", doubles(row) ? "double" : "add");
    if (labels->workers)
        buffer_print(into, ", fibers on %" PRIu64 " thread%s", labels->workers,
                     labels->workers > 1 ? "s" : "");
}

#define LABEL(name) COLUMN_AS(#name, labels.name)
#define SPLIT(key, member) COLUMN_AS(key, split.member), .applies = row_has_split
#define SCALING(name) COLUMN_AS(#name, scaling.name), .applies = row_has_scaling
#define FIGURE(name) COLUMN_AS(#name, figures.name)

#define RECORD struct bench_row
DEFINE_COLUMNS(
    bench_row_columns, {LABEL(cpu_a), .applies = is_of_a_cpu_pair, .is_json_only = true},
    {LABEL(cpu_b), .applies = is_of_a_cpu_pair, .is_json_only = true},
    {COLUMN(name), .applies = is_timed, .is_json_only = true}, {COLUMN(run_name)},
    {COLUMN(run_type), .words = run_type_names, .is_optional = true, .is_json_only = true},
    {COLUMN(iterations), .applies = is_timed, .is_json_only = true},
    {COLUMN(aggregate_name), .words = aggregate_names, .is_optional = true, .is_json_only = true},
    {COLUMN(aggregate_unit), .is_optional = true, .is_json_only = true},
    {COLUMN_AS("suite", labels.suite_name)}, {LABEL(kind)}, {LABEL(threads)}, {LABEL(cpus)},
    {LABEL(role), .words = role_names, .is_optional = true, .is_json_only = true},
    {COLUMN_AS("case", labels.situation), .words = situation_names, .applies = is_of_a_barrier,
     .is_json_only = true},
    {LABEL(engine), .is_optional = true, .is_json_only = true},
    {LABEL(growth), .applies = doubles, .is_optional = true, .is_json_only = true},
    {LABEL(workers), .is_optional = true, .is_json_only = true}, FILE_COLUMNS(labels.file),
    {COLUMN(repetitions)}, {COLUMN(time_unit), .before = "ns"},
    {FIGURE(real_time), .applies = is_timed, .is_required = true},
    {COLUMN(real_time_low), .applies = is_median}, {COLUMN(real_time_high), .applies = is_median},
    {COLUMN(confidence), .applies = is_median, .is_json_only = true},
    {FIGURE(cpu_time), .applies = is_timed}, {COLUMN(outliers), .applies = is_median},
    {COLUMN(repetition_index), .applies = is_repetition, .is_json_only = true},
    {COLUMN(outlier), .applies = is_repetition, .is_json_only = true},
    {COLUMN(cut_off), .applies = may_be_cut_off}, {COLUMN(episode_p50), .applies = row_has_tail},
    {COLUMN(episode_p99), .applies = row_has_tail},
    {COLUMN(episode_max), .applies = row_has_tail, .is_json_only = true},
    {COLUMN(episodes_timed), .is_optional = true, .is_json_only = true},
    {FIGURE(rounds), .applies = row_has_rounds}, {FIGURE(operations), .applies = row_has_rounds},
    {FIGURE(round_time), .applies = row_has_rounds},
    {FIGURE(operation_time), .applies = row_has_rounds},
    {COLUMN(waiting_share), .applies = row_has_shares, .is_optional = true},
    {FIGURE(access_share), .applies = has_part_of_split},
    {FIGURE(private_share), .applies = has_part_of_split}, {LABEL(shares), .is_optional = true},
    {COLUMN(seen_on_cpus), .applies = is_median},
    {COLUMN(real_time_at_least), .applies = is_bound, .is_required = true},
    {LABEL(pin), .is_optional = true}, {COLUMN(trials), .is_optional = true},
    {COLUMN(duplicates), .applies = counts_duplicates},
    {COLUMN(overhead), .applies = row_has_work, .is_optional = true},
    {COLUMN(place), .is_optional = true, .is_json_only = true},
    {COLUMN(turn), .applies = is_repetition, .is_json_only = true},
    {LABEL(parameter), .is_optional = true, .is_json_only = true},
    {LABEL(command), .is_optional = true, .is_json_only = true},
    {SPLIT("barrier_share", barrier.median)}, {SPLIT("contention_share", contention.median)},
    {SPLIT("barrier_share_low", barrier.low)}, {SPLIT("barrier_share_high", barrier.high)},
    {SPLIT("contention_share_low", contention.low)},
    {SPLIT("contention_share_high", contention.high)}, {SPLIT("split_readings", readings)},
    {SCALING(speedup)}, {SCALING(speedup_low)}, {SCALING(speedup_high)}, {SCALING(efficiency)},
    {SCALING(efficiency_low)}, {SCALING(efficiency_high)});
#undef RECORD
