#include "commands/bench/pinning_text.h"

#include <math.h>
#include <string.h>

#define UNPINNED "--pin none"

static bool is_of_pinnings(const struct comparison *comparison, const char *suite)
{
    return comparison->topic == TOPIC_PINNING && (!suite || is_same_text(comparison->suite, suite));
}

/* Of a row that did not lead. */
static const char *answer(const struct comparison_row *leader, const struct comparison_row *other)
{
    const struct standing *standing = &other->standing;
    const bool has_unpinned =
        is_same_text(leader->label, UNPINNED) || is_same_text(other->label, UNPINNED);
    const bool pinning_leads = !is_same_text(leader->label, UNPINNED);
    if (standing->verdict == STANDING_TIE)
        return has_unpinned ? "no: they tie" : "they tie";
    if (standing->verdict != STANDING_SLOWER)
        return isnan(standing->low) || isnan(standing->high)
                   ? "too few turns to tell"
                   : keep_text("unclear: they differ by at most %.0f%%",
                               ceil(100 * (fmax(standing->high, 1 / standing->low) - 1)));
    const char *ratio = keep_text("%s", format_standing(standing).text);
    if (!has_unpinned)
        return keep_text("%s is %s times as fast", leader->label, ratio);
    return pinning_leads ? keep_text("yes: %s times as fast", ratio)
                         : keep_text("no: it takes %s times as long", ratio);
}

static const char *name_pair(const struct comparison_row *leader,
                             const struct comparison_row *other)
{
    if (is_same_text(leader->label, UNPINNED) || is_same_text(other->label, UNPINNED))
        return is_same_text(leader->label, UNPINNED) ? other->label : leader->label;
    return keep_text("%s or %s", leader->label, other->label);
}

void pinning_add_table(struct buffer *into, const struct bench_result *result, const char *suite,
                       struct style style)
{
    struct buffer cells = {0};
    FOR_EACH (comparison, result->comparisons) {
        const struct comparison_row *leader = comparison->rows.each;
        for (size_t i = 1; is_of_pinnings(comparison, suite) && i < comparison->rows.count; i++) {
            if (cells.length == 0)
                buffer_print(&cells, "!row\twith\tdoes pinning help?\t+interval\n");
            const char *texts[] = {comparison->question, name_pair(leader, &leader[i]),
                                   answer(leader, &leader[i])};
            for (size_t column = 0; column < COUNT_OF(texts); column++) {
                add_printable(&cells, texts[column] ? texts[column] : "");
                buffer_print(&cells, "\t");
            }
            const bool is_decided = leader[i].standing.verdict == STANDING_SLOWER;
            buffer_print(&cells, "%s\n",
                         is_decided ? format_interval(&leader[i].standing).text : "");
        }
    }
    if (cells.length > 0) {
        table_render(into, cells.text, style);
        buffer_print(into, "\n");
    }
    buffer_free(&cells);
}

static const struct standing *standing_of(const struct comparison *comparison, const char *label)
{
    FOR_EACH (row, comparison->rows)
        if (is_same_text(row->label, label))
            return &row->standing;
    return NULL;
}

static void add_tally(text_list *sentences, const struct bench_result *result, const char *suite,
                      const char *subject, const char *rival)
{
    unsigned faster = 0;
    unsigned slower = 0;
    unsigned tied = 0;
    unsigned all = 0;
    FOR_EACH (comparison, result->comparisons) {
        const struct standing *own = standing_of(comparison, subject);
        const struct standing *theirs = standing_of(comparison, rival);
        if (!is_of_pinnings(comparison, suite) || !own || !theirs)
            continue;
        all++;
        faster += own->verdict == STANDING_FASTEST && theirs->verdict == STANDING_SLOWER;
        slower += theirs->verdict == STANDING_FASTEST && own->verdict == STANDING_SLOWER;
        tied += (own->verdict == STANDING_FASTEST && theirs->verdict == STANDING_TIE) ||
                (theirs->verdict == STANDING_FASTEST && own->verdict == STANDING_TIE);
    }
    if (all > 0)
        LIST_ADD(
            *sentences,
            keep_text("With %s against %s: of %u row%s, it is faster in %u, slower in %u, tied "
                      "in %u and too close to call in %u.",
                      subject, rival, all, all == 1 ? "" : "s", faster, slower, tied,
                      all - faster - slower - tied));
}

void pinning_add_tallies(text_list *sentences, const struct bench_result *result, const char *suite)
{
    const char *first = keep_text("--pin %s", result->context.pin);
    text_list told = {0};
    LIST_ADD(told, first);
    FOR_EACH (summary, result->summaries) {
        const char *label =
            summary->labels.pin ? keep_text("--pin %s", summary->labels.pin) : first;
        bool is_new = true;
        FOR_EACH (earlier, told)
            is_new &= strcmp(*earlier, label) != 0;
        if (!is_new)
            continue;
        LIST_ADD(told, label);
        /* The question is whether pinning helps, so the pinned one is the subject. */
        const bool is_unpinned = strcmp(label, UNPINNED) == 0;
        add_tally(sentences, result, suite, is_unpinned ? first : label,
                  is_unpinned ? label : first);
    }
    free(told.each);
}
