#include "results/answer.h"

#include "results/variant.h"

#include <math.h>
#include <string.h>

#define NOTABLY_LESS_CPU 0.8

static bool can_be_wrong(const struct comparison_row *row)
{
    return row->can_give_duplicates || row->duplicate_rate > 0;
}

static bool has_ratio(const struct comparison_row *row)
{
    return isfinite(row->standing.ratio) && !row->standing.is_bound;
}

/* The fastest row that is always right, or NULL. With `is_unbeaten`, one that is not slower. */
static const struct comparison_row *best_right_row(const struct comparison *comparison,
                                                   bool is_unbeaten)
{
    FOR_EACH (row, comparison->rows)
        if (!can_be_wrong(row) && has_ratio(row) &&
            !(is_unbeaten && row->standing.verdict == STANDING_SLOWER))
            return row;
    return NULL;
}

static bool beats_all(const struct comparison *comparison, const struct comparison_row *row)
{
    FOR_EACH (other, comparison->rows)
        if (other != row && other->standing.verdict != STANDING_SLOWER)
            return false;
    return true;
}

/* All intervals are against the leader and hold together, so two of them bound any other pair. */
static double most_gain_over(const struct comparison *comparison, const struct comparison_row *row)
{
    double least = INFINITY;
    FOR_EACH (other, comparison->rows) {
        const struct standing *standing = &other->standing;
        if (other != row && isnan(standing->low) && standing->verdict != STANDING_FASTEST)
            return NAN;
        if (other != row)
            least = fmin(least, standing->verdict == STANDING_FASTEST ? 1 : standing->low);
    }
    const double gain =
        (row->standing.verdict == STANDING_FASTEST ? 1 : row->standing.high) / least;
    return gain < 1 ? 1 : gain;
}

/* The row with the least CPU time, if that is far less than the leader's. `most_ratio` bounds its
 * time. */
static const struct comparison_row *find_frugal_row(const struct comparison *comparison,
                                                    double most_ratio)
{
    const struct comparison_row *frugal = NULL;
    double least = NOTABLY_LESS_CPU * comparison->rows.each->cpu_time;
    FOR_EACH (row, comparison->rows) {
        const bool is_quick = isinf(most_ratio) ? has_ratio(row) : row->standing.high <= most_ratio;
        if (is_quick && row->cpu_time > 0 && row->cpu_time < least) {
            least = row->cpu_time;
            frugal = row;
        }
    }
    return frugal;
}

struct choice choice_of(const struct comparison *comparison)
{
    const struct comparison_row *leader = comparison->rows.each;
    if (comparison->rows.count == 0 || leader->standing.verdict != STANDING_FASTEST)
        return (struct choice){.most_gain = NAN};
    const struct comparison_row *frugal = find_frugal_row(comparison, TIE_WITHIN);
    if (frugal)
        return (struct choice){frugal, leader, most_gain_over(comparison, frugal)};
    const struct comparison_row *right = best_right_row(comparison, true);
    if (!right && leader->duplicate_rate > 0)
        right = best_right_row(comparison, false);
    const struct comparison_row *pick = right ? right : leader;
    return (struct choice){pick, leader, most_gain_over(comparison, pick)};
}

const char *comparison_label(const struct comparison *comparison, const struct comparison_row *row)
{
    const char *label = row->label ? row->label : row->name;
    const bool is_ours =
        comparison->suite && strcmp(label, "default") == 0 && !(row->duplicate_rate >= 0);
    return is_ours ? "default (ours)" : label;
}

static const char *time_of(const struct comparison_row *row)
{
    return keep_text("%s", format_seconds(1e-9 * row->time).text);
}

static const char *rate_of_duplicates(const struct comparison_row *row)
{
    return keep_text("%s of %s trials", format_percent(fmax(0, row->duplicate_rate)).text,
                     row->trials ? format_count((double)row->trials).text : "its");
}

const char *duplicates_of(const struct comparison_row *row)
{
    return keep_text("%s in %s", erred_in_words(row->has_judge), rate_of_duplicates(row));
}

/* "takes 1.02 to 1.39 times as long" */
static const char *against_leader(const struct comparison_row *row)
{
    const struct standing *standing = &row->standing;
    if (isfinite(standing->low) && isfinite(standing->high))
        return keep_text("takes %s to %s times as long", format_ratio(standing->low).text,
                         format_ratio(standing->high).text);
    if (isfinite(standing->low))
        return keep_text("%stakes at least %s times as long",
                         standing->is_bound ? "was cut off, and " : "",
                         format_ratio(standing->low).text);
    if (!has_ratio(row))
        return standing->is_bound ? "was cut off" : "was not read";
    return keep_text("took %s times as long", format_ratio(standing->ratio).text);
}

/* "2% faster", rounded up, since it is a bound. */
static const char *gain_in_words(double gain)
{
    return gain < 2 ? keep_text("%.0f%% faster", ceil(100 * (gain - 1)))
                    : keep_text("%s times as fast", format_ratio(gain).text);
}

/* It begins with a capital only where its first word is no name. */
static const char *cost_of_pick(const struct comparison *comparison, struct choice choice)
{
    const struct comparison_row *rival =
        choice.pick == choice.leader ? choice.leader + 1 : choice.leader;
    const char *reason = comparison->reason ? comparison->reason : "there is no interval";
    if (isnan(choice.most_gain) && choice.pick == choice.leader && has_ratio(rival))
        return keep_text("%s took %s times as long, but that may be chance, since %s",
                         comparison_label(comparison, rival),
                         format_ratio(rival->standing.ratio).text, reason);
    if (isnan(choice.most_gain))
        return keep_text("Another may be faster, since %s", reason);
    if (choice.most_gain <= 1)
        return keep_text("%s %s", comparison_label(comparison, rival), against_leader(rival));
    if (comparison->rows.count == 2 && choice.pick == choice.leader)
        return keep_text("%s %s, so it is at most %s", comparison_label(comparison, rival),
                         against_leader(rival), gain_in_words(choice.most_gain));
    return keep_text("No other is more than %s", gain_in_words(choice.most_gain));
}

static const char *cpu_time_of(const struct comparison_row *row)
{
    return keep_text("%s of CPU time", format_seconds(1e-9 * row->cpu_time).text);
}

/* Where a thread comes very late, all barriers take about as long, and differ in what waiting
 * burns. */
static const char *answer_with_cpu_time(const struct comparison *comparison, struct choice choice)
{
    const char *pick =
        keep_text("Pick %s, which takes %s, and %s.", comparison_label(comparison, choice.pick),
                  time_of(choice.pick), cpu_time_of(choice.pick));
    const struct comparison_row *other =
        choice.pick == choice.leader ? find_frugal_row(comparison, INFINITY) : choice.leader;
    if (!other)
        return keep_text("%s %s.", pick, cost_of_pick(comparison, choice));
    if (other == choice.leader)
        return keep_text("%s It %s as %s, which needs %s.", pick, against_leader(choice.pick),
                         comparison_label(comparison, other), cpu_time_of(other));
    return keep_text("%s %s needs only %s, and %s.", pick, comparison_label(comparison, other),
                     cpu_time_of(other), against_leader(other));
}

const char *answer_of(const struct comparison *comparison)
{
    const struct choice choice = choice_of(comparison);
    if (!choice.pick)
        return "All were cut off, so there is no time.";
    const char *pick = comparison_label(comparison, choice.pick);
    const char *time = time_of(choice.pick);
    if (comparison->rows.count == 1)
        return keep_text("%s takes %s.", pick, time);
    if (choice.pick->cpu_time > 0)
        return answer_with_cpu_time(comparison, choice);
    const struct comparison_row *next = choice.leader + 1;
    if (comparison->topic == TOPIC_OVERHEAD)
        return keep_text("%s takes %s. %s %s.", pick, time, comparison_label(comparison, next),
                         against_leader(next));
    if (comparison->topic == TOPIC_SHAPE)
        return keep_text("%s %s as %s. 'run --barrier %s' chooses that.",
                         comparison_label(comparison, next), against_leader(next), pick,
                         strchr(pick, '-') ? strchr(pick, '-') + 1 : pick);
    const char *leader = comparison_label(comparison, choice.leader);
    const struct standing *own = &choice.pick->standing;
    if (own->verdict == STANDING_SLOWER)
        return keep_text("Pick %s, at %s. It %s as %s, which %s.", pick, time,
                         against_leader(choice.pick), leader, duplicates_of(choice.leader));
    const char *cost = cost_of_pick(comparison, choice);
    if (choice.pick != choice.leader)
        return keep_text("Pick %s, at %s, since the leader, %s, can %s (%s). %s.", pick, time,
                         leader, choice.leader->has_judge ? "err" : "give duplicate names",
                         rate_of_duplicates(choice.leader), cost);
    const char *errors =
        can_be_wrong(choice.pick) ? keep_text(", and %s", duplicates_of(choice.pick)) : "";
    if (choice.most_gain <= 1 && beats_all(comparison, choice.pick))
        return keep_text("%s is fastest, at %s%s. %s.", pick, time, errors, cost);
    return keep_text("Pick %s, which takes %s%s. %s.", pick, time, errors, cost);
}

static const char *lag_in_words(const struct standing *standing)
{
    return standing->ratio < 2 && !standing->is_bound
               ? keep_text("%.0f%% slower than", 100 * (standing->ratio - 1))
               : keep_text("%s times as slow as", format_standing(standing).text);
}

const char *answer_for_row(const struct comparison *comparison, const struct comparison_row *row)
{
    const double gain = most_gain_over(comparison, row);
    const size_t others = comparison->rows.count - 1;
    if (row->standing.verdict == STANDING_SLOWER)
        return keep_text("%s %s", lag_in_words(&row->standing),
                         comparison_label(comparison, comparison->rows.each));
    if (isnan(gain))
        return row == comparison->rows.each ? "led, in too few turns to be sure"
                                            : "did not lead, in too few turns to be sure";
    if (gain >= 2)
        return "too noisy to rank";
    if (gain > 1)
        return keep_text("no other is more than %s", gain_in_words(gain));
    if (!beats_all(comparison, row))
        return "no other is faster";
    return others == 1 ? "faster than the other" : keep_text("faster than all %zu others", others);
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

void comparison_conclude(struct comparison *comparison, const char *shortage)
{
    qsort(comparison->rows.each, comparison->rows.count, sizeof *comparison->rows.each,
          compare_rows);
    const struct comparison_row *open = NULL;
    FOR_EACH (row, comparison->rows)
        open = !open && row->standing.verdict == STANDING_UNDECIDED ? row : open;
    const struct choice choice = choice_of(comparison);
    comparison->decided = !open;
    comparison->reason = !choice.pick ? "all were cut off"
                         : !open      ? NULL
                         : open->standing.is_bound && open->standing.turns >= FEWEST_TURNS
                             ? keep_text("%s was cut off too soon to tell", open->label)
                             : shortage;
    comparison->pick = choice.pick ? choice.pick->name : NULL;
    comparison->most_gain = choice.most_gain;
    comparison->answer = answer_of(comparison);
}
