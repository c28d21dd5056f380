#include "cli/message.h"
#include "cli/output_options.h"
#include "commands/check/checks.h"
#include "commands/compare/changes.h"
#include "commands/run/writer.h"
#include "commands/show/present.h"
#include "results/reader.h"

enum kind {
    A_RESULT,
    CHANGES,
    CHECKS,
    DRY_RUN,
    LISTINGS
};

/*
 * What compare, check, list and a dry run save has no context, so each is known by a key of its
 * own.
 */
static const struct {
    const char *key;
    const struct columns *columns;
} other_kinds[] = {[CHANGES] = {"only_old", &changes_columns},
                   [CHECKS] = {"checks", &checks_columns},
                   [DRY_RUN] = {"seconds", &dry_run_columns},
                   [LISTINGS] = {"algorithms", &listings_columns}};

struct shown {
    struct result_file file;
    enum kind kind;
    union {
        struct changes changes;
        struct checks checks;
        struct dry_run dry_run;
        struct listings listings;
    } other;
};

static pram_status read_shown(struct shown *shown, const char *name, pram_error *error)
{
    struct result_file *file = &shown->file;
    pram_status status = result_file_read(file, name, RESULT_NONE, error);
    if (status == PRAM_OK)
        return result_file_summarise(file, error);
    if (!file->is_json || json_object_get(file->rest, "context") ||
        json_number_value(json_object_get(file->rest, "schema")) != RESULT_SCHEMA)
        return status;
    for (enum kind kind = CHANGES; kind <= LISTINGS; kind++) {
        if (!json_object_get(file->rest, other_kinds[kind].key))
            continue;
        shown->kind = kind;
        const char *fault = record_read(other_kinds[kind].columns, file->rest, &shown->other);
        return fault ? result_file_damaged(file, fault, error) : PRAM_OK;
    }
    return status;
}

/* Its rows go through the writer again, in the file's order. */
static int present_run(struct result_file *file, struct output *output, enum format format)
{
    struct writer writer;
    writer_begin(&writer, output, format, &file->result.context, NULL);
    writer_take_over(&writer, &file->result);
    writer.summary.is_shuffled = true;
    struct trial_row row = {0};
    bool going = true;
    for (size_t i = 0; going && i < file->trials.count; i++)
        going = result_file_row(file, i, &row) && writer_add(&writer, &row);
    free(row.names.each);
    if (file->trials.count == 0)
        say_note("'%s' has no finished trial", file->name);
    return writer_finish(&writer, file->result.complete) && going ? EXIT_RAN : EXIT_FAILED;
}

static int present(struct shown *shown, bool lists_all, struct output *output, enum format format)
{
    if (shown->kind == CHANGES)
        return present_changes(&shown->other.changes, output, format);
    if (shown->kind == CHECKS)
        return present_checks(&shown->other.checks, output, format);
    if (shown->kind == DRY_RUN)
        return present_dry_run(&shown->other.dry_run, output, format);
    if (shown->kind == LISTINGS)
        return present_listings(&shown->other.listings, output, format);
    if (shown->file.result.context.command == RESULT_RUN)
        return present_run(&shown->file, output, format);
    return present_result(&shown->file.result, lists_all, output, format);
}

/* Each file's text is gathered under its name, so that they share one output. */
static int present_several(struct shown *all, size_t count, bool lists_all, struct output *output)
{
    struct buffer text = {0};
    for (size_t i = 0; i < count; i++) {
        struct output part = {.descriptor = -1, .gathered = &text, .gathered_for = output};
        buffer_print(&text, "%s", i ? "\n" : "");
        add_line(&text, "%s:", all[i].file.name);
        present(&all[i], lists_all, &part, FORMAT_TABLE);
    }
    return output_finish(output, &text);
}

static int show(const struct arguments *arguments)
{
    const size_t count = arguments->operand_count;
    if (count == 0)
        refuse("show needs a result that was saved with -o FILE.json");
    refuse_to_overwrite_operands(arguments);
    struct shown *all = allocate(count, sizeof *all);
    int status = EXIT_RAN;
    for (size_t i = 0; i < count; i++) {
        pram_error error;
        if (read_shown(&all[i], arguments->operands[i], &error) != PRAM_OK)
            status = say_failure(PRAM_ERROR_ARGUMENT, &error);
    }
    if (status == EXIT_RAN) {
        struct output output;
        const bool lists_all = argument_text(arguments, "--all");
        enum format format =
            (all->kind == A_RESULT ? argument_output : argument_plain_output)(arguments, &output);
        if (count > 1 && format != FORMAT_TABLE)
            refuse("show writes JSON, CSV or HTML of one file at a time: 'anonpram report' draws "
                   "several");
        status = count > 1 ? present_several(all, count, lists_all, &output)
                           : present(all, lists_all, &output, format);
    }
    for (size_t i = 0; i < count; i++) {
        if (all[i].kind != A_RESULT)
            record_free_lists(other_kinds[all[i].kind].columns, &all[i].other);
        result_file_close(&all[i].file);
    }
    free(all);
    return status;
}

const struct command show_command = {
    .name = "show",
    .operands = "FILE...",
    .purpose = "Print saved results again, as a table, Markdown or CSV",
    .options = (const struct option[]){{"--all", NULL, "for claims: list every verdict"},
                                       OUTPUT_OPTIONS,
                                       {0}},
    .examples = "  anonpram run all -n 8 --trials 20 -o naming.json\n"
                "  anonpram show naming.json --format markdown\n",
    .most_operands = LIMIT_LIST_LENGTH,
    .run = show,
};
