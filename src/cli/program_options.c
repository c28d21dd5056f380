#include "cli/program_options.h"

#include "base/stop.h"
#include "cli/message.h"
#include "program/program.h"

#include <sys/prctl.h>
#include <sys/wait.h>

bool always_begins_program(const struct arguments *arguments)
{
    (void)arguments;
    return true;
}

struct program_setting argument_program(const struct arguments *arguments,
                                        struct placement *placement)
{
    static const char *const barriers[] = {"default", NULL};
    const char *name = arguments->command->name;
    if (!arguments->program)
        refuse("%s needs a program to run, as in 'anonpram %s --pin cores -- ./yours'", name, name);
    argument_choice(arguments, "--barrier", barriers, 0);
    struct program_setting setting = {arguments->program,
                                      .uses_our_barrier = argument_text(arguments, "--barrier")};
    const char *pin = argument_pin(arguments, "none", placement);
    if (placement->policy != PIN_NONE && !os_can_bind())
        refuse("--pin %s: threads cannot be bound to CPUs here, so use --pin none", pin);
    if (placement->policy != PIN_NONE) {
        setting.pin = pin;
        setting.placement = placement;
    }
    return setting;
}

void exit_unless_started(const struct program_setting *setting, int start_failure)
{
    const struct program_outcome outcome = {.start_failure = start_failure};
    if (!start_failure)
        return;
    say_error("%s", program_describe_failure(setting, &outcome));
    exit(program_exit_status(&outcome));
}

struct program_outcome run_in_foreground(const struct program_setting *setting)
{
    struct program_outcome outcome;
    pram_error error;
    if (program_run(setting, NULL, &outcome, &error) != PRAM_OK) {
        say_error("%s", error.message);
        exit(126);
    }
    exit_unless_started(setting, outcome.start_failure);
    /*
     * A signal that came for the program is spent. From here on, one ends the command's own work.
     */
    sigset_t all;
    sigfillset(&all);
    while (sigtimedwait(&all, NULL, &(struct timespec){0}) > 0) {
    }
    stop_catch_signals();
    sigprocmask(SIG_UNBLOCK, &all, NULL);
    return outcome;
}

int end_as_program(struct program_outcome *outcome, struct placement *placement)
{
    const int status = program_exit_status(outcome);
    program_outcome_free(outcome);
    placement_destroy(placement);
    if (WIFSIGNALED(outcome->status)) {
        /* The command's own core file would replace the program's. */
        prctl(PR_SET_DUMPABLE, 0);
        stop_die_of_signal(WTERMSIG(outcome->status));
    }
    return status;
}
