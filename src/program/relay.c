#include "program/relay.h"

#include "program/procfs.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdbool.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    ANSWER_MS = 500,
    WAKERS_LOOK_MS = 20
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

void relay_start(struct relay *relay)
{
    *relay = (struct relay){.witness = -1, .socket = -1, .terminal = -1};
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) == 0) {
        relay->witness = fork();
        if (relay->witness == 0) {
            close(ends[0]);
            bear_witness(ends[1]);
        }
        close(ends[1]);
        relay->socket = ends[0];
    }
    if (getpgrp() == getpid())
        relay->terminal = open("/dev/tty", O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
}

/* The kernel signals a group's newest process first, so the witness has it before the command. */
static bool went_to_group(const struct relay *relay, int number)
{
    if (relay->witness < 0)
        return false;
    int answer = 0;
    /* Drop any answers that came too late for earlier questions. */
    while (recv(relay->socket, &answer, sizeof answer, MSG_DONTWAIT) > 0) {
    }
    if (send(relay->socket, &number, sizeof number, MSG_NOSIGNAL) < 0)
        return false;
    if (poll(&(struct pollfd){relay->socket, POLLIN, 0}, 1, ANSWER_MS) <= 0)
        return false;
    if (read(relay->socket, &answer, sizeof answer) <= 0)
        return false;
    return answer == number;
}

static bool leads_own_group(const struct relay *relay)
{
    return getpgid(relay->program) == relay->program;
}

void relay_follow_group(const struct relay *relay)
{
    if (relay->terminal < 0 || !leads_own_group(relay) || tcgetpgrp(relay->terminal) != getpgrp())
        return;
    /* One of its processes may have been stopped for using the terminal too early. */
    if (tcsetpgrp(relay->terminal, relay->program) == 0)
        kill(-relay->program, SIGCONT);
}

void relay_pass_on(const struct relay *relay, int number, pid_t sender)
{
    const bool was_for_group = went_to_group(relay, number);
    /* A signal from the program is one for its parent, and must not come back to it. */
    if (sender == relay->program || (sender > 0 && sender == relay->waker))
        return;
    relay_follow_group(relay);
    if (was_for_group && leads_own_group(relay))
        kill(-relay->program, number);
    else if (!was_for_group || getpgid(relay->program) != getpgrp())
        kill(relay->program, number);
}

/* The command may not have stopped yet when the first signal comes, so this keeps sending them. */
static _Noreturn void wake_when_continued(pid_t program, pid_t command)
{
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    setpgid(0, 0);
    struct procfs proc;
    const bool can_see = procfs_open(&proc, "/proc");
    while (can_see && getppid() == command) {
        poll(NULL, 0, WAKERS_LOOK_MS);
        if (procfs_status(&proc, program, program).state != 'T')
            kill(command, SIGCONT);
    }
    _exit(0);
}

static void end_helper(pid_t helper)
{
    /* waitpid fails for a helper that has been reaped already, and so guards the kill. */
    if (helper > 0 && waitpid(helper, NULL, WNOHANG) == 0 && kill(helper, SIGKILL) == 0)
        waitpid(helper, NULL, 0);
}

void relay_stop_too(struct relay *relay, int number)
{
    /* A stop for using the terminal before it was handed on is not one for the shell to see. */
    const bool is_for_terminal = number == SIGTTIN || number == SIGTTOU;
    relay_follow_group(relay);
    if (is_for_terminal && relay->terminal >= 0 && tcgetpgrp(relay->terminal) == relay->program) {
        kill(-relay->program, SIGCONT);
        return;
    }
    const pid_t command = getpid();
    relay->waker = fork();
    if (relay->waker == 0)
        wake_when_continued(relay->program, command);
    const sigset_t set = only(number);
    raise(number);
    sigprocmask(SIG_UNBLOCK, &set, NULL);
    sigprocmask(SIG_BLOCK, &set, NULL);
    end_helper(relay->waker);
}

void relay_end(const struct relay *relay)
{
    end_helper(relay->witness);
    if (relay->socket >= 0)
        close(relay->socket);
    if (relay->terminal < 0)
        return;
    if (tcgetpgrp(relay->terminal) == relay->program)
        tcsetpgrp(relay->terminal, getpgrp());
    close(relay->terminal);
}
