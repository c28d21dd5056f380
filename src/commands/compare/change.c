#include "commands/compare/change.h"

#include <math.h>

/* That of three readings. */
#define LEAST_CONFIDENCE 0.74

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

#define RECORD struct change
DEFINE_COLUMNS(change_columns, {COLUMN(name), .is_required = true, .heading = "!row"},
               {COLUMN_AS(NULL, old_seconds), .heading = "~>old", .format = format_time},
               {COLUMN_AS(NULL, new_seconds), .heading = "+>new", .format = format_time},
               {COLUMN(ratio), .is_nullable = true, .heading = ">ratio", .format = format_ratio},
               {COLUMN(low), .heading = "+interval", .show = show_interval}, {COLUMN(high)},
               {COLUMN(verdict), .words = verdict_names, .heading = "+verdict"},
               {COLUMN(old_seconds)}, {COLUMN(new_seconds)});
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

struct change change_between(const struct entrant *before, const struct entrant *after)
{
    double low = interval_of(after).low / interval_of(before).high / DRIFT_BETWEEN_RUNS;
    double high = interval_of(after).high / interval_of(before).low * DRIFT_BETWEEN_RUNS;
    struct change change = {before->name, .low = positive_or_nan(low),
                            .high = positive_or_nan(high),
                            .old_seconds = before->is_bound ? NAN : positive_or_nan(before->time),
                            .new_seconds = after->is_bound ? NAN : positive_or_nan(after->time)};
    change.ratio = change.new_seconds / change.old_seconds;
    if (low > 1)
        change.verdict = CHANGE_SLOWER;
    else if (high < 1)
        change.verdict = CHANGE_FASTER;
    else if (low >= 1 / SAME_WITHIN && high <= SAME_WITHIN)
        change.verdict = CHANGE_SAME;
    else if (!before->is_bound && after->is_bound)
        change.blindness = "had a time, and now reaches a limit or is cut off";
    else if (!before->is_bound && !(has_interval(before) && has_interval(after)))
        change.blindness = "has under 3 repetitions or trials";
    return change;
}
