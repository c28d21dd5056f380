/* anonpram profile: runs a user's program once, and says where its threads' time went. */
#include "cli/message.h"
#include "cli/output_options.h"
#include "cli/program_options.h"
#include "commands/profile/advice.h"
#include "commands/profile/totals.h"
#include "program/preloads.h"
#include "results/kind.h"

#include <sys/wait.h>

static void ignore_look(void *context, struct watcher *watcher)
{
    (void)context, (void)watcher;
}

static int profile(const struct arguments *arguments)
{
    static struct placement placement;
    struct program_setting setting = argument_program(arguments, &placement);
    for (char *const *word = setting.words; *word; word++)
        refuse_to_overwrite(arguments, *word);
    /* Standard output is the program's. */
    struct output output;
    const char *name = argument_text(arguments, "-o");
    const enum format format =
        argument_output_named(arguments, name ? name : STANDARD_ERROR, &output);
    output.lists_all = argument_text(arguments, "--all");
    output.leaves_standard_output = true;

    static struct profile_result result = {RESULT_SCHEMA, .context.command = "profile"};
    context_examine_conditions(&result.context, (struct cpu_use){&placement, placement.cpu_count,
                                                                 .watch = WATCH_IF_OTHERS_RUN});
    struct profiling profiling = {LEDGER_VARIABLE, .window_ns = 1000000000, .on_look = ignore_look};
    pram_error error;
    profiled_ledger = share_with_preloads("anonpram-ledger", sizeof *profiled_ledger,
                                          &profiling.ledger_file, &error);
    if (!profiled_ledger) {
        say_error("%s", error.message);
        return 126;
    }
    setting.profiling = &profiling;
    struct program_outcome outcome = run_in_foreground(&setting);
    if (format == FORMAT_JSON || output.is_markdown)
        context_describe(&result.context);
    result.complete = !WIFSIGNALED(outcome.status);
    result.profile = (struct profile){.exit_status = (uint64_t)program_exit_status(&outcome),
                                      .seconds = outcome.seconds,
                                      .cpu_seconds = outcome.cpu_seconds,
                                      .pin = setting.pin ? setting.pin : "none",
                                      .barrier = setting.uses_our_barrier ? "default" : NULL};
    for (char *const *word = setting.words; *word; word++)
        LIST_ADD(result.profile.command, *word);
    const bool has_lines = totals_read(&result.profile, &outcome);
    advice_add(&result.profile, &setting, &outcome, has_lines,
               result.context.conditions.has_other_load);
    const int written = result_write(&profile_kind, &result, &output, format);
    result_free(&profile_kind, &result);
    const int status = end_as_program(&outcome, &placement);
    return status ? status : written;
}

const struct command profile_command = {
    .name = "profile",
    .operands = "-- COMMAND [ARGUMENT...]",
    .purpose = "Say where your own program's time goes: work, imbalance or barriers",
    .options = (const struct option[]){PROGRAM_OPTIONS,
                                       {"--all", NULL, "list every barrier and every thread"},
                                       {"--format", "table|markdown|json|csv",
                                        "default: table, or what the extension of -o says"},
                                       {"-o", "FILE",
                                        "write the profile there, and not to standard error"},
                                       {0}},
    .examples = "  anonpram profile -- sort --parallel=2 /etc/passwd\n"
                "  anonpram profile --pin cores -o profile.json -- sort --parallel=2 /etc/passwd\n",
    .begins_program = always_begins_program,
    .run = profile,
};
