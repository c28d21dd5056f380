#include "commands/bench/pinning_text.h"

#include <math.h>
#include <string.h>

#define UNPINNED "--pin none"

static bool is_of_pinnings(const struct comparison *comparison, const char *suite)
{
    return comparison->topic == TOPIC_PINNING && (!suite || is_same_text(comparison->suite, suite));
}

static bool has_unpinned(const struct comparison_row *leader, const struct comparison_row *other)
{
    return is_same_text(leader->label, UNPINNED) || is_same_text(other->label, UNPINNED);
}

/* `other` is a row that did not lead. */
static const char *answer(const struct comparison_row *leader, const struct comparison_row *other)
{
    const struct standing *standing = &other->standing;
    const double widest = fmax(standing->high, 1 / standing->low);
    if (standing->verdict == STANDING_TIE)
        return has_unpinned(leader, other) ? "no: they tie" : "they tie";
    if (standing->verdict != STANDING_SLOWER && (isnan(standing->low) || isnan(standing->high)))
        return "too few turns to tell";
    if (standing->verdict != STANDING_SLOWER && standing->low >= 1 && has_unpinned(leader, other))
        return keep_text(is_same_text(leader->label, UNPINNED) ? "%s to %s times as slow"
                                                               : "%s to %s times as fast",
                         format_ratio(standing->low).text, format_ratio(standing->high).text);
    if (standing->verdict != STANDING_SLOWER)
        return widest >= 2 ? "too noisy to tell"
                           : keep_text("unclear: within %.0f%%", ceil(100 * (widest - 1)));
    const struct number_text ratio = format_standing(standing);
    if (!has_unpinned(leader, other))
        return keep_text("%s is %s times as fast", leader->label, ratio.text);
    return keep_text(is_same_text(leader->label, UNPINNED) ? "no: it takes %s times as long"
                                                           : "yes: %s times as fast",
                     ratio.text);
}

static const char *name_pair(const struct comparison_row *leader,
                             const struct comparison_row *other)
{
    if (has_unpinned(leader, other))
        return is_same_text(leader->label, UNPINNED) ? other->label : leader->label;
    return keep_text("%s or %s", leader->label, other->label);
}

/* The pair that all lines of the table are about, or NULL if they differ. */
static const char *find_only_pair(const struct bench_result *result, const char *suite)
{
    const char *only = NULL;
    FOR_EACH (comparison, result->comparisons) {
        const struct comparison_row *leader = comparison->rows.each;
        for (size_t i = 1; is_of_pinnings(comparison, suite) && i < comparison->rows.count; i++) {
            if (!has_unpinned(leader, &leader[i]) ||
                (only && !is_same_text(only, name_pair(leader, &leader[i]))))
                return NULL;
            only = name_pair(leader, &leader[i]);
        }
    }
    return only;
}

static void add_cell(struct buffer *cells, const char *text, const char *ending)
{
    add_printable(cells, text ? text : "");
    buffer_print(cells, "%s", ending);
}

void pinning_add_table(struct buffer *into, const struct bench_result *result, const char *suite,
                       struct style style)
{
    const char *only_pair = find_only_pair(result, suite);
    struct buffer cells = {0};
    buffer_print(&cells, "!row\t%sdoes ", only_pair ? "" : "with\t");
    add_cell(&cells, only_pair ? only_pair : "pinning", " help?\t+interval\n");
    const size_t heading_length = cells.length;
    FOR_EACH (comparison, result->comparisons) {
        const struct comparison_row *leader = comparison->rows.each;
        for (size_t i = 1; is_of_pinnings(comparison, suite) && i < comparison->rows.count; i++) {
            const struct standing *standing = &leader[i].standing;
            add_cell(&cells, comparison->question, "\t");
            if (!only_pair)
                add_cell(&cells, name_pair(leader, &leader[i]), "\t");
            add_cell(&cells, answer(leader, &leader[i]), "\t");
            add_cell(&cells,
                     standing->verdict == STANDING_SLOWER ? format_interval(standing).text : "",
                     "\n");
        }
    }
    if (cells.length > heading_length) {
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
