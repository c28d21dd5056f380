/* anonpram show: prints saved results again. */
#include "cli/message.h"
#include "cli/output_options.h"
#include "commands/run/run_result.h"
#include "results/reader.h"
#include "results/summary_table.h"

static int present(struct result_file *file, struct output *output, enum format format)
{
    return file->kind->write_from_file ? file->kind->write_from_file(file, output, format)
                                       : result_write(file->kind, file->result, output, format);
}

/* Each file's text is gathered under its name, so that they share one output. */
static int present_several(struct result_file *all, size_t count, struct output *output)
{
    struct buffer text = {0};
    for (size_t i = 0; i < count; i++) {
        struct output part = {.descriptor = -1,
                              .gathered = &text,
                              .gathered_for = output,
                              .wants_summary = output->wants_summary};
        buffer_print(&text, "%s", i ? "\n" : "");
        add_line(&text, "%s:", all[i].name);
        present(&all[i], &part, FORMAT_TABLE);
    }
    return output_finish(output, &text);
}

static int present_joint_csv(struct result_file *all, size_t count, struct output *output)
{
    struct buffer text = {0};
    for (size_t i = 0; i < count; i++) {
        const struct run_result *result = all[i].result;
        summary_add_joint_csv(&text, result->summary, all[i].name, &result->context);
    }
    return output_finish(output, &text);
}

static int show(const struct arguments *arguments)
{
    const size_t count = arguments->operand_count;
    if (count == 0)
        refuse("show needs a result that was saved with -o FILE.json");
    refuse_to_overwrite_operands(arguments);
    struct result_file *all = allocate(count, sizeof *all);
    const bool wants_summary = argument_text(arguments, "--summary");
    int status = EXIT_RAN;
    for (size_t i = 0; i < count; i++) {
        pram_error error;
        if (result_read_any(&all[i], arguments->operands[i], &error) != PRAM_OK ||
            (all[i].kind->read_trials && all[i].kind->read_trials(&all[i], &error) != PRAM_OK))
            status = say_failure(PRAM_ERROR_ARGUMENT, &error);
        else if (wants_summary && !all[i].kind->read_trials)
            status = say_failure(
                REFUSE(&error, "--summary is for results of run, and '%s' is from 'anonpram %s'",
                       all[i].name, all[i].kind->name),
                &error);
    }
    if (status == EXIT_RAN) {
        struct output output;
        enum format format =
            (all->kind->has_report ? argument_output : argument_plain_output)(arguments, &output);
        output.lists_all = argument_text(arguments, "--all");
        output.wants_summary = wants_summary;
        const bool is_joint_csv = count > 1 && format == FORMAT_CSV && wants_summary;
        if (count > 1 && format != FORMAT_TABLE && !is_joint_csv)
            refuse("show writes JSON, CSV or HTML of one file at a time. --summary joins runs in "
                   "one CSV, and 'anonpram report' draws several");
        status = is_joint_csv ? present_joint_csv(all, count, &output)
                 : count > 1  ? present_several(all, count, &output)
                              : present(all, &output, format);
    }
    for (size_t i = 0; i < count; i++)
        result_close(&all[i]);
    free(all);
    return status;
}

const struct command show_command = {
    .name = "show",
    .operands = "FILE...",
    .purpose = "Print saved results again, as a table, Markdown, LaTeX or CSV",
    .options = (const struct option[]){{"--all", NULL,
                                        "list every verdict of claims, or every row of a profile"},
                                       SUMMARY_OPTION,
                                       OUTPUT_OPTIONS,
                                       {0}},
    .examples = "  anonpram run all -n 8 --trials 20 -o naming.json\n"
                "  anonpram show naming.json --summary --format markdown\n",
    .most_operands = LIMIT_LIST_LENGTH,
    .run = show,
};
