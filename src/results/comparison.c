#include "results/comparison.h"

#include "base/statistics.h"

#include <math.h>

const char *const standing_names[] = {"undecided", "fastest", "tie", "slower", NULL};
static const char *const topic_names[] = {"fastest", "against-ours", "shape",   "overhead",
                                          "pinning", "your-files",   "threads", NULL};
static const char *const stopping_names[] = {"fixed", "adaptive", NULL};

static bool has_pick(const void *comparison)
{
    return ((const struct comparison *)comparison)->pick;
}

static bool has_cpu_time(const void *row)
{
    return ((const struct comparison_row *)row)->cpu_time > 0;
}

#define STANDING(name) COLUMN_AS(#name, standing.name)

#define RECORD struct comparison_row
static DEFINE_COLUMNS(
    row_columns, {COLUMN(name), .is_required = true}, {STANDING(ratio), .is_nullable = true},
    {STANDING(low), .is_nullable = true}, {STANDING(high), .is_nullable = true},
    {STANDING(verdict), .words = standing_names, .is_required = true}, {STANDING(turns)},
    {COLUMN_AS("is_lower_bound", standing.is_bound), .is_optional = true}, {COLUMN(label)},
    {COLUMN(time), .is_nullable = true}, {COLUMN(duplicate_rate), .is_optional = true},
    {LIST_COLUMN(readings)}, {LIST_COLUMN(cut_off), .is_optional = true},
    {COLUMN(can_give_duplicates), .is_optional = true}, {COLUMN(trials), .is_optional = true},
    {COLUMN(has_judge), .is_optional = true},
    {COLUMN(cpu_time), .applies = has_cpu_time, .is_optional = true});
#undef RECORD

#define RECORD struct comparison
DEFINE_COLUMNS(comparison_columns, {COLUMN(name), .is_required = true}, {COLUMN(decided)},
               {LIST_COLUMN(rows), .record = &row_columns, .is_required = true},
               {COLUMN(suite), .is_optional = true}, {COLUMN(topic), .words = topic_names},
               {COLUMN(stopping), .words = stopping_names}, {COLUMN(question)},
               {COLUMN(reason), .is_nullable = true}, {COLUMN(answer)},
               {COLUMN(pick), .is_optional = true},
               {COLUMN(most_gain), .applies = has_pick, .is_optional = true},
               {COLUMN(screening_turns), .is_optional = true});
#undef RECORD

struct number_text format_standing(const struct standing *standing)
{
    struct number_text formatted = {""};
    if (isfinite(standing->ratio))
        snprintf(formatted.text, sizeof formatted.text, "%s%.40s",
                 standing->is_bound ? "over " : "", format_ratio(standing->ratio).text);
    return formatted;
}

struct number_text format_interval(const struct standing *standing)
{
    struct number_text formatted = {""};
    if (standing->verdict != STANDING_FASTEST && isfinite(standing->low) &&
        isfinite(standing->high))
        snprintf(formatted.text, sizeof formatted.text, "[%.20s, %.20s]",
                 format_ratio(standing->low).text, format_ratio(standing->high).text);
    return formatted;
}

struct comparison_row comparison_row_of(const char *name, const char *label,
                                        const struct contender *contender, struct standing standing)
{
    struct comparison_row row = {name, standing, label, NAN, .duplicate_rate = NAN};
    struct sample times = {0};
    FOR_EACH (timing, contender->timings) {
        while (row.readings.count < timing->turn)
            LIST_ADD(row.readings, NAN);
        LIST_ADD(row.readings, timing->time);
        if (timing->is_bound)
            LIST_ADD(row.cut_off, timing->turn);
        sample_add(&times, timing->time);
    }
    row.time = times.count ? sample_median(&times) : NAN;
    sample_free(&times);
    return row;
}
