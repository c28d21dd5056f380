/* Shows a saved run, by passing its trials through the writer again, in the file's order. */
#include "cli/message.h"
#include "commands/run/writer.h"
#include "results/kind.h"

static int write_from_file(struct result_file *file, struct output *output, enum format format)
{
    struct run_result *result = file->result;
    const bool has_only_summary = file->trials.count == 0 && result->summary.count > 0;
    output->wants_summary |= has_only_summary;
    struct writer writer;
    writer_begin(&writer, output, format, &result->context, NULL);
    writer_take_over(&writer, result);
    writer.summary.is_shuffled = true;
    struct trial_row row = {0};
    bool going = true;
    for (size_t i = 0; going && i < file->trials.count; i++)
        going = !run_read_trial(file, i, &row) && writer_add(&writer, &row);
    free(row.names.each);
    if (has_only_summary)
        writer_take_summary(&writer, &result->summary);
    else if (file->trials.count == 0)
        say_note("'%s' has no finished trial", file->name);
    return writer_finish(&writer, result->complete) && going ? EXIT_RAN : EXIT_FAILED;
}

static void free_summary(void *result)
{
    free(((struct run_result *)result)->summary.each);
}

const struct result_kind run_kind = {.name = "run",
                                     .columns = &run_result_columns,
                                     .has_report = true,
                                     .free_unsaved = free_summary,
                                     .read_trials = run_summarise,
                                     .write_from_file = write_from_file};
