#include "base/stop.h"

#include "library/internal.h"

#include <errno.h>
#include <signal.h>
#include <unistd.h>

static const int stopping_signals[] = {SIGINT, SIGTERM, SIGHUP};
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

/*
 * Whoever started us with a signal ignored, as nohup and a script's background jobs do, meant it.
 */
static void handle_signals(void (*handler)(int number))
{
    for (size_t i = 0; i < COUNT_OF(stopping_signals); i++) {
        struct sigaction present;
        if (sigaction(stopping_signals[i], NULL, &present) == 0 && present.sa_handler != SIG_IGN)
            sigaction(stopping_signals[i], &(struct sigaction){.sa_handler = handler}, NULL);
    }
}

void stop_catch_signals(void)
{
    handle_signals(note_signal);
}

void stop_release_signals(void)
{
    handle_signals(SIG_DFL);
}

void stop_die_of_signal(int number)
{
    sigset_t only;
    sigemptyset(&only);
    sigaddset(&only, number);
    signal(number, SIG_DFL);
    pthread_sigmask(SIG_UNBLOCK, &only, NULL);
    raise(number);
    /* The first process of a container cannot be killed by a signal that it does not handle. */
    _exit(128 + number);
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
