#include "cli/message.h"
#include "cli/output_options.h"
#include "commands/compare/changes.h"
#include "commands/compare/differences.h"
#include "commands/compare/readings.h"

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
    enum format format = argument_plain_output(arguments, &output);
    struct result_file files[2];
    struct changes changes = compare_files(files, arguments->operands);
    int status = present_changes(&changes, &output, format);
    if (argument_text(arguments, "--fail-if-slower")) {
        const char *blindness = find_blindness(&changes, &files[1]);
        if (blindness)
            say_error("--fail-if-slower cannot pass what it cannot see: %s", blindness);
        status = blindness || changes_count(&changes, CHANGE_SLOWER) ? EXIT_FAILED : status;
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
