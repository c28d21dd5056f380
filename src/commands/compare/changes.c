#include "commands/compare/changes.h"

#include "cli/message.h"
#include "results/kind.h"

#include <inttypes.h>
#include <math.h>

static bool is_of_turns(const void *result)
{
    const struct changes *changes = result;
    return changes->old_file && changes->new_file;
}

#define RECORD struct changes
static DEFINE_COLUMNS(changes_columns, {COLUMN(schema)},
                      {LIST_COLUMN(rows), .record = &change_columns}, {LIST_COLUMN(only_old)},
                      {LIST_COLUMN(only_new)}, {LIST_COLUMN(warnings)},
                      {COLUMN(threshold), .is_optional = true},
                      {COLUMN(controls), .is_optional = true},
                      {COLUMN(old_file), .is_optional = true},
                      {COLUMN(new_file), .is_optional = true},
                      {COLUMN(context), .record = &context_columns, .is_optional = true},
                      {COLUMN(complete), .applies = is_of_turns, .before = "true"},
                      {LIST_COLUMN(failures), .is_optional = true});
#undef RECORD

size_t changes_count(const struct changes *changes, enum change_verdict verdict)
{
    size_t count = 0;
    FOR_EACH (row, changes->rows)
        count += row->verdict == verdict;
    return count;
}

void changes_warn(struct changes *changes, const char *warning)
{
    say_warning("%s", warning);
    LIST_ADD(changes->warnings, warning);
}

static double without_drift(const struct change *row)
{
    return row->drift > 0 ? row->ratio / row->drift : row->ratio;
}

static void add_extreme(struct buffer *into, const struct changes *changes,
                        enum change_verdict verdict)
{
    const struct change *most = NULL;
    FOR_EACH (row, changes->rows)
        if (row->verdict == verdict && row->ratio > 0 &&
            (!most || fabs(log(without_drift(row))) > fabs(log(without_drift(most)))))
            most = row;
    if (most)
        add_line(into, "The most %s is %s: it takes %s times as long (%s to %s)%s.",
                 verdict == CHANGE_SLOWER ? "slowed" : "improved", most->name,
                 format_ratio(without_drift(most)).text, format_ratio(most->low).text,
                 format_ratio(most->high).text, most->drift > 0 ? ", after drift" : "");
}

static const char *count_in_words(const char *what, double before, double after)
{
    if (before == after)
        return keep_text("its %s stay at %.10g", what, before);
    return keep_text("its %s go from %.10g to %.10g%s", what, before, after,
                     before > 0 ? keep_text(" (%s%s)", after > before ? "+" : "-",
                                            format_percent(fabs(after / before - 1)).text)
                                : "");
}

static const char *time_in_words(const struct changes *changes, const struct change *row)
{
    const char *old = changes->old_file;
    const double most = ceil(100 * (row->high - 1));
    if (row->verdict == CHANGE_SLOWER && !(row->ratio < 2 && row->high > 0))
        return keep_text("is slower than %s: it takes at least %s times as long", old,
                         format_ratio(row->low).text);
    if (row->verdict == CHANGE_SLOWER)
        return keep_text("is %.0f%% slower than %s (%.0f%% to %.0f%%)", 100 * (row->ratio - 1), old,
                         floor(100 * (row->low - 1)), most);
    if (row->high <= 1)
        return keep_text("is %s than %s: it takes at most %s times as long",
                         row->verdict == CHANGE_FASTER ? "faster" : "no slower", old,
                         format_ratio(row->high).text);
    if (!change_is_in_doubt(row, changes->threshold / 100))
        return keep_text("is at most %.0f%% slower than %s", most, old);
    if (isnan(row->high))
        return keep_text("could not be judged against %s, in %" PRIu64 " turn%s. Raise --budget%s",
                         old, row->turns, row->turns == 1 ? "" : "s",
                         row->old_seconds > 0 && row->new_seconds > 0
                             ? ""
                             : ", or give a barrier that only spins no more threads than CPUs");
    return keep_text("may be up to %.0f%% slower than %s. Raise --budget, or use a quieter machine",
                     most, old);
}

static void add_answer_of_turns(struct buffer *into, const struct changes *changes)
{
    if (changes->failures.count) {
        add_line(into, "%s cannot be compared with %s, since a file failed.", changes->new_file,
                 changes->old_file);
        return;
    }
    FOR_EACH (row, changes->rows)
        if (row->seeds)
            add_line(into, "n = %" PRIu64 ", mean of seeds 1 to %" PRIu64 ": %s, and %s.",
                     row->threads, row->seeds,
                     count_in_words("rounds", row->old_rounds, row->new_rounds),
                     count_in_words("reads", row->old_reads, row->new_reads));
    FOR_EACH (row, changes->rows)
        add_line(into, "%" PRIu64 " thread%s: %s %s.", row->threads, row->threads == 1 ? "" : "s",
                 changes->new_file, time_in_words(changes, row));
    if (!changes->complete)
        add_line(into, "The call was stopped before its budget was spent.");
}

static void add_answer(struct buffer *into, const void *result, struct style style)
{
    (void)style;
    const struct changes *changes = result;
    if (is_of_turns(changes)) {
        add_answer_of_turns(into, changes);
        return;
    }
    if (changes->rows.count == 0) {
        buffer_print(into, "The files have no row in common.\n");
        return;
    }
    const size_t unknown = changes_count(changes, CHANGE_UNKNOWN);
    buffer_print(into, "%zu slower, %zu faster, %zu the same and %zu unknown.%s\n",
                 changes_count(changes, CHANGE_SLOWER), changes_count(changes, CHANGE_FASTER),
                 changes_count(changes, CHANGE_SAME), unknown,
                 2 * unknown > changes->rows.count
                     ? " With drift between calls, these files can show only large changes."
                     : "");
    add_extreme(into, changes, CHANGE_FASTER);
    add_extreme(into, changes, CHANGE_SLOWER);
}

static void add_method(struct buffer *into, const struct changes *changes)
{
    const double within =
        isnan(changes->threshold) ? 100 * (SAME_WITHIN - 1) : 2 * changes->threshold;
    add_line(into, "The ratio is the new time over the old%s, and 'same' means within %g%%.",
             is_of_turns(changes) ? " in the median turn" : "", within);
    if (is_of_turns(changes)) {
        const uint64_t turns = changes->rows.each->turns;
        add_line(into, "The files were timed in %s turn%s, on %s, with --pin %s.",
                 format_count((double)turns).text, turns == 1 ? "" : "s",
                 changes->context.cpu_model ? changes->context.cpu_model : "one machine",
                 changes->context.pin ? changes->context.pin : "?");
        return;
    }
    if (changes->controls)
        add_line(into,
                 "%" PRIu64 " of the rows time the same code in both files. They show how the "
                 "machine drifted, and the intervals allow for that.",
                 changes->controls);
    else
        add_line(
            into,
            "The intervals allow %.0f%% for drift, and no row can show whether that is enough.",
            100 * (USUAL_DRIFT - 1));
    add_line(into, "A machine's speed drifts between calls, which limits any comparison of saved "
                   "results. To judge a change to your own file, time both versions in turns: "
                   "anonpram compare old.c new.c");
}

static void add_text(struct buffer *into, const void *result, struct style style)
{
    const struct changes *changes = result;
    records_add_table(into, &change_columns, changes->rows.each, changes->rows.count, NULL, style);
    if (changes->rows.count > 0) {
        buffer_print(into, "\n");
        add_method(into, changes);
    }
    FOR_EACH (name, changes->only_old)
        add_line(into, "Only in the old file: %s", *name);
    FOR_EACH (name, changes->only_new)
        add_line(into, "Only in the new file: %s", *name);
    FOR_EACH (warning, changes->warnings)
        add_line(into, "Beware: %s.", *warning);
    FOR_EACH (failure, changes->failures)
        add_line(into, "Failed: %s", *failure);
    buffer_print(into, "\n");
    add_answer(into, changes, style);
}

static void add_csv(struct buffer *into, const void *result)
{
    const struct changes *changes = result;
    records_add_csv(into, &change_columns, changes->rows.each, changes->rows.count);
}

/*
 * A terminal that shows the table has the warnings there. Those of turns have been said as they
 * arose.
 */
static void warn(const void *result, const struct output *output, enum format format)
{
    if (!is_of_turns(result) && (format != FORMAT_TABLE || !output_style(output).width))
        FOR_EACH (warning, ((const struct changes *)result)->warnings)
            say_warning("%s", *warning);
}

const struct result_kind compare_kind = {"compare",          "only_old",
                                         &changes_columns,   .add_text = add_text,
                                         .add_csv = add_csv, .add_answer = add_answer,
                                         .warn = warn};
