/*
 * A suspended process goes on when it gets SIGCONT, even if it blocks that signal. The signal then
 * stays pending, where it can be looked for. A handler would interrupt users' system calls.
 */
#include "base/suspension.h"

#include "library/internal.h"

static pthread_mutex_t looking = PTHREAD_MUTEX_INITIALIZER;
static _Atomic uint64_t noticed;
static _Atomic uint64_t lost_ns;

static sigset_t only_sigcont(void)
{
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, SIGCONT);
    return set;
}

void suspension_watch(void)
{
    const sigset_t set = only_sigcont();
    pthread_sigmask(SIG_BLOCK, &set, NULL);
}

uint64_t suspension_look(void)
{
    const sigset_t set = only_sigcont();
    /* Only one thread gets the signal, and the others must not return before it has counted. */
    pthread_mutex_lock(&looking);
    noticed += sigtimedwait(&set, NULL, &(struct timespec){0}) == SIGCONT;
    pthread_mutex_unlock(&looking);
    return noticed;
}

uint64_t suspension_count(void)
{
    return noticed;
}

uint64_t suspension_clock_ns(void)
{
    return os_now_ns() - lost_ns;
}

void suspension_report_loss(uint64_t nanoseconds)
{
    lost_ns += nanoseconds;
}
