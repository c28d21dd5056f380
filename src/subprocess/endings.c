#include "subprocess/endings.h"

#include "library/internal.h"

#include <string.h>
#include <sys/wait.h>

static const struct {
    int number;
    const char *words;
} crashes[] = {{SIGSEGV, "SIGSEGV, by a bad address or too deep a stack"},
               {SIGBUS, "SIGBUS, by a bad address"},
               {SIGFPE, "SIGFPE, as by dividing by zero"},
               {SIGILL, "SIGILL, as where the compiler found undefined behaviour"},
               {SIGTRAP, "SIGTRAP"},
               {SIGSYS, "SIGSYS, by a system call that a seccomp filter forbids"},
               {SIGABRT, "SIGABRT (Aborted), as by a failed assertion, an uncaught exception or a "
                         "corrupted heap"}};

void ending_describe(int status, pram_error *error)
{
    if (WIFEXITED(status) && WEXITSTATUS(status) == ENDING_LOST_SOCKET)
        error_describe(error, "it closed a file descriptor of anonpram's");
    else if (WIFEXITED(status))
        error_describe(error, "it called exit%s, with status %d",
                       WEXITSTATUS(status) ? "" : " or pthread_exit", WEXITSTATUS(status));
    else
        error_describe(error, "it was ended by signal %d (%s)%s", WTERMSIG(status),
                       strsignal(WTERMSIG(status)),
                       WTERMSIG(status) == SIGKILL ? ", as when memory runs out" : "");
    for (size_t i = 0; i < COUNT_OF(crashes); i++)
        if (WIFSIGNALED(status) && WTERMSIG(status) == crashes[i].number)
            error_describe(error, "it crashed with %s", crashes[i].words);
}

bool ending_is_from_outside(int status)
{
    static const int sent[] = {SIGKILL, SIGTERM, SIGINT,  SIGHUP,
                               SIGQUIT, SIGXCPU, SIGXFSZ, SIGPIPE};
    bool is_sent = false;
    for (size_t i = 0; i < COUNT_OF(sent); i++)
        is_sent |= WTERMSIG(status) == sent[i];
    return WIFSIGNALED(status) && is_sent;
}

void endings_catch(void (*handler)(int number, siginfo_t *about, void *context))
{
    struct sigaction ours = {.sa_sigaction = handler, .sa_flags = SA_ONSTACK | SA_SIGINFO};
    for (size_t i = 0; i < COUNT_OF(crashes); i++) {
        struct sigaction present;
        if (sigaction(crashes[i].number, NULL, &present) == 0 && present.sa_handler == SIG_DFL)
            sigaction(crashes[i].number, &ours, NULL);
    }
}
