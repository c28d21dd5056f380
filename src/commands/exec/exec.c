/* anonpram exec: runs a user's program pinned or on our barrier, and says what took effect. */
#include "cli/message.h"
#include "cli/program_options.h"
#include "program/effects.h"
#include "program/in_place.h"

static void summarise(const struct program_setting *setting, const struct program_outcome *outcome)
{
    text_list sentences = {0};
    effects_describe(&sentences, setting, outcome);
    if (!setting->pin && !setting->uses_our_barrier)
        say_note(
            "The program runs unchanged. To change it, give --pin cores or --barrier default.");
    FOR_EACH (sentence, sentences)
        say_note("%s", *sentence);
    free(sentences.each);
}

static int exec(const struct arguments *arguments)
{
    static struct placement placement;
    const struct program_setting setting = argument_program(arguments, &placement);
    exit_unless_started(&setting, program_run_in_place(&setting, summarise));
    struct program_outcome outcome = run_in_foreground(&setting);
    summarise(&setting, &outcome);
    return end_as_program(&outcome, &placement);
}

const struct command exec_command = {
    .name = "exec",
    .operands = "-- COMMAND [ARGUMENT...]",
    .purpose = "Run your own program with its threads pinned, or on our barrier",
    .options = (const struct option[]){PROGRAM_OPTIONS, {0}},
    .examples = "  anonpram exec --pin cores -- sort --parallel=2 /etc/passwd\n",
    .begins_program = always_begins_program,
    .run = exec,
};
