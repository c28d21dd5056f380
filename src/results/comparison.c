#include "results/comparison.h"

#include "base/statistics.h"

#include <math.h>

enum {
    MOST_NAMED = 3
};

const char *const standing_names[] = {"undecided", "fastest", "tie", "slower", NULL};
static const char *const topic_names[] = {"fastest",  "against-ours", "shape",
                                          "overhead", "pinning",      NULL};
static const char *const stopping_names[] = {"fixed", "adaptive", NULL};

#define STANDING(name) COLUMN_AS(#name, standing.name)

#define RECORD struct comparison_row
static DEFINE_COLUMNS(row_columns, {COLUMN(name), .is_required = true},
                      {STANDING(ratio), .is_nullable = true}, {STANDING(low), .is_nullable = true},
                      {STANDING(high), .is_nullable = true},
                      {STANDING(verdict), .words = standing_names, .is_required = true},
                      {STANDING(turns)},
                      {COLUMN_AS("is_lower_bound", standing.is_bound), .is_optional = true},
                      {COLUMN(label)}, {COLUMN(time), .is_nullable = true},
                      {COLUMN(duplicate_rate), .is_optional = true}, {LIST_COLUMN(readings)},
                      {LIST_COLUMN(cut_off), .is_optional = true});
#undef RECORD

#define RECORD struct comparison
DEFINE_COLUMNS(comparison_columns, {COLUMN(name), .is_required = true}, {COLUMN(decided)},
               {LIST_COLUMN(rows), .record = &row_columns, .is_required = true},
               {COLUMN(suite), .is_optional = true}, {COLUMN(topic), .words = topic_names},
               {COLUMN(stopping), .words = stopping_names}, {COLUMN(question)},
               {COLUMN(reason), .is_nullable = true}, {COLUMN(answer)});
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

static double rank_of(const struct comparison_row *row)
{
    const struct standing *standing = &row->standing;
    return standing->verdict == STANDING_FASTEST ? 0
           : isnan(standing->ratio)              ? INFINITY
                                                 : standing->ratio;
}

static int compare_rows(const void *left, const void *right)
{
    return (rank_of(left) > rank_of(right)) - (rank_of(left) < rank_of(right));
}

/* Adds the labels of the rows with that verdict, after those words if there are any such rows. */
static size_t add_labels(struct buffer *into, const struct comparison *comparison,
                         enum standing_verdict verdict, const char *before)
{
    size_t count = 0;
    FOR_EACH (row, comparison->rows)
        count += row->standing.verdict == verdict;
    size_t named = 0;
    FOR_EACH (row, comparison->rows)
        if (row->standing.verdict == verdict && named++ < MOST_NAMED)
            buffer_print(into, "%s%s",
                         named == 1       ? before
                         : named == count ? " and "
                                          : ", ",
                         row->label);
    if (count > MOST_NAMED)
        buffer_print(into, " and %zu more", count - MOST_NAMED);
    return count;
}

static void add_ratio(struct buffer *into, const struct comparison_row *row)
{
    const struct standing *standing = &row->standing;
    if (standing->is_bound || isnan(standing->ratio)) {
        buffer_print(into, "%s was %s", row->label, standing->is_bound ? "cut off" : "not read");
        return;
    }
    buffer_print(into, "%s takes %s times as long", row->label, format_ratio(standing->ratio).text);
    if (*format_interval(standing).text)
        buffer_print(into, " (%s to %s)", format_ratio(standing->low).text,
                     format_ratio(standing->high).text);
}

/* The first row with that verdict, or NULL. */
static const struct comparison_row *nearest(const struct comparison *comparison,
                                            enum standing_verdict verdict)
{
    FOR_EACH (row, comparison->rows)
        if (row->standing.verdict == verdict)
            return row;
    return NULL;
}

/* A fast wrong answer is no win. */
static void add_duplicates(struct buffer *into, const struct comparison *comparison)
{
    const struct comparison_row *leader = comparison->rows.each;
    if (!(leader->duplicate_rate > 0))
        return;
    buffer_print(into, " But %s gave duplicate names in %.3g%% of its trials.", leader->label,
                 100 * leader->duplicate_rate);
    FOR_EACH (row, comparison->rows) {
        if (!(row->duplicate_rate > 0)) {
            buffer_print(into, " Of those that gave none, ");
            add_ratio(into, row);
            buffer_print(into, ".");
            return;
        }
    }
}

static void add_answer(struct buffer *into, const struct comparison *comparison)
{
    const struct comparison_row *leader = comparison->rows.each;
    const struct comparison_row *open = nearest(comparison, STANDING_UNDECIDED);
    const struct comparison_row *slower = nearest(comparison, STANDING_SLOWER);
    const struct number_text time = format_seconds(1e-9 * leader->time);
    if (open) {
        buffer_print(into, "undecided, since %s. %s leads, at %s", comparison->reason,
                     leader->label, time.text);
        add_labels(into, comparison, STANDING_UNDECIDED, ", but may be no faster than ");
        add_labels(into, comparison, STANDING_TIE, ", and ties with ");
    } else if (nearest(comparison, STANDING_TIE)) {
        buffer_print(into, "a tie, within %.0f%%: %s, at %s,", 100 * (TIE_WITHIN - 1),
                     leader->label, time.text);
        add_labels(into, comparison, STANDING_TIE, " and ");
    } else {
        buffer_print(into, "%s is fastest, at %s", leader->label, time.text);
    }
    if (open || slower) {
        buffer_print(into, "; ");
        add_ratio(into, open ? open : slower);
    }
    buffer_print(into, ".");
    add_duplicates(into, comparison);
}

void comparison_conclude(struct comparison *comparison, const char *shortage)
{
    qsort(comparison->rows.each, comparison->rows.count, sizeof *comparison->rows.each,
          compare_rows);
    const struct comparison_row *open = nearest(comparison, STANDING_UNDECIDED);
    struct buffer answer = {0};
    comparison->decided = !open;
    if (!nearest(comparison, STANDING_FASTEST)) {
        comparison->reason = "all were cut off";
        buffer_print(&answer, "all were cut off, so there is no time.");
    } else {
        comparison->reason = !open ? NULL
                             : open->standing.is_bound && open->standing.turns >= FEWEST_TURNS
                                 ? keep_text("%s was cut off too soon to tell", open->label)
                                 : shortage;
        add_answer(&answer, comparison);
    }
    comparison->answer = buffer_keep(&answer);
}
