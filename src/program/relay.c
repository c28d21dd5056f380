#include "program/relay.h"

#include <errno.h>
#include <poll.h>
#include <stdbool.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    ANSWER_MS = 500
};

static sigset_t only(int number)
{
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, number);
    return set;
}

static _Noreturn void bear_witness(int socket)
{
    /* `pkill anonpram` must not reach it, or that signal would pass for one to the group. */
    prctl(PR_SET_NAME, "witness");
    memset(program_invocation_name, ' ', strlen(program_invocation_name));
    for (int descriptor = STDIN_FILENO; descriptor <= STDERR_FILENO; descriptor++)
        close(descriptor);
    for (int number; read(socket, &number, sizeof number) == sizeof number;) {
        const sigset_t set = only(number);
        const int answer = sigtimedwait(&set, NULL, &(struct timespec){0});
        if (write(socket, &answer, sizeof answer) < 0)
            break;
    }
    _exit(0);
}

struct relay relay_start(void)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) != 0)
        return (struct relay){-1, -1};
    const pid_t witness = fork();
    if (witness == 0) {
        close(ends[0]);
        bear_witness(ends[1]);
    }
    close(ends[1]);
    return (struct relay){witness, ends[0]};
}

/* The kernel signals a group's newest process first, so the witness has it before the command. */
static bool went_to_group(const struct relay *relay, int number)
{
    int answer = 0;
    while (relay->witness > 0 && recv(relay->socket, &answer, sizeof answer, MSG_DONTWAIT) > 0) {
    }
    return relay->witness > 0 && send(relay->socket, &number, sizeof number, MSG_NOSIGNAL) > 0 &&
           poll(&(struct pollfd){relay->socket, POLLIN, 0}, 1, ANSWER_MS) > 0 &&
           read(relay->socket, &answer, sizeof answer) > 0 && answer == number;
}

void relay_pass_on(const struct relay *relay, pid_t program, int number, pid_t sender)
{
    const bool has_it = went_to_group(relay, number) && getpgid(program) == getpgrp();
    /* A signal from the program is one for its parent, and must not come back to it. */
    if (!has_it && sender != program)
        kill(program, number);
}

void relay_stop_too(int number)
{
    const sigset_t set = only(number);
    raise(number);
    sigprocmask(SIG_UNBLOCK, &set, NULL);
    sigprocmask(SIG_BLOCK, &set, NULL);
}

void relay_end(const struct relay *relay)
{
    if (relay->witness > 0 && kill(relay->witness, SIGKILL) == 0)
        waitpid(relay->witness, NULL, 0);
    if (relay->socket >= 0)
        close(relay->socket);
}
