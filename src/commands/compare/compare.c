/* anonpram compare: says which rows of two saved results are faster, slower or the same. */
#include "cli/message.h"
#include "cli/output_options.h"
#include "commands/compare/changes.h"
#include "commands/compare/differences.h"
#include "commands/compare/readings.h"

static struct changes compare_files(struct result_file files[2], char *const *names)
{
    struct file_times readings[2] = {0};
    for (int i = 0; i < 2; i++) {
        pram_error error;
        /* The second must be of the first one's kind. */
        const struct result_kind *kind = i ? files[0].kind : NULL;
        insist(result_read(&files[i], names[i], kind, &error), &error);
        insist(readings_gather(&files[i], &readings[i], &error), &error);
    }
    struct changes changes = {RESULT_SCHEMA, .warnings = differences_list(&files[0], &files[1])};
    FOR_EACH (before, readings[0].rows) {
        const struct entrant *after = name_index_find(&readings[1].by_name, before->name);
        if (after)
            LIST_ADD(changes.rows, change_between(before, after));
        else
            LIST_ADD(changes.only_old, before->name);
    }
    FOR_EACH (after, readings[1].rows)
        if (!name_index_find(&readings[0].by_name, after->name))
            LIST_ADD(changes.only_new, after->name);
    for (int i = 0; i < 2; i++) {
        free(readings[i].rows.each);
        name_index_free(&readings[i].by_name);
    }
    return changes;
}

/* Why --fail-if-slower could have missed a row that is slower, or NULL. */
static const char *find_blindness(const struct changes *changes, const struct result_file *later)
{
    if (changes->rows.count == 0)
        return "the files have no row in common";
    if (!later->envelope.complete)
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
    int status = result_write(&compare_kind, &changes, &output, format);
    if (argument_text(arguments, "--fail-if-slower")) {
        const char *blindness = find_blindness(&changes, &files[1]);
        if (blindness)
            say_error("--fail-if-slower cannot pass what it cannot see: %s", blindness);
        status = blindness || changes_count(&changes, CHANGE_SLOWER) ? EXIT_FAILED : status;
    }
    result_free(&compare_kind, &changes);
    result_close(&files[0]);
    result_close(&files[1]);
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
