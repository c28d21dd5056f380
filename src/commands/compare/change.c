#include "commands/compare/change.h"

#include <math.h>

/* That of three readings. */
#define LEAST_CONFIDENCE 0.74
/* Controls that slowed by more than this say that something else than drift has happened. */
#define MOST_CREDIBLE_DRIFT 2.5

static const char *const verdict_names[] = {"unknown", "slower", "faster", "same", NULL};

static struct number_text format_time(double seconds)
{
    return seconds > 0 ? format_seconds(seconds) : (struct number_text){"cut off"};
}

static void show_interval(struct buffer *cell, const void *record)
{
    const struct change *change = record;
    if (change->low > 0 && change->high > 0)
        buffer_print(cell, "[%s, %s]", format_ratio(change->low).text,
                     format_ratio(change->high).text);
    else if (change->low > 0)
        buffer_print(cell, "over %s", format_ratio(change->low).text);
    else if (change->high > 0)
        buffer_print(cell, "under %s", format_ratio(change->high).text);
}

static bool has_drift(const void *change)
{
    return ((const struct change *)change)->drift > 0;
}

static bool has_counts(const void *change)
{
    return ((const struct change *)change)->seeds > 0;
}

#define RECORD struct change
DEFINE_COLUMNS(
    change_columns, {COLUMN(name), .is_required = true, .heading = "!row"},
    {COLUMN_AS(NULL, old_seconds), .heading = "~>old", .format = format_time},
    {COLUMN_AS(NULL, new_seconds), .heading = "+>new", .format = format_time},
    {COLUMN(ratio), .is_nullable = true, .heading = ">ratio", .format = format_ratio},
    {COLUMN_AS(NULL, drift), .applies = has_drift, .heading = "+>drift", .format = format_ratio},
    {COLUMN(low), .heading = "+interval", .show = show_interval}, {COLUMN(high)},
    {COLUMN(verdict), .words = verdict_names, .heading = "+verdict"}, {COLUMN(old_seconds)},
    {COLUMN(new_seconds)}, {COLUMN(drift), .applies = has_drift, .is_optional = true},
    {COLUMN(threads), .is_optional = true}, {COLUMN(turns), .is_optional = true},
    {COLUMN(seeds), .is_optional = true}, {COLUMN(old_rounds), .applies = has_counts},
    {COLUMN(new_rounds), .applies = has_counts}, {COLUMN(old_reads), .applies = has_counts},
    {COLUMN(new_reads), .applies = has_counts});
#undef RECORD

static double positive_or_nan(double value)
{
    return isfinite(value) && value > 0 ? value : NAN;
}

static bool has_interval(const struct entrant *time)
{
    return !time->is_bound && time->confidence >= LEAST_CONFIDENCE;
}

static struct interval interval_of(const struct entrant *time)
{
    return has_interval(time) ? time->interval
                              : (struct interval){time->is_bound ? time->time : 0, INFINITY};
}

static enum change_verdict judge(const struct change *change, double threshold)
{
    const double ratio = has_drift(change) ? change->ratio / change->drift : change->ratio;
    return decide_change(ratio, (struct interval){change->low, change->high}, threshold);
}

struct change change_between(const struct entrant *before, const struct entrant *after,
                             struct drift drift, double threshold)
{
    double low = interval_of(after).low / interval_of(before).high / drift.allowed.high;
    double high = interval_of(after).high / interval_of(before).low / drift.allowed.low;
    struct change change = {before->name,
                            .low = positive_or_nan(low),
                            .high = positive_or_nan(high),
                            .old_seconds = before->is_bound ? NAN : positive_or_nan(before->time),
                            .new_seconds = after->is_bound ? NAN : positive_or_nan(after->time),
                            .drift = drift.ratio};
    change.ratio = change.new_seconds / change.old_seconds;
    change.verdict = judge(&change, threshold);
    const double excused = drift.allowed.high / USUAL_DRIFT;
    if (change.verdict != CHANGE_SLOWER && excused > MOST_CREDIBLE_DRIFT &&
        change.ratio > MOST_CREDIBLE_DRIFT)
        change.blindness = keep_text(
            "takes %s times as long, and rows of unchanged code slowed down too much to judge that",
            format_ratio(change.ratio).text);
    else if (change.verdict != CHANGE_UNKNOWN || before->is_bound)
        return change;
    else if (after->is_bound)
        change.blindness = "had a time, and now reaches a limit or is cut off";
    else if (isnan(threshold) && !(has_interval(before) && has_interval(after)))
        change.blindness = "has under 3 repetitions or trials";
    return change;
}

struct change change_in_turns(const char *name, struct standing standing, double threshold)
{
    struct change change = {name, standing.ratio, standing.low, standing.high,
                            .turns = standing.turns};
    change.verdict = judge(&change, threshold);
    return change;
}
