#include "results/contest.h"

#include "tool/table.h"

#include <math.h>
#include <stdlib.h>

enum {
    MOST_NAMED = 3
};

bool entrant_beats(const struct entrant *a, const struct entrant *b)
{
    if (a->is_bound || a->confidence == 0)
        return false;
    return b->is_bound ? a->interval.high < b->time
                       : b->confidence > 0 && a->interval.high < b->interval.low;
}

void entrant_add_lead(struct buffer *into, const struct entrant *a, const struct entrant *b)
{
    if (b->is_bound)
        buffer_print(into, "ahead of %s, which was cut off", b->name);
    else
        buffer_print(into, "%s times as fast as %s (%s to %s)", brief_ratio(b->time / a->time).text,
                     b->name, brief_ratio(b->interval.low / a->interval.high).text,
                     brief_ratio(b->interval.high / a->interval.low).text);
}

static int compare_entrants(const void *left, const void *right)
{
    const struct entrant *a = left;
    const struct entrant *b = right;
    return a->is_bound != b->is_bound ? a->is_bound - b->is_bound
                                      : (a->time > b->time) - (a->time < b->time);
}

bool contest_add_answer(struct buffer *into, struct entrant *entrants, size_t count)
{
    qsort(entrants, count, sizeof *entrants, compare_entrants);
    const struct entrant *best = entrants;
    if (best->is_bound) {
        buffer_print(into, "%s cut off, so there is no time.", count > 1 ? "all were" : "it was");
        return false;
    }
    struct brief time = brief_seconds(best->time);
    size_t unbeaten = 0;
    struct buffer rivals = {0};
    for (size_t i = 1; i < count; i++)
        if (!entrant_beats(best, &entrants[i]) && unbeaten++ < MOST_NAMED)
            buffer_print(&rivals, "%s%s", unbeaten > 1 ? ", " : "", entrants[i].name);
    if (unbeaten > MOST_NAMED)
        buffer_print(&rivals, " and %zu more", unbeaten - MOST_NAMED);
    if (count == 1) {
        buffer_print(into, "%s took %s.", best->name, time.text);
    } else if (best->confidence == 0) {
        buffer_print(into,
                     "no winner, since one reading has no interval. The least was %s, for %s.",
                     time.text, best->name);
    } else if (unbeaten) {
        buffer_print(into,
                     "no clear winner. %s took the least, %s, but its %.0f%% interval does not "
                     "separate it from %s.",
                     best->name, time.text, floor(100 * best->confidence), rivals.text);
    } else {
        buffer_print(into, "%s is fastest, at %s: ", best->name, time.text);
        entrant_add_lead(into, best, &entrants[1]);
        buffer_print(
            into, ", by %.0f%% intervals.",
            floor(100 * fmin(best->confidence, entrants[1].is_bound ? 1 : entrants[1].confidence)));
    }
    buffer_free(&rivals);
    return unbeaten && best->confidence > 0;
}
