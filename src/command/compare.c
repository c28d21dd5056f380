#include "comparison/change.h"
#include "comparison/differences.h"
#include "comparison/readings.h"
#include "options/arguments.h"
#include "tool/message.h"

#include <math.h>

struct changes {
    uint64_t schema;
    LIST_OF(struct change) rows;
    text_list only_old;
    text_list only_new;
    text_list warnings;
};

#define RECORD struct changes
static DEFINE_COLUMNS(changes_columns, {COLUMN(schema)},
                      {LIST_COLUMN(rows), .record = &change_columns}, {LIST_COLUMN(only_old)},
                      {LIST_COLUMN(only_new)}, {LIST_COLUMN(warnings)});
#undef RECORD

static size_t count_verdicts(const struct changes *changes, enum change_verdict verdict)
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
                 brief_ratio(most->ratio).text, brief_ratio(most->low).text,
                 brief_ratio(most->high).text);
}

static void add_table(struct buffer *into, const struct changes *changes, struct style style)
{
    records_add_table(into, &change_columns, changes->rows.each, changes->rows.count, NULL, style);
    if (changes->rows.count > 0)
        buffer_print(into,
                     "\nThe ratio is the new time over the old. Its interval allows %.0f%% for "
                     "drift between runs, and 'same' means within %.0f%%.\n",
                     100 * (DRIFT_BETWEEN_RUNS - 1), 100 * (SAME_WITHIN - 1));
    if (changes->rows.count > 0)
        add_line(
            into,
            "Files that were saved at different times cannot be paired. For a finer verdict on two "
            "versions of your own file, time them in turns: 'anonpram run old.c new.c --trials "
            "200', or "
            "'anonpram bench --with old.c --with new.c'.");
    FOR_EACH (name, changes->only_old)
        add_line(into, "Only in the old file: %s", *name);
    FOR_EACH (name, changes->only_new)
        add_line(into, "Only in the new file: %s", *name);
    FOR_EACH (warning, changes->warnings)
        add_line(into, "Beware: %s.", *warning);
    if (changes->rows.count == 0) {
        buffer_print(into, "\nThe files have no row in common.\n");
        return;
    }
    size_t unknown = count_verdicts(changes, CHANGE_UNKNOWN);
    buffer_print(into, "\n%zu slower, %zu faster, %zu the same and %zu unknown.%s\n",
                 count_verdicts(changes, CHANGE_SLOWER), count_verdicts(changes, CHANGE_FASTER),
                 count_verdicts(changes, CHANGE_SAME), unknown,
                 unknown ? " More repetitions or trials may settle those." : "");
    add_extreme(into, changes, CHANGE_FASTER);
    add_extreme(into, changes, CHANGE_SLOWER);
}

static struct changes compare_files(struct result_file files[2], char *const *names)
{
    entrant_list readings[2] = {{0}};
    for (int i = 0; i < 2; i++) {
        pram_error error;
        /* The second must be of the first one's kind. */
        enum result_kind kind = i ? files[0].result.context.command : RESULT_NONE;
        insist(result_file_read(&files[i], names[i], kind, &error), &error);
        insist(readings_gather(&files[i], &readings[i], &error), &error);
    }
    struct changes changes = {RESULT_SCHEMA,
                              .warnings = differences_list(&files[0].result, &files[1].result)};
    FOR_EACH (before, readings[0]) {
        const struct entrant *after = readings_find(readings[1], before->name);
        if (after)
            LIST_ADD(changes.rows, change_between(before, after));
        else
            LIST_ADD(changes.only_old, before->name);
    }
    FOR_EACH (after, readings[1])
        if (!readings_find(readings[0], after->name))
            LIST_ADD(changes.only_new, after->name);
    free(readings[0].each);
    free(readings[1].each);
    return changes;
}

/* Why --fail-if-slower could have missed a row that is slower, or NULL. */
static const char *find_blindness(const struct changes *changes, const struct result_file *later)
{
    if (changes->rows.count == 0)
        return "the files have no row in common";
    if (!later->result.complete)
        return keep_text("'%s' is incomplete", later->name);
    bool sees_any = false;
    FOR_EACH (row, changes->rows) {
        if (row->blindness)
            return keep_text("%s %s", row->name, row->blindness);
        sees_any |= row->old_seconds > 0 || row->verdict != CHANGE_UNKNOWN;
    }
    return sees_any ? NULL : "no row has a time in the old file";
}

static int compare(const struct arguments *arguments)
{
    if (arguments->operand_count != 2)
        refuse("compare needs two JSON files from bench, or two from run: the old one first");
    refuse_to_overwrite_operands(arguments);
    struct output output;
    enum format format = argument_output(arguments, &output);
    struct result_file files[2];
    struct changes changes = compare_files(files, arguments->operands);
    /* A terminal that shows the table has them there. */
    if (format != FORMAT_TABLE || !output_style(&output).width)
        FOR_EACH (warning, changes.warnings)
            say_warning("%s", *warning);
    struct buffer text = {0};
    if (format == FORMAT_TABLE)
        add_table(&text, &changes, output_style(&output));
    else if (format == FORMAT_CSV)
        records_add_csv(&text, &change_columns, changes.rows.each, changes.rows.count);
    else
        buffer_add_document(&text, record_json(&changes_columns, &changes));
    int status = output_finish(&output, &text);
    if (argument_text(arguments, "--fail-if-slower")) {
        const char *blindness = find_blindness(&changes, &files[1]);
        if (blindness)
            say_error("--fail-if-slower cannot pass what it cannot see: %s", blindness);
        status = blindness || count_verdicts(&changes, CHANGE_SLOWER) ? EXIT_FAILED : status;
    }
    record_free_lists(&changes_columns, &changes);
    result_file_close(&files[0]);
    result_file_close(&files[1]);
    return status;
}

const struct command compare_command = {
    .name = "compare",
    .operands = "OLD NEW",
    .purpose = "Say which rows of two results are faster, slower or the same",
    .options =
        (const struct option[]){
            {"--fail-if-slower", NULL,
             "exit with status 1 if any row is slower, or if that cannot be seen"},
            OUTPUT_OPTIONS,
            {0}},
    .examples = "  anonpram run all -n 8 --trials 20 --seed 1 -o old.json\n"
                "  anonpram run all -n 8 --trials 20 --seed 1 --posting off -o new.json\n"
                "  anonpram compare old.json new.json\n",
    .most_operands = 2,
    .run = compare,
};
