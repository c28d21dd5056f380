/* anonpram profile: runs a user's program once, and says where its threads' time went. */
#include "cli/message.h"
#include "cli/output_options.h"
#include "cli/program_options.h"
#include "commands/profile/advice.h"
#include "commands/profile/notes.h"
#include "commands/run/shard.h"
#include "program/preloads.h"
#include "results/kind.h"

#include <string.h>
#include <sys/wait.h>

enum {
    WINDOW_NS = 7000000
};

static enum format open_output(const struct arguments *arguments, struct output *output)
{
    const char *pattern = argument_text(arguments, "-o");
    const struct shard rank = shard_of_rank();
    struct buffer name = {0};
    if (pattern)
        shard_name_file(&name, pattern, rank);
    if (pattern && rank.count > 1 && rank.index == 1 && strcmp(name.text, pattern) == 0)
        say_warning("if several ranks write '%s', one profile will replace the others. Put {shard} "
                    "in its name",
                    pattern);
    /* Standard output is the program's. */
    const enum format format =
        argument_output_named(arguments, pattern ? buffer_keep(&name) : STANDARD_ERROR, output);
    output->lists_all = argument_text(arguments, "--all");
    output->leaves_standard_output = true;
    return format;
}

static struct cpu_mask cpus_given(const struct placement *placement)
{
    struct cpu_mask cpus = {0};
    if (placement->policy != PIN_LIST)
        os_allowed_mask(&cpus);
    for (size_t i = 0; placement->policy == PIN_LIST && i < placement->cpu_count; i++)
        cpu_mask_add(&cpus, placement->cpus[i]);
    return cpus;
}

static struct circumstances gather_circumstances(const struct profile *profile,
                                                 const struct evidence *evidence,
                                                 const struct program_outcome *outcome)
{
    struct circumstances around = {
        .running = evidence->running,
        .queued = evidence->queued,
        .others_running = evidence->others_running,
        .stolen = evidence->books->cpus_stolen,
        .suspended = outcome->suspended_seconds,
        .workers = evidence->workers,
        .usable_cpus = placement_usable_cpus(&(struct placement){.cpu_count = profile->cpus}),
        .left_processes = outcome->outliving > 0};
    const struct ledger *ledger = evidence->ledger;
    if (ledger) {
        around.largest_team = ledger->largest_team;
        around.has_tasks = ledger_saw(ledger, SIGHT_TASKS);
        around.hides_spinning =
            ledger_saw(ledger, SIGHT_MPI) || ledger_saw(ledger, SIGHT_NESTED_REGION) ||
            (ledger_saw(ledger, SIGHT_LLVM_OPENMP) && !ledger_saw(ledger, SIGHT_OMPT));
    }
    return around;
}

/* Runs the program, and fills in all of its profile. */
static struct program_outcome take_profile(struct profile *profile, struct program_setting setting,
                                           const struct placement *placement)
{
    struct profiling profiling = {LEDGER_VARIABLE, .window_ns = WINDOW_NS,
                                  .on_look = bookkeeper_take_look};
    pram_error error;
    struct ledger *ledger =
        share_with_preloads(LEDGER_FILE_NAME, sizeof *ledger, &profiling.ledger_file, &error);
    if (ledger)
        ledger->epoch_ns = os_now_ns();
    else
        LIST_ADD(profile->notes,
                 keep_text("Its waits cannot be seen, since we %s.", error.message));
    const struct cpu_mask cpus = cpus_given(placement);
    struct bookkeeper *books = profiling.context = bookkeeper_open(ledger, &cpus);
    setting.profiling = &profiling;
    const struct program_outcome outcome = run_in_foreground(&setting);
    bookkeeper_finish(books);

    for (char *const *word = setting.words; *word; word++)
        LIST_ADD(profile->command, *word);
    profile->exit_status = (uint64_t)program_exit_status(&outcome);
    profile->seconds = outcome.seconds;
    profile->cpu_seconds = outcome.cpu_seconds;
    profile->pin = setting.pin ? setting.pin : "none";
    profile->barrier = setting.uses_our_barrier ? "default" : NULL;
    const struct evidence evidence = totals_read(profile, books);
    const struct circumstances circumstances = gather_circumstances(profile, &evidence, &outcome);
    notes_add(profile, &evidence, &setting, &outcome);
    advice_add(profile, &circumstances);
    bookkeeper_close(books);
    unshare_with_preloads(ledger, sizeof *ledger, profiling.ledger_file);
    return outcome;
}

static int profile(const struct arguments *arguments)
{
    static struct placement placement;
    const struct program_setting setting = argument_program(arguments, &placement);
    for (char *const *word = setting.words; *word; word++)
        refuse_to_overwrite(arguments, *word);
    struct output output;
    const enum format format = open_output(arguments, &output);
    static struct profile_result result = {RESULT_SCHEMA, .context.command = "profile"};
    context_examine_conditions(&result.context, (struct cpu_use){&placement, placement.cpu_count,
                                                                 .watch = WATCH_IF_OTHERS_RUN});
    struct program_outcome outcome = take_profile(&result.profile, setting, &placement);
    if (format == FORMAT_JSON || output.markup)
        context_describe(&result.context);
    result.complete = !WIFSIGNALED(outcome.status);
    const int written = result_write(&profile_kind, &result, &output, format);
    result_free(&profile_kind, &result);
    const int status = end_as_program(&outcome, &placement);
    return status ? status : written;
}

const struct command profile_command = {
    .name = "profile",
    .operands = "-- COMMAND [ARGUMENT...]",
    .purpose = "Say where your own program's time goes: work, waits or serial parts",
    .options =
        (const struct option[]){
            PROGRAM_OPTIONS,
            {"--all", NULL, "list every thread and every place in the code"},
            {"--format", "table|markdown|latex|json|csv",
             "default: table, or what the extension of -o says"},
            {"-o", "FILE", "write the profile there, and not to standard error"},
            {0}},
    .examples = "  anonpram profile -- sort --parallel=2 /etc/passwd\n"
                "  anonpram profile --pin cores -o profile.json -- sort --parallel=2 /etc/passwd\n",
    .begins_program = always_begins_program,
    .run = profile,
};
