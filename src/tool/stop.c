#include "tool/stop.h"

#include "tool/message.h"

#include <signal.h>
#include <stdatomic.h>

static _Atomic int caught_signal;
static _Atomic bool memory_ran_out;
/* All other threads block these signals, so the handler cannot race with the machine's end. */
static _Atomic(pram_machine *) watched;

static void note_signal(int number)
{
    caught_signal = number;
    pram_machine_cancel(watched); /* NOLINT(bugprone-signal-handler): one atomic update */
}

void stop_catch_signals(void)
{
    struct sigaction action = {.sa_handler = note_signal};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

void stop_watch_machine(pram_machine *machine)
{
    watched = machine;
    if (caught_signal)
        pram_machine_cancel(machine);
}

void stop_for_lack_of_memory(void)
{
    memory_ran_out = true;
}

bool stop_is_wanted(void)
{
    return caught_signal || memory_ran_out;
}

int stop_exit_status(int status)
{
    if (caught_signal) {
        say_error("stopped by %s", caught_signal == SIGINT ? "SIGINT" : "SIGTERM");
        return 128 + caught_signal;
    }
    if (memory_ran_out) {
        say_error("out of memory");
        return EXIT_FAILED;
    }
    return status;
}
