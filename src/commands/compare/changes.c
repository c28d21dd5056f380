#include "commands/compare/changes.h"

#include "cli/message.h"
#include "results/kind.h"

#include <math.h>

#define RECORD struct changes
static DEFINE_COLUMNS(changes_columns, {COLUMN(schema)},
                      {LIST_COLUMN(rows), .record = &change_columns}, {LIST_COLUMN(only_old)},
                      {LIST_COLUMN(only_new)}, {LIST_COLUMN(warnings)});
#undef RECORD

size_t changes_count(const struct changes *changes, enum change_verdict verdict)
{
    size_t count = 0;
    FOR_EACH (row, changes->rows)
        count += row->verdict == verdict;
    return count;
}

static void add_extreme(struct buffer *into, const struct changes *changes,
                        enum change_verdict verdict)
{
    const struct change *most = NULL;
    FOR_EACH (row, changes->rows)
        if (row->verdict == verdict && row->ratio > 0 &&
            (!most || fabs(log(row->ratio)) > fabs(log(most->ratio))))
            most = row;
    if (most)
        add_line(into, "The most %s is %s: it takes %s times as long (%s to %s).",
                 verdict == CHANGE_SLOWER ? "slowed" : "improved", most->name,
                 format_ratio(most->ratio).text, format_ratio(most->low).text,
                 format_ratio(most->high).text);
}

static void add_answer(struct buffer *into, const void *result, struct style style)
{
    (void)style;
    const struct changes *changes = result;
    if (changes->rows.count == 0) {
        buffer_print(into, "The files have no row in common.\n");
        return;
    }
    size_t unknown = changes_count(changes, CHANGE_UNKNOWN);
    buffer_print(into, "%zu slower, %zu faster, %zu the same and %zu unknown.%s\n",
                 changes_count(changes, CHANGE_SLOWER), changes_count(changes, CHANGE_FASTER),
                 changes_count(changes, CHANGE_SAME), unknown,
                 unknown ? " More repetitions or trials may settle those." : "");
    add_extreme(into, changes, CHANGE_FASTER);
    add_extreme(into, changes, CHANGE_SLOWER);
}

static void add_text(struct buffer *into, const void *result, struct style style)
{
    const struct changes *changes = result;
    records_add_table(into, &change_columns, changes->rows.each, changes->rows.count, NULL, style);
    if (changes->rows.count > 0) {
        buffer_print(into,
                     "\nThe ratio is the new time over the old. Its interval allows %.0f%% for "
                     "drift between runs, and 'same' means within %.0f%%.\n",
                     100 * (DRIFT_BETWEEN_RUNS - 1), 100 * (SAME_WITHIN - 1));
        add_line(
            into,
            "Files that were saved at different times cannot be paired. For a finer verdict on two "
            "versions of your own file, time them in turns: 'anonpram run old.c new.c --trials "
            "200', or 'anonpram bench --with old.c --with new.c'.");
    }
    FOR_EACH (name, changes->only_old)
        add_line(into, "Only in the old file: %s", *name);
    FOR_EACH (name, changes->only_new)
        add_line(into, "Only in the new file: %s", *name);
    FOR_EACH (warning, changes->warnings)
        add_line(into, "Beware: %s.", *warning);
    buffer_print(into, "\n");
    add_answer(into, changes, style);
}

static void add_csv(struct buffer *into, const void *result)
{
    const struct changes *changes = result;
    records_add_csv(into, &change_columns, changes->rows.each, changes->rows.count);
}

/* A terminal that shows the table has the warnings there. */
static void warn(const void *result, const struct output *output, enum format format)
{
    if (format != FORMAT_TABLE || !output_style(output).width)
        FOR_EACH (warning, ((const struct changes *)result)->warnings)
            say_warning("%s", *warning);
}

const struct result_kind compare_kind = {"compare",          "only_old",
                                         &changes_columns,   .add_text = add_text,
                                         .add_csv = add_csv, .add_answer = add_answer,
                                         .warn = warn};
