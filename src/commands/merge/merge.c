/* anonpram merge: joins the saved shards of a run into the result of the whole run. */
#include "base/stop.h"
#include "cli/message.h"
#include "cli/output_options.h"
#include "commands/merge/merger.h"

static int merge(const struct arguments *arguments)
{
    if (arguments->operand_count == 0)
        refuse("merge needs the JSON files of a run's shards");
    struct output output;
    enum format format = argument_output(arguments, &output);
    output.wants_summary = argument_text(arguments, "--summary");
    refuse_to_overwrite_operands(arguments);
    struct merger merger;
    int status = EXIT_USAGE;
    if (merger_read(&merger, arguments->operands, arguments->operand_count)) {
        stop_catch_signals();
        status = merger_write(&merger, &output, format) ? EXIT_RAN : EXIT_FAILED;
    } else {
        output_close(&output);
    }
    merger_destroy(&merger);
    return status;
}

const struct command merge_command = {
    .name = "merge",
    .operands = "FILE...",
    .purpose = "Join the JSON of a run's shards into that of the whole run",
    .options = (const struct option[]){SUMMARY_OPTION, OUTPUT_OPTIONS, {0}},
    .examples = "  anonpram run all -n 8 --trials 50 --seed 1 --shard 1/2 -o 'part-{shard}.json'\n"
                "  anonpram run all -n 8 --trials 50 --seed 1 --shard 2/2 -o 'part-{shard}.json'\n"
                "  anonpram merge part-1.json part-2.json -o whole.json\n",
    .most_operands = LIMIT_SHARDS,
    .run = merge,
};
