#include "base/stop.h"

#include "library/internal.h"

#include <errno.h>
#include <signal.h>

static _Atomic uint32_t caught_signal;
static _Atomic bool has_failed;
static pram_error failure;
/* All other threads block these signals, so the handler cannot race with the machine's end. */
static _Atomic(pram_machine *) watched;

static void note_signal(int number)
{
    int saved = errno;
    caught_signal = (uint32_t)number;
    os_futex_wake_all(&caught_signal);
    errno = saved;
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

void stop_for_failure(const pram_error *cause)
{
    if (!atomic_exchange(&has_failed, true))
        failure = *cause;
}

bool stop_is_wanted(void)
{
    return caught_signal || has_failed;
}

int stop_signal(void)
{
    return (int)caught_signal;
}

const pram_error *stop_failure(void)
{
    return has_failed ? &failure : NULL;
}

void stop_await_signal(void)
{
    while (!caught_signal)
        os_futex_wait(&caught_signal, 0, OS_FOREVER);
}
